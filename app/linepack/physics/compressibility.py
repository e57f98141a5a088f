"""The compressibility factor Z (Art. 34, 41)."""

from collections.abc import Callable

from linepack.model.gas import Gas
from linepack.model.table import Floats

ART41_MAX_PRESSURE_PA = 70e5


def z_art41(pressure_pa: Floats, temperature_k: Floats, gas: Gas) -> Floats:
    """The Order's AGA formula, stated for up to 70 bar (Art. 41).

    Z = 1 + 0.257 p/p_cr - 0.533 (p/p_cr) (T_cr/T)

    The text calls T_cr a pressure; it is the critical temperature.

    >>> round(z_art41(60e5, 293.15, Gas(16.043, 45.99e5, 190.56)), 4)
    0.8833
    """
    reduced_pressure = pressure_pa / gas.critical_pressure_pa
    return 1 + reduced_pressure * (0.257 - 0.533 * gas.critical_temperature_k / temperature_k)


Z_FORMULAS: dict[str, Callable[[Floats, Floats, Gas], Floats]] = {"art41": z_art41}
