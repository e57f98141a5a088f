"""The network under one choice of modes, reduced to the few values that decide its state.

Without its stations and regulators a network falls into parts of pipes. One pressure in each part,
with the flows between the parts, settles everything else; and mass balance leaves only as many of
those flows free as there are loops through stations, and supplies beyond the first.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from linepack.hydraulics.compressors.task import Task
from linepack.hydraulics.topology import Layout, link_roles, node_inflow, totals
from linepack.model.scenario import Scenario
from linepack.model.table import Flags, Floats, Ints, Texts

# Each link's mode. A station is running, bypass or closed; a working regulator is holding, wide_open
# or shut; any other link keeps the scenario's state.
Modes = tuple[str, ...]

_NO_FLOW = 1e-7  # of the throughput


@dataclass(frozen=True)
class Pin:
    """A pressure that is given: a node's in the scenario, or a holding regulator's set point."""

    junction: int
    pressure_pa: float
    node: int = -1
    link: int = -1


@dataclass(frozen=True, eq=False)
class Circuit:
    task: Task
    modes: Modes
    scenario: Scenario  # with these modes, and a stand-in ratio for each running station
    layout: Layout  # its fixed junctions are the references, one in each part
    stations: Ints  # the links that run
    regulators: Ints
    reference_pa: Floats  # NaN where it is to be chosen
    pins: list[Pin]
    # The flows between parts: the stations', the regulators', then the supplies'.
    start: Ints  # junctions; -1 is outside the network
    end: Ints
    base_flow_sm3_s: Floats
    free_flows: Ints
    flow_by_free: Floats
    inflow_sm3_s: Floats  # given at each junction
    balanced: bool

    @classmethod
    def of(cls, task: Task, modes: Modes) -> Self:
        """A station that cannot run, having no gas to pass or an open way round it, is bypassed."""
        circuit = cls._built(task, modes)
        count = len(circuit.stations)
        still = np.abs(circuit.base_flow_sm3_s[:count]) < _NO_FLOW * task.throughput_sm3_s
        working = set(circuit.stations[~still | circuit.flow_by_free[:count].any(axis=1)].tolist())
        settled = tuple(
            "bypass" if mode == "running" and row not in working else mode for row, mode in enumerate(modes)
        )
        return circuit if settled == modes else cls.of(task, settled)

    @classmethod
    def _built(cls, task: Task, modes: Modes) -> Self:
        network, links, mode = task.network, task.network.links, np.array(modes, object)
        scenario = _switched(task, mode)
        unpinned = replace(scenario, node_pressure_pa=np.full(len(network.nodes), np.nan))
        part = Layout.of(network, unpinned).part
        references = _references(task, mode, part)
        unpinned.node_pressure_pa[references] = task.level_pa
        layout = Layout.of(network, unpinned)
        junction = layout.junction

        stations = layout.stations[mode[layout.stations] == "running"]
        regulators = layout.stations[mode[layout.stations] != "running"]
        pins = _pins(task, junction, regulators[mode[regulators] == "holding"])
        reference_pa = np.full(len(references), np.nan)
        for pin in reversed(pins):
            if pin.junction >= layout.unknowns:
                reference_pa[pin.junction - layout.unknowns] = pin.pressure_pa

        passing = np.concatenate([stations, regulators])
        outside = np.full(len(task.supplies), -1)
        from_node = np.concatenate([links.from_node[passing], outside])
        to_node = np.concatenate([links.to_node[passing], task.supplies])
        is_shut = np.concatenate([mode[passing] == "shut", outside > 0])
        inflow = node_inflow(network, scenario.point_flow_sm3_s)[task.live]
        labels, number = np.unique(part[task.live], return_inverse=True)
        vertex = np.append(np.searchsorted(labels, part), len(labels))
        surplus = totals(number, inflow, len(labels))
        base, free, by_free, left = _flow_basis(vertex[from_node], vertex[to_node], ~is_shut, surplus)
        return cls(
            task=task,
            modes=modes,
            scenario=scenario,
            layout=layout,
            stations=stations,
            regulators=regulators,
            reference_pa=reference_pa,
            pins=pins,
            start=np.append(junction, -1)[from_node],
            end=junction[to_node],
            base_flow_sm3_s=base,
            free_flows=free,
            flow_by_free=by_free,
            inflow_sm3_s=totals(junction[task.live], inflow, layout.size),
            balanced=left <= _NO_FLOW * task.throughput_sm3_s,
        )


def working_regulators(task: Task) -> Ints:
    links = task.network.links
    _, _, is_station = link_roles(task.network, task.scenario)
    return np.flatnonzero(is_station & (links.kind == "regulator") & task.live[links.from_node])


def _switched(task: Task, mode: Texts) -> Scenario:
    given, is_compressor = task.scenario, task.network.links.kind == "compressor"
    return replace(
        given,
        link_state=np.where(is_compressor, np.where(mode == "running", "open", mode), given.link_state),
        link_outlet_pressure_pa=np.where(is_compressor, np.nan, given.link_outlet_pressure_pa),
        link_ratio=np.where(is_compressor, np.where(mode == "running", 1.0, np.nan), given.link_ratio),
        timed=(),
    )


def _references(task: Task, mode: Texts, part: Ints) -> Ints:
    """A node of each part: one whose pressure is given if there is one, else one where gas comes in."""
    links = task.network.links
    preferred = np.concatenate(
        [
            np.flatnonzero(~np.isnan(task.scenario.node_pressure_pa)),
            links.to_node[mode == "holding"],
            task.supplies,
            links.to_node[(mode == "running") | (mode == "wide_open")],
            np.arange(len(part)),
        ]
    )
    preferred = preferred[task.live[preferred]]
    return np.asarray(preferred[np.unique(part[preferred], return_index=True)[1]])


def _pins(task: Task, junction: Ints, holding: Ints) -> list[Pin]:
    given, outlet = task.scenario, task.network.links.to_node
    fixed = np.flatnonzero(~np.isnan(given.node_pressure_pa)).tolist()
    return [
        *(Pin(junction[node], given.node_pressure_pa[node], node=node) for node in fixed),
        *(
            Pin(junction[outlet[row]], given.link_outlet_pressure_pa[row], link=row)
            for row in holding.tolist()
        ),
    ]


def _flow_basis(start: Ints, end: Ints, usable: Flags, surplus: Floats) -> tuple[Floats, Ints, Floats, float]:
    """Every balanced set of flows, as base + by_free @ (the flows of `free`); and what is left unbalanced.

    The last vertex is the outside. The free edges are those off a spanning forest, which is grown from
    the end of the list so that they are the stations' where there is a choice.
    """
    tree_of = np.arange(len(surplus) + 1)
    in_forest = np.zeros(len(start), bool)
    for edge in np.flatnonzero(usable)[::-1]:
        if in_tree := tree_of[start[edge]] != tree_of[end[edge]]:
            tree_of[tree_of == tree_of[start[edge]]] = tree_of[end[edge]]
        in_forest[edge] = in_tree
    identity = np.eye(len(surplus) + 1)[:-1]
    incidence, free = identity[:, end] - identity[:, start], np.flatnonzero(usable & ~in_forest)
    solved = np.zeros((len(start), 1 + len(free)))
    solved[in_forest] = np.linalg.lstsq(
        incidence[:, in_forest], -np.column_stack([surplus, incidence[:, free]])
    )[0]
    by_free = solved[:, 1:].round()
    by_free[free, np.arange(len(free))] = 1.0
    return solved[:, 0], free, by_free, float(np.abs(incidence @ solved[:, 0] + surplus).max())
