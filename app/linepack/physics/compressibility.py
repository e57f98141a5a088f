"""The compressibility factor Z (Art. 34, 41). Every formula gives NaN where it has no physical value."""

from collections.abc import Callable

import numpy as np

from linepack.model.gas import Formulas, Gas
from linepack.model.table import Floats, nan_unless
from linepack.physics.constants import ATMOSPHERE_PA, PA_PER_PSI, RANKINE_PER_K
from linepack.physics.gas import relative_density
from linepack.physics.realgas import z_aga8_detail, z_gerg2008

ART41_MAX_PRESSURE_PA = 70e5


def z_art41(pressure_pa: Floats, temperature_k: Floats, gas: Gas) -> Floats:
    """The Order's AGA formula, stated for up to 70 bar (Art. 41).

    Z = 1 + 0.257 p/p_cr - 0.533 (p/p_cr) (T_cr/T)

    The text calls T_cr a pressure; it is the critical temperature.

    >>> round(float(z_art41(60e5, 293.15, Gas(16.043, 45.99e5, 190.56))), 4)
    0.8833
    """
    reduced_pressure = _absolute(pressure_pa) / gas.critical_pressure_pa
    per_pressure = 0.257 - 0.533 * gas.critical_temperature_k / _positive(temperature_k)
    return _positive(1 + reduced_pressure * per_pressure)


def z_papay(pressure_pa: Floats, temperature_k: Floats, gas: Gas) -> Floats:
    """Papay's correlation, used up to 150 bar.

    Z = 1 - 3.52 p_r exp(-2.26 T_r) + 0.274 p_r² exp(-1.878 T_r), with p_r = p/p_cr and T_r = T/T_cr

    Some sources print 0.247 for 0.274, or the exponentials as powers of ten.

    >>> round(float(z_papay(60e5, 293.15, Gas(16.043, 45.99e5, 190.56))), 4)
    0.884
    """
    p_r = _absolute(pressure_pa) / gas.critical_pressure_pa
    t_r = _positive(temperature_k) / gas.critical_temperature_k
    return _positive(1 - 3.52 * p_r * np.exp(-2.26 * t_r) + 0.274 * p_r**2 * np.exp(-1.878 * t_r))


def cnga(gauge_pressure_pa: Floats | float, temperature_k: Floats | float, specific_gravity: float) -> Floats:
    """The California Natural Gas Association's formula, from gauge pressure and gravity against air.

    Z = 1 / (1 + 344,400 p 10^(1.785 SG) / T^3.825), with p in psig and T in °R

    TAG Pipelines' letter misprints the exponent as 2.825.

    >>> round(float(cnga(60e5, 293.15, 0.6)), 4)
    0.88
    """
    psig, rankine = gauge_pressure_pa / PA_PER_PSI, _positive(temperature_k) * RANKINE_PER_K
    return 1 / _positive(1 + 344_400 * psig * 10 ** (1.785 * specific_gravity) / rankine**3.825)


def z_cnga(pressure_pa: Floats, temperature_k: Floats, gas: Gas) -> Floats:
    """CNGA from absolute pressure, with the relative density of Art. 43 as the gravity."""
    return cnga(_absolute(pressure_pa) - ATMOSPHERE_PA, temperature_k, relative_density(gas))


def _absolute(pressure_pa: Floats) -> Floats:
    return nan_unless(pressure_pa >= 0, pressure_pa)


def _positive(values: Floats | float) -> Floats:
    return nan_unless(values > 0, values)


Z_FORMULAS: dict[str, Callable[[Floats, Floats, Gas], Floats]] = {
    "art41": z_art41,
    "papay": z_papay,
    "cnga": z_cnga,
    "aga8_detail": z_aga8_detail,
    "gerg2008": z_gerg2008,
}


def system_z(pressure_pa: Floats, temperature_k: Floats, gas: Gas, formulas: Formulas) -> Floats:
    """The fixed value if there is one, else by the system's method."""
    if formulas.fixed_z is not None:
        return np.where(np.isnan(pressure_pa), np.nan, formulas.fixed_z)
    return Z_FORMULAS[formulas.z_method](pressure_pa, temperature_k, gas)
