"""Z from a composition, by the AGA8 DETAIL and GERG-2008 equations of state (through pyaga8)."""

import threading
from collections.abc import Callable
from functools import lru_cache, partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from linepack.errors import InputError
from linepack.model.gas import COMPONENTS, Gas
from linepack.model.table import Floats
from linepack.physics.constants import KILO

# Each equation was fitted with its own value, in J/(mol K).
_MOLAR_GAS_CONSTANT = {"aga8_detail": 8.31451, "gerg2008": 8.314472}
_IDEAL_BELOW_PA = 1e-6  # pyaga8 refuses a vacuum
_CRITICAL_Z = 0.29

# A pyaga8 object holds the state that it is working on, so threads take turns.
_TURN = threading.Lock()


def is_installed() -> bool:
    """pyaga8 has no wheel for some platforms; everything else works without it."""
    return find_spec("pyaga8") is not None


def z_aga8_detail(pressure_pa: Floats, temperature_k: Floats, gas: Gas) -> Floats:
    """AGA Report No. 8, part 1 (DETAIL). NaN where it finds no gas density."""
    return _z("aga8_detail", pressure_pa, temperature_k, gas)


def z_gerg2008(pressure_pa: Floats, temperature_k: Floats, gas: Gas) -> Floats:
    """AGA Report No. 8, part 2 (GERG-2008). NaN where it finds no gas density."""
    return _z("gerg2008", pressure_pa, temperature_k, gas)


def _z(method: str, pressure_pa: Floats, temperature_k: Floats, gas: Gas) -> Floats:
    if gas.composition is None:
        raise InputError(
            f"The Z method {method} needs the composition of the gas, which is not known. Give every "
            "entry's gas a composition in the register's gases table, or choose art41, papay or cnga."
        )
    # pyaga8 keeps its temperature terms over changes below 1e-7 K. Rounding stops a result from
    # depending on the call before it.
    pressure_pa, temperature_k = np.broadcast_arrays(pressure_pa, np.round(temperature_k, 6))
    valid = np.isfinite(pressure_pa) & np.isfinite(temperature_k) & (pressure_pa >= 0) & (temperature_k > 0)
    z = np.where(valid, 1.0, np.nan)
    real = valid & (pressure_pa > _IDEAL_BELOW_PA)
    pressure_kpa, kelvin = pressure_pa[real] / KILO, temperature_k[real]
    density_mol_l = _densities(method, gas.composition, pressure_kpa, kelvin)

    constant = _MOLAR_GAS_CONSTANT[method]
    critical_kpa = gas.critical_pressure_pa / KILO
    critical_mol_l = critical_kpa / (_CRITICAL_Z * constant * gas.critical_temperature_k)
    liquid = (kelvin < gas.critical_temperature_k) & (density_mol_l > critical_mol_l)
    # From the density, since pyaga8's own `z` is one iteration old and so not smooth.
    z[real] = np.where(liquid, np.nan, pressure_kpa / (density_mol_l * constant * kelvin))
    return z


def _densities(
    method: str, composition: tuple[float, ...], pressure_kpa: Floats, temperature_k: Floats
) -> Floats:
    # In order of temperature, so that its terms are worked out once for each zone.
    order = np.argsort(temperature_k, kind="stable")
    found = []
    with _TURN:
        state, solve = _equation(method, composition)
        for pressure, kelvin in zip(pressure_kpa[order].tolist(), temperature_k[order].tolist(), strict=True):
            state.pressure, state.temperature = pressure, kelvin
            try:
                solve()
                found.append(state.d)
            except (RuntimeError, ValueError):
                found.append(np.nan)
    density_mol_l = np.empty(len(order))
    density_mol_l[order] = found
    return density_mol_l


@lru_cache(maxsize=16)
def _equation(method: str, composition: tuple[float, ...]) -> tuple[Any, Callable[[], None]]:
    """A pyaga8 object set to the gas, and the call that finds its density."""
    try:
        import pyaga8
    except ImportError:
        raise InputError(
            f"The Z method {method} needs the Python package pyaga8, which is not installed. "
            "Install it, or choose art41, papay or cnga."
        ) from None
    mixture = pyaga8.Composition()
    for name, fraction in zip(COMPONENTS, composition, strict=True):
        setattr(mixture, name, fraction)
    state = pyaga8.Detail() if method == "aga8_detail" else pyaga8.Gerg2008()
    try:
        state.set_composition(mixture)
    except ValueError:
        raise InputError(
            f"The Z method {method} needs a composition that adds up to 100 mol %, not "
            f"{100 * sum(composition):g}. Check the register's gases table and the analysers' tags."
        ) from None
    # GERG's flag 1 makes it refuse a density at which the fluid is not stable.
    return state, state.calc_density if method == "aga8_detail" else partial(state.calc_density, 1)
