"""The field-unit method of TAG Pipelines' letter TAG/70/2019, in SI.

The letter prints Z + T for Z × T, and psig where V_b needs psia. Its 28.798 is π/4 × 5280/144, the
cubic feet in a mile of one-inch pipe, so in SI the formula has no constant.
"""

from dataclasses import dataclass

import numpy as np

from linepack.model.gas import Gas
from linepack.physics import constants
from linepack.physics.compressibility import cnga
from linepack.physics.pipe import mean_pressure


@dataclass(frozen=True)
class Base:
    """The conditions at which a volume of gas is stated."""

    pressure_pa: float
    temperature_k: float

    @property
    def sm3_per_m3(self) -> float:
        """Sm³ in a cubic metre at this base, for an ideal gas."""
        return (
            self.pressure_pa / constants.ATMOSPHERE_PA * constants.STANDARD_TEMPERATURE_K / self.temperature_k
        )


@dataclass(frozen=True)
class FieldLinePack:
    mean_pressure_pa: float
    mean_temperature_k: float
    z: float  # NaN where CNGA has no value
    base_volume_m3: float


def field_line_pack(
    volume_m3: float,
    pressures_pa: tuple[float, float],
    temperatures_k: tuple[float, float],
    specific_gravity: float,
    atmosphere_pa: float,
    base: Base,
) -> FieldLinePack:
    """V_b = V (T_b / P_b) P_ave / (Z T_ave), with Z by CNGA at P_ave less the atmosphere.

    Both means are 2/3 (a + b - a b / (a + b)) of absolute values, which is Art. 38 written otherwise.
    """
    ends = np.array([pressures_pa, temperatures_k])
    mean_pa, mean_k = mean_pressure(ends[:, 0], ends[:, 1]).tolist()
    z = float(cnga(mean_pa - atmosphere_pa, mean_k, specific_gravity))
    base_volume_m3 = volume_m3 * base.temperature_k / base.pressure_pa * mean_pa / (z * mean_k)
    return FieldLinePack(mean_pa, mean_k, z, base_volume_m3)


def molar_mass(specific_gravity: float) -> float:
    """kg/kmol of the gas whose relative density by Art. 40 and 43 is this gravity.

    >>> round(molar_mass(0.6), 2)
    17.38
    """
    normal_density = specific_gravity * constants.AIR_DENSITY_KG_SM3 * constants.SM3_PER_NM3
    return normal_density * constants.MOLAR_VOLUME_M3_KMOL


def gas_of_gravity(specific_gravity: float) -> Gas:
    """A sweet, dry gas known only by its gravity γ, with Standing's pseudo-critical values.

    p_cr = 677 + 15 γ - 37.5 γ² psia and T_cr = 168 + 325 γ - 12.5 γ² °R, here with SI coefficients.

    >>> gas = gas_of_gravity(0.6)  # 672.5 psia and 358.5 °R
    >>> round(gas.critical_pressure_pa / 1e5, 2), round(gas.critical_temperature_k, 1)
    (46.37, 199.2)
    """
    return Gas(
        molar_mass(specific_gravity),
        4_667_751 + 103_421 * specific_gravity - 258_553 * specific_gravity**2,
        93.3333 + 180.5556 * specific_gravity - 6.9444 * specific_gravity**2,
    )
