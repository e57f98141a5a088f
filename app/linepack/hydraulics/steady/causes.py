"""Why a case has no steady state, and where."""

import numpy as np

from linepack.errors import NoResultError
from linepack.hydraulics.steady.stations import Stations
from linepack.hydraulics.topology import Layout
from linepack.model.network import Network
from linepack.model.notice import listing
from linepack.model.table import Flags, Floats, Ints, Texts
from linepack.physics.constants import PA_PER_BAR, S_PER_H


def overloaded(
    network: Network, squared: Floats, empty: Flags, pipe_flow: Floats, link_flow: Floats
) -> NoResultError:
    """The pressure runs out at the `empty` nodes. Name the pipes and links in which it does."""
    pipes, links = network.pipes, network.links
    ids, flow = np.concatenate([pipes.id, links.id]), np.concatenate([pipe_flow, link_flow])
    start, end = (
        np.concatenate([pipes.from_node, links.from_node]),
        np.concatenate([pipes.to_node, links.to_node]),
    )
    upstream, downstream = np.where(flow > 0, start, end), np.where(flow > 0, end, start)
    low = squared <= squared[empty].max()
    crossing = np.flatnonzero(~low[upstream] & low[downstream] & (np.abs(flow) > 0))
    crossing = crossing[np.argsort(-np.abs(flow[crossing]), kind="stable")]
    nodes = network.nodes.id[np.flatnonzero(empty)[np.argsort(squared[empty], kind="stable")]]
    places = [
        f"{ids[row]} ({abs(flow[row]) * S_PER_H:,.0f} Sm³/h from {np.sqrt(squared[upstream[row]]) / PA_PER_BAR:.1f} bara)"
        for row in crossing
    ]
    where = f" It runs out in {listing(places, 4)}." if places else ""
    return NoResultError(
        f"The network cannot carry this demand: no pressure is left at {_nodes(list(nodes))}.{where} "
        "Lower the demand, raise a supply pressure or open another route.",
        [*ids[crossing], *nodes],
    )


def overpressured(names: Texts, highest_pa: float) -> NoResultError:
    return NoResultError(
        f"The given flows and ratios would need over {highest_pa / PA_PER_BAR:.0f} bara at {_nodes(list(names))}. "
        "Lower the inflow or the compressor ratios, or open another route.",
        names,
    )


def floating(
    network: Network, layout: Layout, stations: Stations, junctions: Ints, net_sm3_s: float
) -> NoResultError:
    """A part with no fixed pressure, which no mode of the stations around it brings into balance."""
    nodes = layout.node_ids(network, junctions)
    around = list(stations.ids[np.isin(stations.start, junctions) | np.isin(stations.end, junctions)])
    amount = f"{abs(net_sm3_s) * S_PER_H:,.0f} Sm³/h"
    if net_sm3_s > 0:
        cause = f"{amount} more enters at {_nodes(nodes)} than can leave: the settings of {listing(around)} hold it in."
    elif net_sm3_s < 0:
        cause = f"{amount} more is drawn from {_nodes(nodes)} than arrives, with the settings of {listing(around)}."
    else:
        cause = f"Nothing determines the pressure at {_nodes(nodes)}, beside {listing(around)}."
    return NoResultError(f"{cause} Fix a pressure there, or change those settings.", [*around, *nodes])


def unsettled(ids: Texts, error: Floats, first_station: int) -> NoResultError:
    """The iteration ended without a solution. `error` is each branch's, with the stations last."""
    error = np.nan_to_num(error, nan=np.inf)
    worst = np.flatnonzero(error >= 0.1 * error.max(initial=0.0))
    if worst.size and worst.min() >= first_station:
        return NoResultError(
            f"No flow through {listing(ids[worst])} can meet the setting: fixed pressures or other stations "
            "set both sides, with no pipe between to take up the difference. Change or remove one setting.",
            ids[worst],
        )
    return NoResultError(
        f"No steady state was found: the flows do not settle at {listing(ids[worst])}. "
        "Look there for stations that work against each other.",
        ids[worst],
    )


def _nodes(names: list[str]) -> str:
    return f"node{'s' * (len(names) > 1)} {listing(names)}"
