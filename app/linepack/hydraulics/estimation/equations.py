"""The balances and pressure laws that an estimate must meet, linearised, with how closely each holds."""

from dataclasses import dataclass

import numpy as np

from linepack.hydraulics.estimation.algebra.products import ProductSums
from linepack.hydraulics.estimation.slack import Slack
from linepack.hydraulics.estimation.unknowns import Unknowns
from linepack.hydraulics.topology import components, totals
from linepack.model.network import Network
from linepack.model.table import Floats, Ints
from linepack.physics import stations
from linepack.physics.compressibility import system_z
from linepack.physics.constants import ATMOSPHERE_PA, STANDARD_TEMPERATURE_K
from linepack.physics.gas import density
from linepack.physics.pipe import area
from linepack.physics.pipelaw import PipeLaw

TOP_VELOCITY_M_S = 20.0  # defines a bore's capacity
_POSSIBLE_CAPACITIES = 5.0  # no transmission pipe runs at 100 m/s
HIGHEST_PA = 300e5
_PIPELESS_CAPACITY_SM3_S = 100.0
# An exact equation is met to these shares of the capacity and the pressure where it applies:
# about 30 Sm³/h in a trunk line, and 1 mbar. Any tighter, and rounding would hide what is undetermined.
_BALANCE_PRECISION = 1e-5
_LAW_PRECISION = 2e-5
_ALIKE_M = 40e3  # the length of one line over which its friction is taken to be alike


@dataclass(frozen=True, eq=False)
class Linearised:
    entries: Floats  # of the Jacobian, at Equations.row and Equations.column
    misfit: Floats  # of each row
    weight: Floats  # of each row: one over the variance of its misfit
    typical_need: Floats  # of each pipe and resistor: its usual fall of squared pressure


@dataclass(frozen=True, eq=False)
class FlowKnowledge:
    """What the last fit showed of the flow in each pipe and resistor."""

    spread_sm3_s: Floats
    direction: Floats  # 1 or -1 where it is beyond doubt, else 0


def signed_root(squared: Floats) -> Floats:
    return np.asarray(np.sign(squared) * np.sqrt(np.abs(squared)))


