"""Weighted least squares by Gauss-Newton steps, on all islands at once."""

from copy import copy
from typing import Self

import numpy as np

from linepack.hydraulics.estimation.algebra.normal import NormalEquations
from linepack.hydraulics.estimation.equations import (
    HIGHEST_PA,
    TOP_VELOCITY_M_S,
    Equations,
    FlowKnowledge,
    signed_root,
)
from linepack.hydraulics.estimation.gauges import FLOW_SIGMA_FLOOR_SM3_S, Gauges
from linepack.hydraulics.estimation.slack import Slack
from linepack.hydraulics.estimation.unknowns import Unknowns
from linepack.hydraulics.topology import totals
from linepack.model.method import METHOD_VERSION
from linepack.model.network import Network
from linepack.model.table import Flags, Floats, Ints, Texts
from linepack.physics.pipelaw import PipeLaw

SETTLING_ROUNDS = 3  # of fitting and respreading
MOST_PACKING = 0.2  # of the throughput; a larger imbalance is put down to a meter
_MOST_STEPS = 30
_FULL_STEPS = 15  # later ones are halved, which stills an oscillation
# Steps are measured in standard deviations of the unknown.
_SETTLED_FLOW, _SETTLED_PRESSURE, _ACCEPTED = 1e-2, 1e-3, 0.2
_SURE_SIGMAS = 8.0  # a flow found from a drop of four sigmas has twice as many
_SURE_SIGMAS_WIDE = 3.0  # wide slack is a margin in itself
_UNGAUGED_PA, _LOWEST_PA = 40e5, 0.5e5
# These only keep a diverging island finite. The flow limit is in capacities.
_FLOW_LIMIT, _SQUARED_LIMIT_PA2 = 1e3, 1e24
# Steps beyond so many capacities, or times a level's squared pressure, are damped. That keeps the
# values that nothing determines within reason, and does not move the others.
_FLOW_STRIDE, _PRESSURE_STRIDE = 30.0, 100.0
_FRICTION_RANGE = -0.7, 3.0  # of the share by which an island's friction exceeds the register's
_LARGEST = 1e15  # of a reading or a sigma, so that their squares stay finite


