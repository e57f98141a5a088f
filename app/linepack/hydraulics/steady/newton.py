"""Newton's method on the squared pressures of the junctions and the flows between them.

Each step eliminates the flows and solves for the pressures (the global gradient method), so mass
balances at every step. Squared pressures may go negative on the way and at the end: an overloaded
network then still has a solution, which shows where the pressure runs out.
"""

from dataclasses import dataclass

import numpy as np

from linepack.errors import NoResultError
from linepack.hydraulics.steady import causes
from linepack.hydraulics.steady.branches import PipeBranches, ResistorBranches, mean_temperature
from linepack.hydraulics.steady.control import Control
from linepack.hydraulics.steady.linear import Laplacian
from linepack.hydraulics.steady.stations import Stations
from linepack.hydraulics.topology import Layout, node_inflow, totals
from linepack.model.network import Network
from linepack.model.scenario import NetworkState, Scenario
from linepack.model.table import Floats, Texts
from linepack.physics.constants import ATMOSPHERE_PA
from linepack.physics.pipe import head_exponent

TOLERANCE = 1e-11  # of each branch's squared pressure, and of the throughput at each junction
MAX_STEPS = 400
_ROUGHLY = 1e-5  # close enough to judge the stations' modes by
_EAGER_STEPS = 12  # until then, modes are judged after every step
_PATIENCE = 8  # later, at most this many steps after the last switch
_BRISK = 20.0  # near the end, a step that cuts the error by this much leaves its factors to the next
_MANY_JUNCTIONS = 3000  # with fewer, a factorisation costs less than the step that this may add
_LOWEST_PA = 1e3
_HIGHEST_PA = 200e5  # or half as much again as the highest pressure given
_TYPICAL_Z = 0.85
_LINK_STRIDE = 10.0  # throughputs: the most that a link's flow changes in a step
_RUNAWAY = 30 * _LINK_STRIDE


@dataclass(frozen=True, eq=False)
class Solution:
    squared: Floats  # of each junction
    pipe_flow_sm3_s: Floats  # of the layout's pipes, resistors and stations
    resistor_flow_sm3_s: Floats
    station_flow_sm3_s: Floats
    stations: Stations
    highest_pa: float  # the formulas are not evaluated above it


