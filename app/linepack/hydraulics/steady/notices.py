"""What a reader of a steady state should know about it."""

from collections.abc import Iterator

import numpy as np

from linepack.hydraulics.topology import Layout, has_setting, totals
from linepack.model.network import Network
from linepack.model.notice import Notice, listing
from linepack.model.scenario import Scenario
from linepack.model.table import Floats
from linepack.physics.constants import S_PER_H

_NOTABLE_SM3_S = 0.5 / S_PER_H


def islands(network: Network, scenario: Scenario, layout: Layout) -> Iterator[Notice]:
    cut_off = np.flatnonzero(layout.junction < 0)
    if not cut_off.size:
        return
    points, size = network.points, len(network.nodes)
    given = np.nan_to_num(scenario.point_flow_sm3_s)
    unserved = totals(layout.part[points.node], np.maximum(-given * points.sign, 0.0), size)
    flowing: dict[int, list[str]] = {}
    for row in np.flatnonzero((given != 0) & (layout.junction[points.node] < 0)):
        flowing.setdefault(layout.part[points.node[row]], []).append(points.id[row])
    members: dict[int, list[str]] = {}
    for node in cut_off:
        members.setdefault(layout.part[node], []).append(network.nodes.id[node])
    for part, names in members.items():
        message = f"No supply reaches the island of {listing(names)}, so its pressure is not determined."
        if part in flowing:
            message += f" The flow of {listing(flowing[part])} is left out"
            message += f": {unserved[part] * S_PER_H:,.0f} Sm³/h is not delivered." if unserved[part] else "."
        yield Notice("island", names[0], message)


def idle_stations(network: Network, scenario: Scenario, layout: Layout) -> Iterator[Notice]:
    links = network.links
    inlet, outlet = layout.junction[links.from_node], layout.junction[links.to_node]
    is_station = (links.kind == "regulator") | (links.kind == "compressor")
    is_set = has_setting(scenario)
    for row in np.flatnonzero(is_station & (scenario.link_state == "open")):
        name = f"{links.kind[row].capitalize()} {links.id[row]}"
        if inlet[row] < 0:
            yield Notice("station_cut_off", links.id[row], f"{name} is shut: no supply reaches its inlet.")
        elif not is_set[row]:
            taken = "wide open" if links.kind[row] == "regulator" else "bypassed"
            yield Notice("no_set_point", links.id[row], f"{name} has no setting, and is taken as {taken}.")
        elif inlet[row] == outlet[row]:
            message = f"{name} has no effect: open valves or bypasses join its inlet to its outlet."
            yield Notice("station_bypassed", links.id[row], message)


def boundaries(
    network: Network, scenario: Scenario, point_flow: Floats, unassigned: Floats
) -> Iterator[Notice]:
    for node in np.flatnonzero(np.abs(unassigned) > _NOTABLE_SM3_S):
        name, verb = network.nodes.id[node], "enter" if unassigned[node] > 0 else "leave"
        yield Notice(
            "unassigned_flow",
            name,
            f"To keep node {name} at its pressure, {abs(unassigned[node]) * S_PER_H:,.0f} Sm³/h must {verb} "
            "there beyond the given flows. Leave one of its points without a flow, to take up the balance.",
        )
    for row in np.flatnonzero(np.isnan(scenario.point_flow_sm3_s) & (point_flow < -_NOTABLE_SM3_S)):
        name = network.points.id[row]
        yield Notice(
            "reverse_flow",
            name,
            f"To keep its node at the fixed pressure, {name} carries {-point_flow[row] * S_PER_H:,.0f} Sm³/h "
            "against its direction.",
        )
