"""Properties of a gas and of a mixture (Art. 29, 30, 39, 40, 43)."""

import numpy as np

from linepack.errors import NoResultError
from linepack.model.gas import COMPONENTS, Gas
from linepack.model.network import Gases
from linepack.model.table import Floats
from linepack.physics import constants

# Molar mass (kg/kmol) as in AGA8; critical pressure (bar) and temperature (K) of each pure fluid.
_COMPONENT_DATA = {
    "methane": (16.043, 45.99, 190.56),
    "nitrogen": (28.0135, 33.96, 126.19),
    "carbon_dioxide": (44.010, 73.77, 304.13),
    "ethane": (30.070, 48.72, 305.32),
    "propane": (44.097, 42.51, 369.89),
    "isobutane": (58.123, 36.29, 407.81),
    "n_butane": (58.123, 37.96, 425.13),
    "isopentane": (72.150, 33.78, 460.35),
    "n_pentane": (72.150, 33.70, 469.70),
    "hexane": (86.177, 30.34, 507.82),
    "heptane": (100.204, 27.36, 540.13),
    "octane": (114.231, 24.97, 569.32),
    "nonane": (128.258, 22.81, 594.55),
    "decane": (142.285, 21.03, 617.70),
    "hydrogen": (2.0159, 12.96, 33.15),
    "oxygen": (31.9988, 50.43, 154.58),
    "carbon_monoxide": (28.010, 34.94, 132.86),
    "water": (18.0153, 220.64, 647.10),
    "hydrogen_sulfide": (34.082, 90.00, 373.10),
    "helium": (4.0026, 2.28, 5.20),
    "argon": (39.948, 48.63, 150.69),
}
_COMPONENT_TABLE = np.array([_COMPONENT_DATA[name] for name in COMPONENTS]) * (1, constants.PA_PER_BAR, 1)


def kay_properties(composition: Floats) -> Floats:
    """Molar mass, critical pressure and critical temperature as mole-weighted means (Kay's rule).

    The last axis holds the mole fractions going in, and the three properties coming out.

    >>> kay_properties(np.eye(len(COMPONENTS))[0]).tolist()
    [16.043, 4599000.0, 190.56]
    """
    return np.asarray((composition[..., None] * _COMPONENT_TABLE).sum(axis=-2))


def mix(gases: Gases, weights: Floats) -> Gas:
    """The mean of the gases by standard volume (Art. 29 c). Only positive weights count.

    The mixture's composition is known only if that of every gas in it is.
    """
    if not (weights > 0).any():
        raise NoResultError("No gas enters the system, so there is no mixture to describe.")
    used = gases.take(weights > 0)
    share = weights[weights > 0] / weights[weights > 0].sum()
    composition = (share[:, None] * used.composition).sum(axis=0)
    return Gas(
        molar_mass_kg_kmol=float((share * used.molar_mass_kg_kmol).sum()),
        critical_pressure_pa=float((share * used.critical_pressure_pa).sum()),
        critical_temperature_k=float((share * used.critical_temperature_k).sum()),
        isentropic_exponent=float((share * used.isentropic_exponent).sum()),
        composition=None if np.isnan(composition).any() else tuple(composition.tolist()),
    )


def normal_density(gas: Gas) -> float:
    """kg/m³ at 0 °C (Art. 40): ρ_n = M / 22.414."""
    return gas.molar_mass_kg_kmol / constants.MOLAR_VOLUME_M3_KMOL


def standard_density(gas: Gas) -> float:
    """kg/m³ at 15 °C: ρ_s = ρ_n × 273.15 / 288.15. The Order prints no formula; this is the ideal gas.

    >>> round(standard_density(Gas(16.043, 45.99e5, 190.56)), 4)
    0.6785
    """
    return normal_density(gas) / constants.SM3_PER_NM3


def gas_constant(gas: Gas) -> float:
    """J/(kg K) (Art. 39): R_g = 8314 / (22.414 ρ_n).

    >>> round(gas_constant(Gas(16.043, 45.99e5, 190.56)), 1)
    518.2
    """
    return constants.GAS_CONSTANT_J_KMOL_K / (constants.MOLAR_VOLUME_M3_KMOL * normal_density(gas))


def relative_density(gas: Gas) -> float:
    """Against air (Art. 43): δ = ρ_s / 1.225."""
    return standard_density(gas) / constants.AIR_DENSITY_KG_SM3


def density(pressure_pa: Floats, temperature_k: Floats, z: Floats, gas: Gas) -> Floats:
    """kg/m³ at working conditions (Art. 30(5)): ρ = p / (Z R_g T)."""
    return pressure_pa / (z * gas_constant(gas) * temperature_k)
