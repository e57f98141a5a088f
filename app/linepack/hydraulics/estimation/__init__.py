"""The state of a network from its pressure and flow readings (Art. 28, 34)."""

from dataclasses import dataclass, replace

import numpy as np

from linepack.hydraulics.estimation import notices, observability
from linepack.hydraulics.estimation.blame import share_blame
from linepack.hydraulics.estimation.equations import NO_SLACK
from linepack.hydraulics.estimation.fit import Fit
from linepack.hydraulics.estimation.gauges import Gauges
from linepack.hydraulics.estimation.screening import screen
from linepack.hydraulics.topology import totals
from linepack.model.network import Network
from linepack.model.scenario import NetworkState
from linepack.model.table import Floats, Texts
from linepack.physics.pipelaw import PipeLaw

__all__ = ["Estimate", "Gauges", "Suspect", "estimate_state"]


@dataclass(frozen=True)
class Suspect:
    tag: int
    error: float  # reading less truth, in Pa or Sm³/s
    rivals: tuple[int, ...]  # other tags that would explain the same; only one of them all need be wrong


@dataclass(frozen=True, eq=False)
class Estimate:
    state: NetworkState  # NaN where the readings do not determine it
    sigma: NetworkState  # the standard deviation of each of those values
    suspects: tuple[Suspect, ...]
    gauges: Gauges  # those that it was given, less any with no number
    _fit: Fit
    _tags: int

    def propagate(self, per_node_pa: Floats) -> tuple[Floats, float]:
        """For Σ per_node_pa × pressure: its derivative by each tag, and the variance that the model adds."""
        fit, used = self._fit, per_node_pa != 0
        junction = fit.unknowns.junction[used]
        per_squared = per_node_pa[used] / (2 * np.sqrt(np.abs(fit.state[junction])))
        by_gauge, variance = fit.propagate(totals(junction, per_squared, fit.unknowns.size))
        return totals(fit.tag, by_gauge, self._tags), variance

    def nearest_steady(self) -> NetworkState:
        """The best fit in which the flows balance and every law holds exactly.

        What `state` leaves open has here one of the many values that fit. NaN where none does.
        """
        is_left_out = self._fit.is_left_out.copy()
        is_left_out[self._fit.packing] = False
        with np.errstate(all="ignore"):
            fit = self._fit.refitted(is_left_out, np.zeros_like(self._fit.is_swinging), NO_SLACK)
        value = observability.values(fit)[0]
        value[~fit.has_converged[fit.unknowns.island]] = np.nan
        return _by_element(fit, value, self.state.link_state)


def estimate_state(network: Network, law: PipeLaw, link_state: Texts, gauges: Gauges) -> Estimate:
    """Weighted least squares over all the gauges, less those that contradict the rest.

    Station set points and unmetered flows are unknowns. No readings make it raise: what they do
    not determine is NaN, and the state's warnings name it.
    """
    gauges = gauges.take(np.isfinite(gauges.value) & ~np.isnan(gauges.sigma))
    # By name, so that a tie between gauges does not fall to the order of the register's rows.
    gauges = gauges.take(np.argsort(network.tags.id[gauges.tag], kind="stable"))
    # An island may diverge. That is found from its results, and must not stop the others.
    with np.errstate(all="ignore"):
        fit = Fit(network, law, link_state, gauges)
        screen(fit)
        fit, found = share_blame(fit)
        is_known = observability.determined(fit)
        value, sigma = (np.where(is_known, column, np.nan) for column in observability.values(fit))
        state = _by_element(fit, value, link_state)
        warnings = (
            *notices.contradictions(network, fit, found),
            *notices.failures(network, fit),
            *notices.impossibilities(network, fit),
            *notices.open_pressures(network, fit, state),
            *notices.open_flows(network, state),
        )
    suspects = []
    for one in found:
        tags = fit.tag[one.readings].tolist() if one.imbalance_sm3_s is None else []
        for place, tag in enumerate(tags):
            suspects.append(Suspect(tag, float(one.errors[place]), (*tags[:place], *tags[place + 1 :])))
    spread = _by_element(fit, sigma, link_state)
    return Estimate(
        replace(state, warnings=warnings), spread, tuple(suspects), gauges, fit, len(network.tags)
    )


def _by_element(fit: Fit, value: Floats, link_state: Texts) -> NetworkState:
    unknowns = fit.unknowns
    flows = value[unknowns.pipes], value[unknowns.links], value[unknowns.points]
    return NetworkState(value[unknowns.junction], *flows, link_state)
