"""Newton's method on the squared pressures of the junctions and the flows between them.

Each step eliminates the flows and solves for the pressures (the global gradient method), so mass
balances at every step. Squared pressures may go negative on the way and at the end: an overloaded
network then still has a solution, which shows where the pressure runs out.
"""

from dataclasses import dataclass

import numpy as np

from linepack.hydraulics.steady import causes
from linepack.hydraulics.steady.branches import PipeBranches, ResistorBranches, mean_temperature
from linepack.hydraulics.steady.floating import floating_parts
from linepack.hydraulics.steady.linear import Laplacian, Skews
from linepack.hydraulics.steady.stations import FOLLOWING, HOLDING, SHUT, Stations
from linepack.hydraulics.topology import Layout, node_inflow, totals
from linepack.model.network import Network
from linepack.model.scenario import NetworkState, Scenario
from linepack.model.table import Floats, Ints, Texts
from linepack.physics.constants import ATMOSPHERE_PA
from linepack.physics.pipe import head_exponent

TOLERANCE = 1e-11  # of each branch's squared pressure, and of the throughput at each junction
MAX_STEPS = 400
_ROUGHLY = 1e-5  # close enough to judge the stations' modes by
_EAGER_STEPS = 12  # until then, modes are judged after every step
_PATIENCE = 8  # later, after at most this many
_LOWEST_PA = 1e3
_HIGHEST_PA = 200e5  # or half as much again as the highest pressure given
_FIRST_DRIFT = 0.02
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
    def __init__(self, network: Network, scenario: Scenario, layout: Layout) -> None:
        self._network, self._layout = network, layout
        level_pa = float(np.nanmax(np.concatenate([layout.fixed_pa, scenario.link_outlet_pressure_pa])))
        self._highest_pa = max(_HIGHEST_PA, 1.5 * level_pa)
        pipes = PipeBranches(network, scenario, layout, level_pa)
        self._branches: list[PipeBranches | ResistorBranches] = [pipes]
        if layout.resistors.size:
            self._branches.append(ResistorBranches(network, scenario, layout, level_pa))
        self._stations = Stations(network, scenario, layout)
        self._passive = len(layout.pipes) + len(layout.resistors)
        self._start = np.concatenate([*(branch.start for branch in self._branches), self._stations.start])
        self._end = np.concatenate([*(branch.end for branch in self._branches), self._stations.end])
        self._system = Laplacian(layout.unknowns, layout.size, self._start, self._end)

        live = layout.junction >= 0
        inflow = node_inflow(network, scenario.point_flow_sm3_s)[live]
        self._inflow = totals(layout.junction[live], inflow, layout.size)
        self._given_sm3_s = float(np.abs(inflow).sum())
        self._throughput = self._given_sm3_s or float(pipes.typical_sm3_s.max(initial=1.0))
        self._least_throughput = self._given_sm3_s or 1e-3 * self._throughput
        self._head = _head_scale(network, scenario, layout)
        self._branch_head = np.sqrt(self._head[self._start] * self._head[self._end])

        self._squared = np.concatenate([np.full(layout.unknowns, level_pa), layout.fixed_pa]) ** 2
        self._flow = np.zeros(len(self._start))
        self._cold = True
        self._pins: Ints = np.empty(0, np.int64)
        self._part: Ints = np.empty(0, np.int64)
        self._drift = _FIRST_DRIFT
        self._tried: dict[bytes, int] = {}

    def resume(self, state: NetworkState) -> None:
        """Start from an earlier solution on the same register."""
        layout = self._layout
        known = (layout.junction >= 0) & (layout.junction < layout.unknowns) & (state.node_pressure_pa > 0)
        self._squared[layout.junction[known]] = state.node_pressure_pa[known] ** 2
        link_rows = np.concatenate([layout.resistors, layout.stations])
        flows = [state.pipe_flow_sm3_s[layout.pipes], state.link_flow_sm3_s[link_rows]]
        self._flow = np.nan_to_num(np.concatenate(flows))
        self._stations.resume(state.link_state[layout.stations])
        self._cold = False

    def solve(self) -> Solution:
        stations, pipes, switched_at = self._stations, len(self._layout.pipes), 0
        self._find_pins()
        for step in range(MAX_STEPS):
            excess, slope, scale = self._linearise()
            error = np.abs(excess) / scale
            surplus = self._surplus(self._flow)
            pinned_surplus, surplus[self._pins] = surplus[self._pins], 0.0
            imbalance = np.abs(surplus[: self._layout.unknowns]).max(initial=0.0) / self._throughput
            worst = max(error.max(initial=0.0), imbalance)
            if not np.isfinite(worst):
                break
            settled = step > 0 and max(error[:pipes].max(initial=0.0), imbalance) < _ROUGHLY
            done = step > 0 and worst < TOLERANCE
            drift = None
            overdue = step >= switched_at + _PATIENCE
            if len(stations) and step and (settled or overdue or step < _EAGER_STEPS):
                if self._switch_modes():
                    excess, slope, scale = self._linearise()
                    switched_at, done = step, False
                elif settled or overdue:
                    self._refuse_starved(excess[self._passive :])
                    if settled and self._pins.size:
                        drift, done = self._drift_of_pins(pinned_surplus), False
            if settled and (runaway := np.abs(self._flow) > _RUNAWAY * self._throughput).any():
                raise causes.conflict(self._ids()[runaway])
            if done:
                flows = np.split(self._flow, [pipes, self._passive])
                return Solution(self._squared, flows[0], flows[1], flows[2], stations, self._highest_pa)
            try:
                self._step(excess, slope, scale, drift)
            except (RuntimeError, ValueError, np.linalg.LinAlgError):  # a singular matrix
                break
        raise causes.unsettled(self._ids(), error)

    def _ids(self) -> Texts:
        return np.concatenate([*(branch.ids for branch in self._branches), self._stations.ids])

    def _surplus(self, flow: Floats) -> Floats:
        size = self._layout.size
        return self._inflow + totals(self._end, flow, size) - totals(self._start, flow, size)

    def _linearise(self) -> tuple[Floats, Floats, Floats]:
        """Each branch's excess and slope, and the squared pressure to measure its excess against."""
        squared = self._squared
        pressure_pa = np.sqrt(np.minimum(np.maximum(squared, _LOWEST_PA**2), self._highest_pa**2))
        size = np.abs(squared) + ATMOSPHERE_PA**2
        scale = np.maximum(size[self._start], size[self._end])
        excess, slope, first = np.empty_like(scale), np.zeros_like(scale), 0
        for branch in self._branches:
            rows = slice(first, first + len(branch.ids))
            excess[rows], slope[rows] = branch.linearise(squared, pressure_pa, self._flow[rows], self._cold)
            first = rows.stop
        if len(self._stations):
            excess[first:], self._gain = self._stations.linearise(squared)
        if len(excess) > len(self._layout.pipes):
            # Stations and fixed losses have no slope. Lending them one that fades with the excess
            # bounds their flows while settings conflict, and lets stations in parallel share.
            links = slice(len(self._layout.pipes), None)
            slope[links] = np.maximum(slope[links], np.abs(excess[links]) / (_LINK_STRIDE * self._throughput))
        return excess, slope, scale

    def _step(self, excess: Floats, slope: Floats, scale: Floats, drift: Floats | None) -> None:
        # A slope too small to show within the tolerance would only spoil the matrix.
        conductance = 1 / np.maximum(slope, scale * (10 * TOLERANCE / self._throughput))
        flow = self._flow + conductance * excess
        weight, right = conductance * self._branch_head, self._surplus(flow)
        if len(self._stations):
            change = self._change_with_stations(weight, right, flow, conductance[self._passive :], drift)
        else:
            change = self._system.solve(weight, None, right)
        self._flow = flow + weight * (change[self._start] - change[self._end])
        self._squared = self._squared + change * self._head
        largest = np.abs(self._flow[: len(self._layout.pipes)]).max(initial=0.0)
        self._throughput = max(self._least_throughput, largest)
        self._cold = False

    def _change_with_stations(
        self, weight: Floats, right: Floats, flow: Floats, conductance: Floats, drift: Floats | None
    ) -> Floats:
        """Solve a step, and add to `flow` and `weight` what the stations make of it."""
        stations, size, head = self._stations, self._layout.size, self._head
        start, end = stations.start, stations.end
        holding, following = stations.mode == HOLDING, stations.mode == FOLLOWING
        stiffness = conductance * head[end]
        weight[self._passive :] = stiffness * following
        gain = np.where(holding, -stiffness, following * (conductance * self._gain * head[start] - stiffness))
        sensed = np.where(holding, end, start)
        grounding = totals(end, stiffness * holding, size)
        pin_stiffness = self._throughput / (
            TOLERANCE * (np.abs(self._squared[self._pins]) + ATMOSPHERE_PA**2)
        )
        grounding[self._pins] += pin_stiffness
        if drift is not None:
            right[self._pins] += pin_stiffness * drift / head[self._pins]
        # A held outlet's share is in `grounding` already, so its skew ends at a fixed junction.
        skewed = gain != 0
        skews = Skews(start[skewed], np.where(holding, size - 1, end)[skewed], sensed[skewed], gain[skewed])
        change = self._system.solve(weight, grounding, right, skews)
        flow[self._passive :] += gain * change[sensed]
        return change

    def _switch_modes(self) -> bool:
        stations, flow = self._stations, self._flow[self._passive :]
        wanted = stations.wanted_modes(self._squared, flow, 100 * TOLERANCE * self._throughput)
        differing = np.flatnonzero(wanted != stations.mode)
        if not differing.size:
            return False
        # Switching all at once can go round in circles; from modes seen before, take them in turn.
        visits = self._tried[stations.mode.tobytes()] = self._tried.get(stations.mode.tobytes(), 0) + 1
        if visits > 1:
            differing = differing[[(visits - 2) % len(differing)]]
        stations.mode[differing] = wanted[differing]
        flow[stations.mode == SHUT] = 0.0
        self._find_pins()
        return True

    def _refuse_starved(self, shortfall: Floats) -> None:
        """A compressor that is short of its set point with its inlet long empty will never reach it."""
        stations = self._stations
        is_empty = self._squared[stations.start] < -(self._highest_pa**2)
        starved = is_empty & (stations.mode == HOLDING) & (shortfall > _ROUGHLY * stations.set_squared)
        if starved.any():
            raise causes.starved(stations.ids[starved])

    def _find_pins(self) -> None:
        if len(self._stations):
            start, end = self._start[: self._passive], self._end[: self._passive]
            self._pins, self._part = floating_parts(self._layout, start, end, self._stations)
            self._drift = _FIRST_DRIFT

    def _drift_of_pins(self, surplus: Floats) -> Floats:
        """How far to move each floating part: up if gas gathers in it, else down, and faster each time."""
        squared, least_flow = self._squared[self._pins], 1e-8 * self._throughput
        filling = surplus > least_flow
        # Far enough down to open a station at any inlet, even that of an overloaded pipe.
        floats = np.isin(self._part, self._part[self._pins])
        lowest = min(4 * self._squared[~floats].min(), -(self._highest_pa**2))
        stuck = np.where(filling, squared > self._highest_pa**2, squared < lowest)
        if stuck.all():
            first = int(np.abs(surplus).argmax())
            junctions = np.flatnonzero(self._part == self._part[self._pins[first]])
            net_sm3_s = float(surplus[first]) if abs(surplus[first]) > least_flow else 0.0
            raise causes.floating(self._network, self._layout, self._stations, junctions, net_sm3_s)
        self._drift = min(2 * self._drift, 10.0)
        return np.where(filling, 1.0, -1.0) * ~stuck * self._drift * (np.abs(squared) + ATMOSPHERE_PA**2)


def _head_scale(network: Network, scenario: Scenario, layout: Layout) -> Floats:
    """The squared pressure of still gas at each junction, against that at the mean height.

    In steps measured against it, the matrix of a hilly network is all but symmetric.
    """
    scale = np.ones(layout.size)
    if network.pipe_rise_m.any():
        elevation_m, live = network.nodes.elevation_m, layout.junction >= 0
        height_m = np.nan_to_num(elevation_m - np.nanmean(elevation_m))[live]
        typical_z = np.array(scenario.formulas.fixed_z or 0.85)
        exponent = head_exponent(height_m, np.array(mean_temperature(scenario)), typical_z, scenario.gas)
        scale[layout.junction[live]] = np.exp(-2 * exponent)
    return scale