class Fit:
    """The state that best fits the readings.

    The readings are the gauges', then one for each island: that its line pack moves as the slack expects.
    """

    def __init__(
        self,
        network: Network,
        law: PipeLaw,
        link_state: Texts,
        gauges: Gauges,
        slack: Slack,
        version: int = METHOD_VERSION,
    ) -> None:
        kind, element = network.tags.element_kind[gauges.tag], network.tags.element[gauges.tag]
        is_moving = np.zeros(len(network.pipes), bool)
        is_moving[element[(kind == "pipe") & (gauges.value != 0)]] = True
        unknowns = Unknowns.of(
            network, link_state, law.volume_m3, is_moving, with_friction=slack.shared_friction > 0
        )
        self.unknowns, self.slack = unknowns, slack

        self.tag, self.packing = gauges.tag, slice(len(gauges), None)
        self.reads = np.append(unknowns.read_by(kind, element), np.arange(unknowns.size)[unknowns.packing])
        self.island = unknowns.island[self.reads]
        self.is_pressure = self.reads < unknowns.pressures.stop
        self.value = np.append(gauges.value.clip(-_LARGEST, _LARGEST), np.zeros(unknowns.islands))
        least = np.where(self.is_pressure, 1.0, FLOW_SIGMA_FLOOR_SM3_S)
        self.sigma = self._own_sigma = np.append(gauges.sigma, np.zeros(unknowns.islands)).clip(
            least, _LARGEST
        )
        self.is_one_way = np.isin(
            self.reads, unknowns.points.start + np.flatnonzero(network.points.category != "storage")
        )
        self.is_left_out = np.zeros(len(self.reads), bool)
        self.is_swinging = np.zeros(unknowns.islands, bool)  # its line pack is moving fast
        self.doubt = np.zeros(len(self.reads))  # widens the sigma of a reading that may be wrong
        self.jump = np.zeros(len(self.reads))  # by which a reading has just changed, and nothing around it

        level_pa = np.nan_to_num(self.level_pressures(), nan=_UNGAUGED_PA)
        self.equations = equations = Equations(network, law, unknowns, level_pa)
        # The levels round differently, and a record of version 1 recomputes to its very digest.
        self.normal = NormalEquations(equations.row, equations.column, unknowns.size, by_levels=version > 1)
        self._limit = _FLOW_LIMIT * equations.capacity_sm3_s
        self._limit[unknowns.pressures] = _SQUARED_LIMIT_PA2
        self._lowest = -self._limit
        self._lowest[unknowns.friction], self._limit[unknowns.friction] = _FRICTION_RANGE
        self._damping = 1 / (_FLOW_STRIDE * equations.capacity_sm3_s) ** 2
        self._damping[unknowns.pressures] = 1 / (_PRESSURE_STRIDE * level_pa**2) ** 2
        self._start = np.zeros(unknowns.size)
        self._start[unknowns.pressures] = level_pa**2
        # Until the first variances are known: flows to within 1 m/s, and pressures to 1 %.
        self._start_variance = (equations.capacity_sm3_s / TOP_VELOCITY_M_S) ** 2
        self._start_variance[unknowns.pressures] = (0.02 * level_pa**2) ** 2
        self._start_variance[unknowns.friction] = 1.0
        self.state, self.variance = self._start, self._start_variance
        self._fitted: tuple[Floats | None, Floats] = None, self.value
        spread = np.sqrt(self.variance[equations.branch_flow])
        self._known = FlowKnowledge(spread, np.zeros(len(spread)))
        self._may_assume = equations.needs_direction
        self.has_converged = np.zeros(unknowns.islands, bool)

    def restart(self, islands: Flags) -> None:
        """Forget where gross errors have led these islands."""
        anew, branches = islands[self.unknowns.island], self.equations.branch_flow
        self.state = np.where(anew, self._start, self.state)
        self.variance = np.where(anew, self._start_variance, self.variance)
        spread = np.where(anew[branches], np.sqrt(self.variance[branches]), self._known.spread_sm3_s)
        self._known = FlowKnowledge(spread, self._known.direction * ~anew[branches])

    def level_pressures(self) -> Floats:
        """For each junction, the median of the trusted gauges of its pressure level; NaN with none."""
        level, used = self.unknowns.level, self.is_pressure & ~self.is_left_out
        gauged, value = level[self.reads[used]], self.value[used].clip(_LOWEST_PA, HIGHEST_PA)
        ranked = np.append(value[np.lexsort((value, gauged))], np.nan)
        count = np.bincount(gauged, minlength=len(level))
        return ranked[np.where(count > 0, np.cumsum(count) - count + count // 2, -1)][level]

    def fitted(self) -> Floats:
        """What each reading should be."""
        if self._fitted[0] is not self.state:  # a state is replaced, never altered
            state = self.state[self.reads]
            self._fitted = self.state, np.where(self.is_pressure, signed_root(state), state)
        return self._fitted[1]

    def scale(self) -> Floats:
        """What turns each reading's residual into its unknown's: z² - p² = (z + p)(z - p)."""
        return np.where(self.is_pressure, np.abs(self.value) + np.abs(self.fitted()) + 1.0, 1.0)

    def _weights(self, scale: Floats) -> Floats:
        """Of each reading, in the units of its unknown."""
        return np.where(self.is_left_out, 0.0, (_widened(self.sigma, self.doubt) * scale) ** -2)

    def converge(self) -> None:
        """Step until no unknown moves, then find the variances."""
        step, is_lost = self.approach(_MOST_STEPS)
        is_lost |= self.find_variances()
        self.has_converged = ~self.islands_with(is_lost | (np.abs(step) > _ACCEPTED * np.sqrt(self.variance)))

    def approach(self, most_steps: int) -> tuple[Floats, Flags]:
        """Gives the last step, and the unknowns for which it had no value."""
        settled = np.full(self.unknowns.size, _SETTLED_FLOW)
        settled[self.unknowns.pressures] = _SETTLED_PRESSURE
        settled *= np.sqrt(self.variance)
        for count in range(most_steps):
            step = self._step()
            is_lost = ~np.isfinite(step)
            step[is_lost] = 0.0
            taken = step if count < _FULL_STEPS else step / 2
            self.state = np.minimum(np.maximum(self.state + taken, self._lowest), self._limit)
            if (np.abs(step) <= settled).all():
                break
        return step, is_lost

    def find_variances(self) -> Flags:
        """Gives the unknowns that have none."""
        variance = self.normal.variances()
        is_lost = ~(np.isfinite(variance) & (variance > 0))
        self.variance = np.where(is_lost, self.variance, variance)
        return np.asarray(is_lost)

    def unlikeliness(self) -> Floats:
        """For each island, -2 ln of the probability of its readings under the slack, but for a constant."""
        unknowns, linear, count = self.unknowns, self.linearised, self.unknowns.islands
        of_rows = linear.weight * linear.misfit**2 - np.log(np.where(linear.weight > 0, linear.weight, 1.0))
        of_readings = ~self.is_left_out * ((self.value - self.fitted()) / self.sigma) ** 2
        of_readings += 2 * np.log(self.sigma * self.scale())
        friction, weight = self.state[unknowns.friction], self._friction_weight()
        return (
            totals(self.equations.row_island, of_rows, count)
            + totals(self.island, of_readings, count)
            + totals(unknowns.island, self.normal.log_pivots(), count)
            + totals(unknowns.island[unknowns.friction], weight * friction**2 - np.log(weight), count)
        )

    def _friction_weight(self) -> float:
        return max(self.slack.shared_friction, 1e-5) ** -2

    def covariance_with(self, reading: int) -> Floats:
        """Between one reading's unknown and each reading's."""
        return self.normal.covariance_with(self.reads[reading])[self.reads]

    def islands_with(self, which_unknowns: Flags | Ints) -> Flags:
        return np.bincount(self.unknowns.island[which_unknowns], minlength=self.unknowns.islands) > 0

    def _step(self) -> Floats:
        unknowns, equations = self.unknowns, self.equations
        throughput, slack = equations.throughput(self.state), self.slack
        self.sigma = _widened(self._own_sigma, slack.ramp.reading_sigma)
        self.sigma[self.packing] = np.maximum(
            np.hypot(slack.packing * throughput, slack.ramp.island_sigma_sm3_s),
            equations.precision_sm3_s[unknowns.packing],
        )
        # Line pack that moves fast does not move evenly.
        fast = np.minimum(np.abs(self.state[unknowns.packing]), MOST_PACKING * throughput)
        local = np.hypot(slack.local_packing * throughput, fast * self.is_swinging)
        self.linearised = linear = equations.linearise(self.state, self._known, slack, local)
        scale = self.scale()
        weight, towards_zero = self._weights(scale), unknowns.is_shut / (FLOW_SIGMA_FLOOR_SM3_S / 100) ** 2
        towards_zero[unknowns.friction] = self._friction_weight()
        self.normal.factor(
            linear.entries,
            linear.weight,
            totals(self.reads, weight, unknowns.size) + towards_zero + self._damping,
        )
        by_readings = weight * (self.value - self.fitted()) * scale
        return self.normal.solve(
            totals(self.reads, by_readings, unknowns.size)
            - equations.by_unknown(linear.entries, linear.weight * linear.misfit)
            - towards_zero * self.state
        )

    def respread(self, *, is_clean: bool) -> bool:
        """Bring the range over which losses are linearised into line with the variances.

        Returns whether that calls for another fit. Only a fit with no gross error shows directions.
        """
        branches = self.equations.branch_flow
        flow, sigma = self.state[branches], np.sqrt(self.variance[branches])
        old, before = self._known, np.hypot(flow, self._known.spread_sm3_s)
        # A flow found from pressures has a sigma inverse to its slope: the geometric mean is consistent.
        spread = np.minimum(sigma, np.sqrt(sigma * before)).clip(max=self.equations.capacity_sm3_s[branches])
        sure = _SURE_SIGMAS_WIDE if self.slack.shared_friction else _SURE_SIGMAS
        shown = np.sign(flow) * (np.abs(flow) > sure * sigma)
        # A direction that a fit then contradicts is never assumed again.
        self._may_assume = self._may_assume & (shown * old.direction >= 0)
        direction = np.where(is_clean & (old.direction == 0), shown, old.direction) * self._may_assume
        self._known, after = FlowKnowledge(spread, direction), np.hypot(flow, spread)
        return bool(((np.abs(after - before) > 0.3 * after) | (direction != old.direction)).any())

    def copy(self, slack: Slack) -> Self:
        """To be fitted under another slack, from the same state."""
        other = copy(self)
        other.normal, other.is_left_out, other.slack = (
            self.normal.unfactored(),
            self.is_left_out.copy(),
            slack,
        )
        return other

    def refitted(self, is_left_out: Flags, is_swinging: Flags, slack: Slack) -> Self:
        """A copy, fitted anew with other readings left out or another slack."""
        other = self.copy(slack)
        other.is_left_out, other.is_swinging = is_left_out.copy(), is_swinging
        other.is_left_out[self.packing] |= is_swinging
        other.restart(self.islands_with(self.reads[other.is_left_out != self.is_left_out]))
        for _ in range(SETTLING_ROUNDS):
            other.converge()
            if not other.respread(is_clean=True) and other.has_converged.all():
                break
        return other

    def propagate(self, gradient: Floats) -> tuple[Floats, float]:
        """For a function of the unknowns: its derivative by each gauge, and the variance from the slack."""
        response = np.nan_to_num(self.normal.solve(gradient))
        by_reading = self._weights(self.scale()) * self.scale() * response[self.reads]
        equations, linear = self.equations, self.linearised
        by_row = totals(equations.row, linear.entries * response[equations.column], len(linear.weight))
        by_packing = (by_reading * self.sigma)[self.packing]
        variance = (linear.weight * by_row**2).sum() + (by_packing**2).sum()
        variance += self._friction_weight() * np.square(response[self.unknowns.friction]).sum()
        variance += np.square(by_reading * self.slack.ramp.reading_sigma).sum()
        return by_reading[: len(self.tag)], float(variance)


def _widened(sigma: Floats, by: Floats | float) -> Floats:
    """As a rule there is nothing to widen by, and hypot is slow."""
    return np.hypot(sigma, by) if np.any(by) else sigma.copy()
