"""The compressor and the cooler that feed the pipe, and so the temperature of the gas that enters it."""

from dataclasses import dataclass
from math import nan

from linepack.model.gas import Gas
from linepack.physics import thermal


@dataclass(frozen=True)
class Compressor:
    """It delivers at the pressure of the pipe's `from_node`."""

    suction_pa: float
    suction_k: float
    polytropic_efficiency: float


@dataclass(frozen=True)
class Feed:
    """With neither, gas enters at the scenario's temperature."""

    compressor: Compressor | None = None
    cooler_outlet_k: float | None = None  # a cooler never heats

    def temperatures(self, pressure_pa: float, ambient_k: float, gas: Gas) -> tuple[float, float]:
        """K before the cooler and after it."""
        hot_k = ambient_k
        if (compressor := self.compressor) is not None:
            ratio = max(pressure_pa / compressor.suction_pa, 1.0)
            hot_k = thermal.discharge_temperature(
                compressor.suction_k, ratio, gas.isentropic_exponent, compressor.polytropic_efficiency
            )
        return hot_k, hot_k if self.cooler_outlet_k is None else min(hot_k, self.cooler_outlet_k)


@dataclass(frozen=True)
class FeedDuty:
    discharge_k: float  # NaN with no compressor, as is the power
    inlet_k: float
    power_w: float
    cooling_w: float  # NaN with no cooler


def feed_duty(
    feed: Feed,
    pressure_pa: float,
    ambient_k: float,
    gas: Gas,
    mass_flow_kg_s: float,
    heat_capacity_j_kg_k: float,
) -> FeedDuty:
    hot_k, inlet_k = feed.temperatures(pressure_pa, ambient_k, gas)
    cooling_w = nan
    if feed.cooler_outlet_k is not None:
        cooling_w = thermal.heat_flow(mass_flow_kg_s, heat_capacity_j_kg_k, inlet_k, hot_k)
    if feed.compressor is None:
        return FeedDuty(nan, inlet_k, nan, cooling_w)
    power_w = thermal.heat_flow(mass_flow_kg_s, heat_capacity_j_kg_k, feed.compressor.suction_k, hot_k)
    return FeedDuty(hot_k, inlet_k, power_w, cooling_w)
