"""How the made-up network is run: its weather, demand and set points, and the states that follow."""

import csv
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, lru_cache
from math import cos, sin, tau

import numpy as np

from linepack.example.register import REGISTER_FOLDER, example_network
from linepack.hydraulics.scenarios import blank_scenario
from linepack.hydraulics.steady import solve_steady
from linepack.model import gasday
from linepack.model.scenario import NetworkState, Scenario
from linepack.model.table import Floats, Texts
from linepack.physics.constants import ATMOSPHERE_PA, PA_PER_BAR, S_PER_H, ZERO_CELSIUS_K
from linepack.physics.gas import mix
from linepack.physics.pipelaw import PipeLaw

# Hours into the gas day, and the towns' demand then against its mean. The network is solved for these.
_RHYTHM = ((0, 0.08), (2, 0.12), (7, -0.01), (12, 0.11), (17, -0.13), (21, -0.13))
_WEEKEND_DROP = {"distribution": 0.03, "consumer": 0.12}
_STORAGE_SHARE_OF_SWING = 0.75

# In barg, in high summer and in deep winter.
_BALANCING_ENTRY, _ENTRY_BARG = "IN-ISACCEA", (41.0, 37.5)
_COMPRESSOR_BARG = {
    "CS-SILISTEA": (48.6, 45.2),
    "CS-PODISOR": (58.5, 57.5),
    "CS-JUPA": (59.5, 58.0),
    "CS-ONESTI": (57.0, 55.0),
}
_REGULATOR_BARG = {
    "PR-AMZACEA": (24.0, 26.0),
    "PR-MOARA_VLASIEI": (28.0, 30.0),
    "PR-PODISOR": (28.0, 30.0),
    "PR-CLUJ": (28.0, 31.0),
    "PR-RECAS": (22.0, 24.0),
}
# A pipe and the tank, behind closed valves: their pressures follow their temperatures.
_SHUT_IN_BARG = {"BARLAD_V": (32.2, 31.0), "CHIAJNA_T": (14.0, 13.5)}
_PACKING_BAR = 1.0  # how far the compressors' set points wander

# Each zone's yearly mean gas temperature; it swings by the same amount everywhere.
_ZONE_CELSIUS = {
    "Banat": 12.2, "București": 12.9, "Dobrogea": 12.6, "Moldova": 10.8,
    "Muntenia": 11.9, "Nord-Vest": 10.6, "Oltenia": 12.3, "Transilvania": 9.7,
}  # fmt: skip
_SEASON_SWING_K = 5.0

_YEAR_DAYS = 365.2425
_COLDEST_DAY, _GROUND_LAG_DAYS = 20, 15


@dataclass(frozen=True, eq=False)
class Moment:
    """The true state at one instant."""

    time_us: int
    scenario: Scenario
    state: NetworkState

    @property
    def line_pack_sm3(self) -> float:
        network, scenario, pressure_pa = example_network(), self.scenario, self.state.node_pressure_pa
        law = PipeLaw.of(network, scenario.pipe_temperature_k, scenario.gas, scenario.formulas)
        return float(law.line_pack(pressure_pa[law.pipes.from_node], pressure_pa[law.pipes.to_node]).sum())


def moments_of(day: date) -> list[Moment]:
    """The solved instants of a gas day, from its opening to its closing."""
    return [
        *(_moment(day, hour, swing) for hour, swing in _RHYTHM),
        _moment(day + gasday.ONE_DAY, *_RHYTHM[0]),
    ]


def zone_temperature_k(zones: Texts, time_us: int) -> Floats:
    chill_k = _SEASON_SWING_K * (2 * _winter(_days(time_us) - _GROUND_LAG_DAYS) - 1)
    return np.array([_ZONE_CELSIUS[zone] + ZERO_CELSIUS_K - chill_k for zone in zones])


def wander(days: float, *periods: float) -> float:
    """A smooth course between -1 and 1 that does not visibly repeat."""
    return sum(sin(tau * days / period + period) for period in periods) / len(periods)


def _days(time_us: int) -> float:
    return (gasday.from_microseconds(time_us) - gasday.from_microseconds(0)) / gasday.ONE_DAY


def _winter(days: float) -> float:
    """The season: 0 in July and 1 in January."""
    return (1 + cos(tau * (days - _COLDEST_DAY) / _YEAR_DAYS)) / 2


def _cold(days: float) -> float:
    """The need for heating: 0 in high summer, and 1 in a winter's cold spell."""
    return float(_winter(days) ** 1.3 * (0.87 + 0.13 * wander(days, 6.3, 11.7, 27.1)))


@lru_cache(maxsize=512)
def _moment(day: date, hour: int, swing: float) -> Moment:
    time_us = gasday.to_microseconds(gasday.start_of(day) + timedelta(hours=hour))
    scenario = _scenario(time_us, _point_flows(_cold(_days(time_us)), swing, is_weekend=day.weekday() >= 5))
    return Moment(time_us, scenario, solve_steady(example_network(), scenario))


def _scenario(time_us: int, flow_sm3_s: Floats) -> Scenario:
    network, days = example_network(), _days(time_us)
    points, scenario = network.points, blank_scenario(network)
    balancing = points.index[_BALANCING_ENTRY]
    winter = _winter(days)

    def pressure_pa(barg: tuple[float, float], raised_bar: float = 0.0) -> float:
        return ATMOSPHERE_PA + PA_PER_BAR * (float(np.interp(winter, (0, 1), barg)) + raised_bar)

    packing_bar = _PACKING_BAR * wander(days, 17.3, 41.0)
    scenario.node_pressure_pa[points.node[balancing]] = pressure_pa(_ENTRY_BARG, 0.5 * wander(days, 4.1, 9.4))
    for node, barg in _SHUT_IN_BARG.items():
        scenario.node_pressure_pa[network.nodes.index[node]] = pressure_pa(barg)
    for set_points, raised_bar in ((_COMPRESSOR_BARG, packing_bar), (_REGULATOR_BARG, 0.0)):
        for link, barg in set_points.items():
            scenario.link_outlet_pressure_pa[network.links.index[link]] = pressure_pa(barg, raised_bar)

    inflow_sm3_s = flow_sm3_s * points.sign
    inflow_sm3_s[balancing] = -np.nansum(inflow_sm3_s)
    return replace(
        scenario,
        gas=mix(network.gases.take(points.gas[points.is_entry]), inflow_sm3_s[points.is_entry]),
        pipe_temperature_k=zone_temperature_k(network.pipes.zone, time_us),
        point_flow_sm3_s=flow_sm3_s,
    )


def _point_flows(cold: float, swing: float, is_weekend: bool) -> Floats:
    """Sm³/s at each point; NaN at the entry that takes up the balance."""
    category = example_network().points.category
    summer, winter = _seasonal_flows()
    mean = summer + (winter - summer) * cold
    extra = np.where(category == "distribution", swing * mean, 0.0)
    for name, drop in _WEEKEND_DROP.items():
        extra -= np.where(category == name, is_weekend * drop * mean, 0.0)
    storage = np.where(category == "storage", winter, 0.0)
    return np.asarray(mean + extra + _STORAGE_SHARE_OF_SWING * np.nansum(extra) * storage / storage.sum())


@cache
def _seasonal_flows() -> Floats:
    points = example_network().points
    flow_sm3_h = np.full((2, len(points)), np.nan)
    with (REGISTER_FOLDER.parent / "flows.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            flow_sm3_h[:, points.index[row["point"]]] = float(row["summer_sm3_h"]), float(row["winter_sm3_h"])
    return np.asarray(flow_sm3_h / S_PER_H)