class Equations:
    """One row for each balance, then for each pipe in service, then for each resistor."""

    def __init__(self, network: Network, law: PipeLaw, unknowns: Unknowns, level_pa: Floats) -> None:
        """`level_pa` is a typical pressure for each junction."""
        pipes, self.unknowns, self.level_pa = np.flatnonzero(network.pipes.in_service), unknowns, level_pa
        self._law, self._resistors = law.take(pipes), network.links.take(unknowns.resistors)
        both = (self._law.pipes, self._resistors)
        self._start = unknowns.junction[np.concatenate([table.from_node for table in both])]
        self._end = unknowns.junction[np.concatenate([table.to_node for table in both])]
        self.branch_flow = np.concatenate(
            [unknowns.pipes.start + pipes, unknowns.links.start + unknowns.resistors]
        )
        has_fixed_loss = self._resistors.pressure_loss_pa > 0
        self.needs_direction = np.concatenate([np.zeros(len(pipes), bool), has_fixed_loss])
        self._apart = np.flatnonzero(self._start != self._end)
        law_row = len(unknowns.balance_home) + np.arange(len(self._start))
        self._rough = slice(len(pipes) if unknowns.friction.stop > unknowns.friction.start else 0)
        self._factor = unknowns.friction.start + unknowns.island[self._start[self._rough]]
        self.row = np.concatenate(
            [unknowns.balance, law_row, law_row, law_row[self._apart], law_row[self._rough]]
        )
        self.column = np.concatenate(
            [unknowns.balance_unknown, self.branch_flow, self._start, self._end[self._apart], self._factor]
        )
        entry, balances = np.arange(len(self.row)), len(unknowns.balance_home)
        # Of the Jacobian's entries, with a value for each row; and of the balances' factors, with the state.
        self.by_unknown = ProductSums(unknowns.size, self.column, entry, self.row)
        self._surplus = ProductSums(
            balances, unknowns.balance, entry[: len(unknowns.balance)], unknowns.balance_unknown
        )
        self.row_island = np.zeros(balances + len(law_row), np.int64)
        self.row_island[self.row] = unknowns.island[self.column]
        self._balance_island = unknowns.island[unknowns.balance_home]
        self.law_precision = 2 * _LAW_PRECISION * level_pa[self._start] ** 2
        self._in_series = np.ones(len(self._start))
        self._in_series[self._rough] = self._sections()[self._rough]
        self.capacity_sm3_s = self._capacities()
        self.possible_sm3_s = _POSSIBLE_CAPACITIES * self.capacity_sm3_s
        self.precision_sm3_s = _BALANCE_PRECISION * self.capacity_sm3_s
        self._balance_variance = self.precision_sm3_s[unknowns.balance_home] ** 2

    def _sections(self) -> Floats:
        """How many times each pipe's length has one friction: a line may be registered in short pieces."""
        pipes, count = self._law.pipes, len(self._law.pipes)
        bore = np.unique(pipes.diameter_m, return_inverse=True)[1]
        joint = np.concatenate([self._start[:count], self._end[:count]]) * (count + 1) + np.tile(bore, 2)
        _, joint, meeting = np.unique(joint, return_inverse=True, return_counts=True)
        pairs = np.flatnonzero(meeting[joint] == 2)
        pairs = pairs[np.argsort(joint[pairs], kind="stable")] % max(count, 1)
        line = components(count, pairs[::2], pairs[1::2])
        return np.maximum(
            np.minimum(totals(line, pipes.length_m, count)[line], _ALIKE_M) / pipes.length_m, 1.0
        )

    def _capacities(self) -> Floats:
        """For each unknown flow: its own pipe's, else that of the widest pipe at its junction or island."""
        unknowns, count = self.unknowns, len(self._law.pipes)
        start, end = self._start[:count], self._end[:count]
        own = TOP_VELOCITY_M_S * area(self._law.pipes.diameter_m) * self.level_pa[start] / ATMOSPHERE_PA
        widest, in_island = np.zeros(len(unknowns.level)), np.zeros(unknowns.islands)
        np.maximum.at(widest, np.concatenate([start, end]), np.tile(own, 2))
        np.maximum.at(in_island, unknowns.island[start], own)
        in_island[in_island == 0] = _PIPELESS_CAPACITY_SM3_S
        capacity = np.where(widest[unknowns.home] > 0, widest[unknowns.home], in_island[unknowns.island])
        capacity[self.branch_flow[:count]], capacity[unknowns.packing] = own, in_island
        return capacity

    def throughput(self, state: Floats) -> Floats:
        """Sm³/s through each island: the mean of what comes in and what goes out."""
        points = self.unknowns.points
        return totals(self.unknowns.island[points], np.abs(state[points]), self.unknowns.islands) / 2

    def full_losses(self) -> tuple[Ints, Ints, Floats]:
        """Each pipe's and resistor's junctions, and its fall of squared pressure at its capacity."""
        flow = self.capacity_sm3_s[self.branch_flow]
        return self._start, self._end, self._terms(self.level_pa, flow, 0 * flow, np.ones(len(flow)))[2]

    def _terms(self, pressure_pa: Floats, flow: Floats, spread: Floats, direction: Floats) -> Floats:
        given, count = (pressure_pa[self._start], pressure_pa[self._end], flow, spread), len(self._law.pipes)
        of_pipes = self._pipe_terms(*(each[:count] for each in given))
        if not len(self._resistors):
            return of_pipes
        return np.hstack([of_pipes, self._resistor_terms(*(each[count:] for each in (*given, direction)))])

    def linearise(self, state: Floats, known: FlowKnowledge, slack: Slack, local_sm3_s: Floats) -> Linearised:
        """Every row, about a state. Each island's `local_sm3_s` is spread as in Slack.

        A loss is flat at zero flow, where its tangent would make an unknown flow seem to have no
        effect on the pressure. So each slope is taken at the root mean square of the possible flows.
        """
        unknowns = self.unknowns
        surplus = self._surplus(unknowns.balance_factor, state) - slack.ramp.expected_sm3_s
        uneven = unknowns.balance_share * (local_sm3_s**2)[self._balance_island]
        balance_variance = self._balance_variance + uneven + slack.ramp.local_variance

        squared, flow = state[unknowns.pressures], state[self.branch_flow]
        pressure_pa = np.minimum(np.maximum(signed_root(squared), 0.01 * self.level_pa), HIGHEST_PA)
        terms = self._terms(pressure_pa, flow, known.spread_sm3_s, known.direction)
        # A pipe with no temperature or no Z has no law, and so says nothing about its pressures.
        has_law = np.isfinite(terms).all(axis=0)
        a, b, need, slope, typical_need, doubt = terms if has_law.all() else np.where(has_law, terms, 0.0)
        by_factor, factor = -need[self._rough], 1 + state[self._factor]
        need[self._rough] *= factor
        slope[self._rough] *= factor
        in_series = self._in_series if slack.shared_friction else 1.0
        law_variance = self.law_precision**2 + in_series * (slack.friction * typical_need) ** 2 + doubt**2
        by_start = a if len(self._apart) == len(a) else np.where(self._start == self._end, a - b, a)
        return Linearised(
            entries=np.concatenate([unknowns.balance_factor, -slope, by_start, -b[self._apart], by_factor]),
            misfit=np.concatenate([surplus, a * squared[self._start] - b * squared[self._end] - need]),
            weight=np.concatenate([1 / balance_variance, has_law / law_variance]),
            typical_need=typical_need,
        )

    def _pipe_terms(self, start_pa: Floats, end_pa: Floats, flow: Floats, spread: Floats) -> Floats:
        """a, b and need in a p1² - b p2² = need; its slope and typical size; any further doubt in it."""
        a, b, c = self._law.coefficients(start_pa, end_pa)
        typical_loss, slope = self._law.loss(np.hypot(flow, spread))
        return np.array([a, b, c * self._law.loss(flow)[0], c * slope, c * typical_loss, np.zeros(len(c))])

    def _resistor_terms(
        self, start_pa: Floats, end_pa: Floats, flow: Floats, spread: Floats, direction: Floats
    ) -> Floats:
        """As for pipes. A fixed loss comes before a drag factor, and is in doubt while the direction is."""
        links, law = self._resistors, self._law
        known_k = law.temperature_k[~np.isnan(law.temperature_k)]
        temperature_k = np.full(len(links), known_k.mean() if known_k.size else STANDARD_TEMPERATURE_K)
        inlet_pa, loss_pa = np.maximum(start_pa, end_pa), np.nan_to_num(links.pressure_loss_pa)
        z = system_z(inlet_pa, temperature_k, law.gas, law.formulas)
        inlet_density = density(inlet_pa, temperature_k, z, law.gas)
        drag = stations.drag_coefficient(links.drag_factor, links.diameter_m, inlet_density, law.gas)
        drag = np.where(loss_pa > 0, 0.0, drag)
        typical = np.hypot(flow, spread)
        in_pa = np.stack(
            [
                drag * flow * np.abs(flow) + loss_pa * direction,
                2 * drag * typical,
                drag * typical**2 + loss_pa,
                loss_pa * (direction == 0),
            ]
        )
        return np.vstack([np.ones((2, len(links))), in_pa * (start_pa + end_pa)])
