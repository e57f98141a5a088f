"""The pressure laws of resistors and regulators."""

import numpy as np

from linepack.model.gas import Gas
from linepack.model.table import Floats
from linepack.physics.constants import ATMOSPHERE_PA
from linepack.physics.gas import standard_density
from linepack.physics.pipe import area

# Under this flow a fixed loss fades to nothing, so that still gas has one pressure.
FULL_LOSS_FROM_SM3_S = 1e-3


def drag_coefficient(
    drag_factor: Floats, diameter_m: Floats, inlet_density_kg_m3: Floats, gas: Gas
) -> Floats:
    """k in Δp = k Q |Q|: the Darcy-Weisbach loss of a fitting, at the density of the arriving gas.

    Δp = ζ ρ v² / 2, with v = ρ_s Q / (ρ A)

    >>> round(drag_coefficient(10.0, 0.5, 40.0, Gas(16.043, 45.99e5, 190.56)) * 100.0**2)
    14926
    """
    return drag_factor * standard_density(gas) ** 2 / (2 * inlet_density_kg_m3 * area(diameter_m) ** 2)


def fixed_loss(pressure_loss_pa: Floats, flow_sm3_s: Floats) -> Floats:
    """Pa lost in the direction of flow, whatever its size.

    >>> fixed_loss(1e5, np.array([-3.0, 0.0, 8.0])).tolist()
    [-100000.0, 0.0, 100000.0]
    """
    return pressure_loss_pa * np.clip(flow_sm3_s / FULL_LOSS_FROM_SM3_S, -1.0, 1.0)


def wide_open_pressure(inlet_pa: Floats, min_drop: Floats) -> Floats:
    """The most that a regulator can deliver: (1 - min_drop) × its inlet, in gauge pressure.

    After Massa, Giudici and Giró. A regulator holds the lower of this and its set point.

    >>> round(float(wide_open_pressure(21.01325e5, 0.1)))
    1901325
    """
    return inlet_pa - min_drop * np.maximum(inlet_pa - ATMOSPHERE_PA, 0.0)
