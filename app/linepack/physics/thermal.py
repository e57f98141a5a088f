"""Heat in a gas: heat capacity, the speed of sound, a compressor's discharge and a cooler's duty."""

import numpy as np

from linepack.model.table import Floats


def speed_of_sound(pressure_pa: Floats, density_kg_m3: Floats, isentropic_exponent: float) -> Floats:
    """m/s: c = √(k p / ρ), which is √(k Z R_g T). It defines the isentropic exponent k.

    >>> round(float(speed_of_sound(101325.0, 1.225, 1.4)), 1)  # air at 15 °C
    340.3
    """
    return np.sqrt(isentropic_exponent * pressure_pa / density_kg_m3)


def heat_capacity(
    temperature_k: Floats,
    density_kg_m3: Floats,
    expansivity_per_k: Floats,
    compressibility_per_pa: Floats,
    sound_m_s: Floats,
) -> Floats:
    """c_p in J/(kg K), from the identity between the isothermal and the isentropic compressibility.

    c_p = T β² / (ρ κ - 1/c²), with β = -(∂ρ/∂T)/ρ and κ = (∂ρ/∂p)/ρ

    With a constant Z it is Z R_g k / (k - 1).

    >>> round(heat_capacity(288.15, 1.225, 1 / 288.15, 1 / 101325, 340.294))  # air
    1005
    """
    return temperature_k * expansivity_per_k**2 / (density_kg_m3 * compressibility_per_pa - sound_m_s**-2)


def discharge_temperature(
    suction_k: float, ratio: float, isentropic_exponent: float, polytropic_efficiency: float
) -> float:
    """K after a polytropic compression: T_d = T_s (p_d/p_s)^((k - 1)/(k η_p)), absolute pressures.

    >>> round(discharge_temperature(293.0, 9.0, 1.11, 0.69), 1)
    401.7
    """
    return float(
        suction_k * ratio ** ((isentropic_exponent - 1) / (isentropic_exponent * polytropic_efficiency))
    )


def heat_flow(mass_flow_kg_s: float, heat_capacity_j_kg_k: float, from_k: float, to_k: float) -> float:
    """W that take a stream from one temperature to another: ṁ c_p (T_2 - T_1).

    It is the power that an uncooled compressor puts into the gas, and less than zero for a cooler.

    >>> heat_flow(2.0, 2200.0, 400.0, 300.0)
    -440000.0
    """
    return mass_flow_kg_s * heat_capacity_j_kg_k * (to_k - from_k)
