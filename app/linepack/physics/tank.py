"""Above-ground tanks (Art. 22-24). Pressures are absolute."""

from typing import TypeVar

from linepack.model.table import Floats
from linepack.physics.constants import ATMOSPHERE_PA, NORMAL_TEMPERATURE_K

Values = TypeVar("Values", float, Floats)

FULLEST_AT_PA = 160e5  # Art. 23(3)


def content(volume_m3: Values, pressure_pa: Values, temperature_k: Values, z: Values) -> Values:
    """Nm³ in a tank (Art. 22, 23): V_0 = V × 1/Z × T_0/T × p/p_0.

    >>> round(content(1000.0, 16e5, 288.15, 0.96), 1)
    15592.5
    """
    return volume_m3 / z * NORMAL_TEMPERATURE_K / temperature_k * pressure_pa / ATMOSPHERE_PA


def working_capacity(volume_m3: Values, max_pa: Values, inlet_pa: Values) -> Values:
    """m³ at atmospheric pressure, with no term for temperature or Z (Art. 24(2)): C = V_r (p_i - p) / p_0.

    With the present pressure p_f in place of p, it is the volume drawn, V_e (Art. 24(3) b).

    >>> round(working_capacity(1000.0, 16e5, 4e5), 1)
    11843.1
    """
    return volume_m3 * (max_pa - inlet_pa) / ATMOSPHERE_PA


def use_coefficient(max_pa: Values, inlet_pa: Values, pressure_pa: Values) -> Values:
    """The share of the working capacity that has been drawn (Art. 24(5)): K_u = (p_i - p_f) / (p_i - p).

    >>> use_coefficient(16e5, 4e5, 7e5)
    0.75
    """
    return (max_pa - pressure_pa) / (max_pa - inlet_pa)
