"""What is joined to what, and which parts a scenario gives a pressure."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from linepack.errors import NoResultError
from linepack.hydraulics.compiled import address, kernel
from linepack.model.network import Network
from linepack.model.notice import listing
from linepack.model.scenario import Scenario
from linepack.model.table import Flags, Floats, Ints

_SAME_PRESSURE = 1e-9


def components(size: int, start: Ints, end: Ints, *, directed: bool = False) -> Ints:
    """A label from 0 up for each vertex; those that the edges let reach each other share one."""
    if not len(start):
        return np.arange(size)
    if not directed and (library := kernel()):
        ends, labels = np.array([start, end], np.int64), np.empty(size, np.int64)
        assert ends.min() >= 0 and ends.max() < size
        library.label_parts(int(size), len(start), *map(address, (ends[0], ends[1], labels)))
        return labels
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    graph = csr_array((np.ones(len(start)), (start, end)), shape=(size, size))
    _, labels = connected_components(graph, directed=directed, connection="strong")
    return np.asarray(labels, np.int64)


def reached(seeds: Flags, start: Ints, end: Ints) -> Flags:
    """The seeds, and all that lies beyond them along one-way edges. For short chains of edges."""
    found = seeds.copy()
    while (beyond := end[found[start] & ~found[end]]).size:
        found[beyond] = True
    return found


def node_inflow(network: Network, point_flow_sm3_s: Floats) -> Floats:
    """Sm³/s that the points bring to each node. A point with no flow brings nothing."""
    inflow = np.where(np.isnan(point_flow_sm3_s), 0.0, point_flow_sm3_s * network.points.sign)
    return totals(network.points.node, inflow, len(network.nodes))


def totals(index: Ints, values: Floats, size: int) -> Floats:
    """The sum of the values at each index."""
    return np.asarray(np.bincount(index, values, size), np.float64)


@dataclass(frozen=True, eq=False)
class Layout:
    """A network as one scenario switches it.

    Nodes joined without loss share a pressure and form a junction. Junctions of unknown pressure
    are numbered first, then those of fixed pressure. An island, which no pressure reaches, has none.
    """

    junction: Ints  # of each node; -1 in an island
    unknowns: int
    fixed_pa: Floats  # of the junctions after the unknown ones
    part: Ints  # of each node: a label shared through everything but working stations
    pipes: Ints  # the rows that can carry gas, outside islands
    valves: Ints  # with bypassed stations, and resistors that lose nothing
    resistors: Ints
    stations: Ints

    @property
    def size(self) -> int:
        return self.unknowns + len(self.fixed_pa)

    @classmethod
    def of(cls, network: Network, scenario: Scenario) -> Self:
        nodes, pipes, links = len(network.nodes), network.pipes, network.links
        is_valve, is_resistor, is_station = link_roles(network, scenario)
        group = components(nodes, links.from_node[is_valve], links.to_node[is_valve])
        part = joined_parts(network, is_valve | is_resistor)
        live = _supplied_parts(network, scenario, part, is_station)[part]

        group_pa = _group_pressures(network, scenario, group)
        is_fixed = ~np.isnan(group_pa)
        is_unknown = np.zeros(nodes, bool)
        is_unknown[group[live]] = True
        is_unknown &= ~is_fixed
        order = np.concatenate([np.flatnonzero(is_unknown), np.flatnonzero(is_fixed)])
        number = np.full(nodes, -1)
        number[order] = np.arange(len(order))
        fed = live[links.from_node]
        return cls(
            junction=number[group],
            unknowns=int(is_unknown.sum()),
            fixed_pa=group_pa[is_fixed],
            part=part,
            pipes=np.flatnonzero(pipes.in_service & live[pipes.from_node]),
            valves=np.flatnonzero(is_valve & fed),
            resistors=np.flatnonzero(is_resistor & fed),
            stations=np.flatnonzero(is_station & fed & (group[links.from_node] != group[links.to_node])),
        )

    def node_ids(self, network: Network, junctions: Ints) -> list[str]:
        return list(network.nodes.id[np.isin(self.junction, junctions)])


def link_roles(network: Network, scenario: Scenario) -> tuple[Flags, Flags, Flags]:
    """Which links act as open valves, as resistors and as working stations.

    A compressor with no setting is bypassed.
    """
    links, is_open = network.links, scenario.link_state == "open"
    has_loss = (links.drag_factor > 0) | (links.pressure_loss_pa > 0)
    is_resistor = is_open & (links.kind == "resistor") & has_loss
    is_compressor = (links.kind == "compressor") & has_setting(scenario)
    is_station = is_open & (is_compressor | (links.kind == "regulator"))
    return (scenario.link_state != "closed") & ~is_resistor & ~is_station, is_resistor, is_station


def without_closed_pipes(network: Network, scenario: Scenario) -> Network:
    """The network with the scenario's closed pipes out of service."""
    if not network.pipes.in_service[list(scenario.closed_pipes)].any():
        return network
    in_service = network.pipes.in_service.copy()
    in_service[list(scenario.closed_pipes)] = False
    return replace(network, pipes=replace(network.pipes, in_service=in_service))


def joined_parts(network: Network, joining: Flags) -> Ints:
    """A label for each node, shared through the pipes in service and the `joining` links."""
    pipes, links = network.pipes, network.links
    return components(
        len(network.nodes),
        np.concatenate([pipes.from_node[pipes.in_service], links.from_node[joining]]),
        np.concatenate([pipes.to_node[pipes.in_service], links.to_node[joining]]),
    )


def has_supply(network: Network, scenario: Scenario) -> Flags:
    """The nodes that lie in no island."""
    is_valve, is_resistor, is_station = link_roles(network, scenario)
    part = joined_parts(without_closed_pipes(network, scenario), is_valve | is_resistor)
    return _supplied_parts(network, scenario, part, is_station)[part]


def has_setting(scenario: Scenario) -> Flags:
    return ~(np.isnan(scenario.link_outlet_pressure_pa) & np.isnan(scenario.link_ratio))


def _supplied_parts(network: Network, scenario: Scenario, part: Ints, is_station: Flags) -> Flags:
    """Parts at or after a fixed pressure, and those that push gas of their own into them."""
    supplied = np.zeros(len(part), bool)
    supplied[part[~np.isnan(scenario.node_pressure_pa)]] = True
    if not is_station.any():
        return supplied
    inlet, outlet = part[network.links.from_node[is_station]], part[network.links.to_node[is_station]]
    has_surplus = totals(part, node_inflow(network, scenario.point_flow_sm3_s), len(part)) > 0
    while True:
        supplied = reached(supplied, inlet, outlet)
        feeding = reached(supplied, outlet, inlet) & has_surplus & ~supplied
        if not feeding.any():
            return supplied
        supplied |= feeding


def _group_pressures(network: Network, scenario: Scenario, group: Ints) -> Floats:
    fixed = np.flatnonzero(~np.isnan(scenario.node_pressure_pa))
    given_pa = scenario.node_pressure_pa[fixed]
    group_pa = np.full(len(group), np.nan)
    group_pa[group[fixed]] = given_pa
    clashing = np.abs(group_pa[group[fixed]] - given_pa) > _SAME_PRESSURE * given_pa
    if clashing.any():
        names = network.nodes.id[fixed[group[fixed] == group[fixed[clashing][0]]]]
        raise NoResultError(
            f"Nodes {listing(names)} are fixed at different pressures, but open valves or bypasses join "
            "them with no loss. Fix only one of them, or close a link between them.",
            names,
        )
    return group_pa