class Newton:
    """The branches are the pipes, then the resistors, then the stations."""

    def __init__(
        self, network: Network, scenario: Scenario, layout: Layout, start: NetworkState | None
    ) -> None:
        self._layout = layout
        level_pa = float(np.fmax.reduce(scenario.link_outlet_pressure_pa, initial=layout.fixed_pa.max()))
        self._highest_pa = max(_HIGHEST_PA, 1.5 * level_pa)
        pipes = PipeBranches(network, scenario, layout, level_pa)
        self._passives: list[PipeBranches | ResistorBranches] = [pipes]
        if layout.resistors.size:
            self._passives.append(ResistorBranches(network, scenario, layout, level_pa))
        self._stations = Stations(network, scenario, layout)
        self._first_link = len(layout.pipes)
        self._first_station = self._first_link + len(layout.resistors)
        # A limit on flow is judged by flows, so it waits for those in the resistors too.
        self._judged = self._first_station if scenario.station_limits else self._first_link
        self._start = np.concatenate([*(each.start for each in self._passives), self._stations.start])
        self._end = np.concatenate([*(each.end for each in self._passives), self._stations.end])
        self._system = Laplacian(layout.unknowns, layout.size, self._start, self._end)

        live = layout.junction >= 0
        inflow = node_inflow(network, scenario.point_flow_sm3_s)[live]
        self._inflow = totals(layout.junction[live], inflow, layout.size)
        given_sm3_s = float(np.abs(inflow).sum())
        # The size of the flows, against which a flow counts as small or large.
        typical_sm3_s = float(pipes.typical_sm3_s.max(initial=1.0))
        self._throughput = max(given_sm3_s, typical_sm3_s)
        self._least_throughput = max(given_sm3_s, 1e-2 * typical_sm3_s)
        self._unit = _step_units(network, scenario, layout)
        self._branch_unit = np.sqrt(self._unit[self._start] * self._unit[self._end])

        self._squared = np.concatenate([np.full(layout.unknowns, level_pa), layout.fixed_pa]) ** 2
        self._flow = np.zeros(len(self._start))
        self._cold, self._keeps_factors = start is None, False
        if start is not None:
            self._resume(start)
        self._control = None
        if len(self._stations):
            ends = self._start[: self._first_station], self._end[: self._first_station]
            self._control = Control(network, layout, self._stations, *ends, self._highest_pa)

    def _resume(self, state: NetworkState) -> None:
        layout = self._layout
        known = (layout.junction >= 0) & (layout.junction < layout.unknowns) & (state.node_pressure_pa > 0)
        self._squared[layout.junction[known]] = state.node_pressure_pa[known] ** 2
        link_rows = np.concatenate([layout.resistors, layout.stations])
        flows = [state.pipe_flow_sm3_s[layout.pipes], state.link_flow_sm3_s[link_rows]]
        self._flow = np.nan_to_num(np.concatenate(flows))
        self._stations.resume(state.link_state[layout.stations])

    def solve(self) -> Solution:
        control, switched_at, worst = self._control, 0, 0.0
        has_links = len(self._flow) > self._first_link
        may_keep = not control and self._layout.unknowns >= _MANY_JUNCTIONS
        self._linearise()
        for step in range(1, MAX_STEPS):
            try:
                self._step()
            except (RuntimeError, ValueError, np.linalg.LinAlgError):  # a singular matrix
                break
            self._linearise()
            worst, before = self._error.max(initial=0.0), worst
            if not np.isfinite(worst):
                break
            self._keeps_factors = may_keep and worst < min(_ROUGHLY, before / _BRISK)
            settled = (self._error[: self._judged].max(initial=0.0) if has_links else worst) < _ROUGHLY
            overdue = step >= switched_at + _PATIENCE
            if control and (settled or overdue or step < _EAGER_STEPS):
                if control.switch_modes(self._squared, self._flow[self._first_station :], self._throughput):
                    switched_at = step
                    self._linearise()
                    continue
                if settled or overdue:
                    control.refuse_starved(self._squared)
            if settled and self._is_solved(worst):
                flow, link, station = self._flow, self._first_link, self._first_station
                parts = flow[:link], flow[link:station], flow[station:]
                return Solution(self._squared, *parts, self._stations, self._highest_pa)
        if control and control.pins.size and (shortage := control.shortage):
            raise NoResultError(f"No steady state was found. {shortage}", shortage.elements)
        raise causes.unsettled(self._ids(), self._error)

    def _is_solved(self, worst_error: float) -> bool:
        """With the pipes roughly settled. A part that still floats is set drifting."""
        runaway = np.abs(self._flow[self._first_link :]) > _RUNAWAY * self._throughput
        if runaway.any():
            raise causes.conflict(self._ids()[self._first_link :][runaway])
        if self._control and self._control.pins.size:
            self._control.let_drift(self._squared, self._surplus(self._flow), self._throughput)
            return False
        if worst_error >= TOLERANCE:
            return False
        imbalance = np.abs(self._surplus(self._flow)[: self._layout.unknowns]).max(initial=0.0)
        return bool(imbalance < TOLERANCE * self._throughput)

    def _ids(self) -> Texts:
        return np.concatenate([*(each.ids for each in self._passives), self._stations.ids])

    def _surplus(self, flow: Floats) -> Floats:
        size = self._layout.size
        return self._inflow + totals(self._end, flow, size) - totals(self._start, flow, size)

    def _linearise(self) -> None:
        """Each branch's excess, its conductance for the next step, and its error."""
        squared, first = self._squared, 0
        pressure_pa = np.sqrt(np.minimum(np.maximum(squared, _LOWEST_PA**2), self._highest_pa**2))
        excess, slope = np.empty(len(self._flow)), np.zeros(len(self._flow))
        for each in self._passives:
            rows = slice(first, first + len(each.ids))
            excess[rows], slope[rows] = each.linearise(squared, pressure_pa, self._flow[rows], self._cold)
            first = rows.stop
        if self._control:
            self._stations.measure(squared, self._flow[first:])
            self._terms = self._stations.terms(squared)
            excess[first:], slope[first:] = self._terms.shortfall, self._terms.by_flow
        if len(excess) > self._first_link:
            # Stations and fixed losses have no slope. Lending them one that fades with the excess
            # bounds their flows while settings conflict, and lets stations in parallel share.
            links = slice(self._first_link, None)
            slope[links] = np.maximum(slope[links], np.abs(excess[links]) / (_LINK_STRIDE * self._throughput))
        size = np.abs(squared) + ATMOSPHERE_PA**2
        scale = np.maximum(size[self._start], size[self._end])
        self._excess, self._error = excess, np.abs(excess) / scale
        # A slope too small to show within the tolerance would only spoil the matrix.
        self._conductance = 1 / np.maximum(slope, scale * (10 * TOLERANCE / self._throughput))

    def _step(self) -> None:
        if not self._keeps_factors:
            self._factored = self._conductance
        passive, conductance = slice(self._first_station), self._factored
        flow = self._flow + conductance * self._excess
        weight, right = (conductance * self._branch_unit)[passive], self._surplus(flow)
        if self._control:
            stations = slice(self._first_station, None)
            change, through_stations = self._control.solve_step(
                self._system,
                weight,
                conductance[stations],
                self._terms,
                right,
                self._squared,
                self._unit,
                self._throughput,
            )
            flow[stations] += through_stations
        elif self._keeps_factors:
            change = self._system.solve_again(right)
        else:
            change = self._system.solve(weight, None, right)
        flow[passive] += weight * (change[self._start[passive]] - change[self._end[passive]])
        self._flow, self._squared, self._cold = flow, self._squared + change * self._unit, False
        self._throughput = np.abs(flow[: self._first_link]).max(initial=self._least_throughput)


def _step_units(network: Network, scenario: Scenario, layout: Layout) -> Floats:
    """The unit of each junction's change: the squared pressure of still gas there, against the mean height.

    The weight of the gas makes the Jacobian unsymmetric. In these units it is all but symmetric, so
    a symmetric one converges as fast. Any units lead to the same solution.
    """
    unit = np.ones(layout.size)
    if network.pipe_rise_m.any():
        elevation_m, live = network.nodes.elevation_m, layout.junction >= 0
        height_m = np.nan_to_num(elevation_m - np.nanmean(elevation_m))[live]
        z, temperature_k = (
            np.array(scenario.formulas.fixed_z or _TYPICAL_Z),
            np.array(mean_temperature(scenario)),
        )
        unit[layout.junction[live]] = np.exp(-2 * head_exponent(height_m, temperature_k, z, scenario.gas))
    return unit
