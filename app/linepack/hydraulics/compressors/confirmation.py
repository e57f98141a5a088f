"""An answer is handed to the steady solver as set points, and only what that solver finds is reported."""

from dataclasses import dataclass, replace

import numpy as np

from linepack.errors import NoResultError
from linepack.hydraulics.compressors.descent import Trial
from linepack.hydraulics.compressors.duty import OperatingPoint, operating_points
from linepack.hydraulics.compressors.starts import guide_of
from linepack.hydraulics.compressors.task import Task
from linepack.hydraulics.steady import solve_steady
from linepack.hydraulics.steady.flows import valve_flows
from linepack.hydraulics.topology import Layout, components, totals
from linepack.model.network import Network
from linepack.model.scenario import NetworkState, Scenario
from linepack.model.table import Floats, Ints
from linepack.physics.pipelaw import PipeLaw

_SAME_POWER = 1e-4
_WITHIN = 1e-6  # of a limit


@dataclass(frozen=True, eq=False)
class Confirmed:
    scenario: Scenario
    state: NetworkState
    stations: list[OperatingPoint]


def confirm(trial: Trial) -> Confirmed | None:
    """None unless the solver's state keeps every limit and map, and takes the power that was promised."""
    circuit = trial.program.circuit
    task, network = circuit.task, circuit.task.network
    pressure_pa, flow_sm3_s = guide_of(trial)
    scenario = _set_points(trial, pressure_pa)
    try:
        state = solve_steady(network, scenario)
    except NoResultError:
        return None
    state = _with_shares(network, scenario, state, circuit.stations, flow_sm3_s[circuit.stations])
    units = dict(zip(circuit.stations.tolist(), trial.units.round().astype(int).tolist(), strict=True))
    stations = operating_points(network, scenario, state, task.maps, units)
    on_maps = all(point.possible_units for point in stations if point.link in units)
    same_power = abs(sum(point.power_w for point in stations) - trial.power_w) <= _SAME_POWER * trial.power_w
    asked_pa = task.scenario.node_pressure_pa
    as_asked = (np.abs(state.node_pressure_pa / asked_pa - 1) <= _WITHIN)[~np.isnan(asked_pa)].all()
    if on_maps and same_power and as_asked and not broken_limits(task, state):
        return Confirmed(scenario, state, stations)
    return None


def broken_limits(task: Task, state: NetworkState) -> list[str]:
    """The pressure limits and the band that a state does not keep, in words."""
    network, scenario, pressure_pa = task.network, task.scenario, state.node_pressure_pa
    outside = (pressure_pa < task.lowest_pa * (1 - _WITHIN)) | (pressure_pa > task.highest_pa * (1 + _WITHIN))
    broken = [f"the pressure limits of node {name}" for name in network.nodes.id[outside]]
    if band := task.options.line_pack_sm3:
        law = PipeLaw.of(network, scenario.pipe_temperature_k, scenario.gas, scenario.formulas)
        held_sm3 = law.line_pack(pressure_pa[network.pipes.from_node], pressure_pa[network.pipes.to_node])
        if not band[0] <= held_sm3[network.pipes.in_service].sum() <= band[1]:
            broken.append("the line pack band")
    return broken


def _set_points(trial: Trial, pressure_pa: Floats) -> Scenario:
    """A ratio for each station, and a pressure at each supply.

    Ratios settle the flows of a loop, which two stations that hold one outlet pressure would leave open.
    """
    circuit = trial.program.circuit
    task, links, part = circuit.task, circuit.task.network.links, circuit.layout.part
    ratio = circuit.scenario.link_ratio.copy()
    ratio[circuit.stations] = (pressure_pa[links.to_node] / pressure_pa[links.from_node])[circuit.stations]

    # Parts tied by ratios rise and fall together, and one pressure must hold each such cluster.
    mode = np.array(circuit.modes, object)
    tied = (mode == "running") | (mode == "wide_open")
    cluster = components(len(part), part[links.from_node[tied]], part[links.to_node[tied]])[part]
    held = np.concatenate([task.supplies, links.to_node[mode == "holding"]])
    given_pa = task.scenario.node_pressure_pa
    anchors = np.concatenate([np.flatnonzero(~np.isnan(given_pa)), links.from_node[circuit.stations]])
    anchors = anchors[~np.isin(cluster[anchors], cluster[held])]
    fixed = np.concatenate([task.supplies, anchors[np.unique(cluster[anchors], return_index=True)[1]]])
    node_pressure_pa = np.full(len(part), np.nan)
    node_pressure_pa[fixed] = np.where(np.isnan(given_pa), pressure_pa, given_pa)[fixed]
    return replace(circuit.scenario, node_pressure_pa=node_pressure_pa, link_ratio=ratio)


def _with_shares(
    network: Network, scenario: Scenario, state: NetworkState, stations: Ints, flow_sm3_s: Floats
) -> NetworkState:
    """Between stations side by side, no pressure tells how the gas divides: their speeds do.

    The solver divides it equally. The optimiser's shares are taken if they change no junction's balance.
    """
    links, size, layout = network.links, len(network.nodes), Layout.of(network, scenario)
    change = flow_sm3_s - state.link_flow_sm3_s[stations]
    surplus = totals(links.to_node[stations], change, size) - totals(links.from_node[stations], change, size)
    upset = np.abs(totals(layout.junction + 1, surplus, size + 1)).max()
    if not upset < _WITHIN * flow_sm3_s.sum() < np.abs(change).max(initial=0.0):
        return state
    link_flow_sm3_s = state.link_flow_sm3_s.copy()
    link_flow_sm3_s[stations] = flow_sm3_s
    if layout.valves.size:
        link_flow_sm3_s[layout.valves] += valve_flows(network, scenario, layout, surplus)
    return replace(state, link_flow_sm3_s=link_flow_sm3_s)
