"""Made-up compressor maps, and networks that use them."""

from dataclasses import replace

import numpy as np

from linepack.errors import NoResultError
from linepack.hydraulics.compressors.duty import operating_points
from linepack.hydraulics.steady import solve_steady
from linepack.model.network import Maps
from tests.support.studies import random_case


def made_up_map(name, flow_m3_s, head_j_kg, speeds=(0.7, 1.0, 1.2)):
    """A fan-law map that is at its best, 85 %, at this flow and head and 6000 rpm.

    With x as Q/S over its value there, from 0.7 to 1.4: H/S² goes as 1.3 - 0.3 x², and the
    efficiency is 0.85 - 0.8 (x - 1)².
    """
    x, speed = (grid.ravel() for grid in np.meshgrid(np.linspace(0.7, 1.4, 6), speeds))
    return Maps.of(
        map=[name] * len(x),
        speed_rpm=6000 * speed,
        inlet_flow_m3_s=flow_m3_s * x * speed,
        head_j_kg=head_j_kg * speed**2 * (1.3 - 0.3 * x**2),
        efficiency=0.85 - 0.8 * (x - 1) ** 2,
    )


def with_maps(network, maps, **columns):
    """`maps` by station; `columns` are other columns of the links."""
    parts = [Maps.of(), *maps.values()]
    joined = Maps(**{key: np.concatenate([getattr(part, key) for part in parts]) for key in Maps.kinds()})
    names = [maps[link].map[0] if link in maps else "" for link in network.links.id]
    links = type(network.links).of(**{**network.links.columns(), "map": names, **columns})
    return replace(network, links=links, maps=joined)


def working_case(seed, size=14):
    """A random mesh whose present operation keeps every limit and map, so that advice must exist; or None."""
    network, scenario = random_case(seed, size)
    if "compressor" not in network.links.kind:
        return None
    try:
        state = solve_steady(network, scenario)
    except NoResultError:
        return None
    if np.isnan(state.node_pressure_pa).any() or any(w.code == "reverse_flow" for w in state.warnings):
        return None
    random, link_state, maps = np.random.default_rng(seed), scenario.link_state.copy(), {}
    units = random.integers(1, 4, len(network.links))
    for point in operating_points(network, scenario, state, {}):
        name = network.links.id[point.link]
        if point.state == "running":
            flow_m3_s = point.inlet_flow_m3_s / random.integers(1, units[point.link] + 1)
            maps[name] = made_up_map(name, flow_m3_s * random.uniform(0.9, 1.1), point.head_j_kg)
        elif point.state == "bypass" and point.discharge_pa != point.suction_pa:
            return None
        else:
            link_state[point.link] = {"bypass": "bypass", "stopped": "closed"}[point.state]
    pressure_pa = state.node_pressure_pa
    nodes = replace(network.nodes, min_pressure_pa=0.9 * pressure_pa, max_pressure_pa=1.05 * pressure_pa)
    network = with_maps(replace(network, nodes=nodes), maps, units=units)
    return (network, replace(scenario, link_state=link_state)) if maps else None
