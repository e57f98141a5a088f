"""Each valve, regulator and compressor out of service in turn."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from linepack.errors import NoResultError
from linepack.hydraulics.steady import solve_steady
from linepack.model.network import Network
from linepack.model.scenario import NetworkState, Scenario

# A compressor that trips lets the gas by; the others stop it.
_STATE_WHEN_OUT = {"valve": "closed", "regulator": "closed", "compressor": "bypass"}


@dataclass(frozen=True, eq=False)
class Outage:
    link: int
    scenario: Scenario
    result: NetworkState | NoResultError


def each_outage(network: Network, scenario: Scenario, intact: NetworkState) -> Iterator[Outage]:
    """A link that is out already is passed over."""
    for row, kind in enumerate(network.links.kind):
        out = _STATE_WHEN_OUT.get(kind)
        if out is None or intact.link_state[row] in (out, "closed"):
            continue
        link_state = scenario.link_state.copy()
        link_state[row] = out
        changed = replace(scenario, link_state=link_state)
        try:
            result: NetworkState | NoResultError = solve_steady(network, changed, intact)
        except NoResultError as error:
            result = error
        yield Outage(row, changed, result)


def undelivered_sm3_s(network: Network, scenario: Scenario, state: NetworkState) -> float:
    """The offtake asked for in islands."""
    asked = np.nan_to_num(-network.points.sign * scenario.point_flow_sm3_s).clip(min=0)
    return float(asked[np.isnan(state.point_flow_sm3_s)].sum())
