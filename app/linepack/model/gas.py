"""A gas, and the formulas chosen to describe it in a pipe."""

from dataclasses import dataclass
from typing import Literal

# The 21 components of AGA8 and GERG-2008, in their order.
COMPONENTS = (
    "methane", "nitrogen", "carbon_dioxide", "ethane", "propane", "isobutane", "n_butane",
    "isopentane", "n_pentane", "hexane", "heptane", "octane", "nonane", "decane", "hydrogen",
    "oxygen", "carbon_monoxide", "water", "hydrogen_sulfide", "helium", "argon",
)  # fmt: skip

DEFAULT_ISENTROPIC_EXPONENT = 1.3

ZMethod = Literal["art41", "papay", "cnga", "aga8_detail", "gerg2008"]
FrictionMethod = Literal["hofer", "colebrook", "fixed"]
LinePackMethod = Literal["art36", "art33"]


@dataclass(frozen=True)
class Gas:
    molar_mass_kg_kmol: float
    critical_pressure_pa: float
    critical_temperature_k: float
    isentropic_exponent: float = DEFAULT_ISENTROPIC_EXPONENT
    composition: tuple[float, ...] | None = None  # mole fractions, in the order of COMPONENTS


@dataclass(frozen=True)
class Formulas:
    """The choices of Art. 34. A pipe's own `z_method` and `friction_factor` come first."""

    z_method: ZMethod = "art41"
    friction_method: FrictionMethod = "hofer"
    line_pack_method: LinePackMethod = "art36"
    friction_factor: float | None = None  # Darcy, for the `fixed` method
    fixed_z: float | None = None  # studies only; it overrides every z_method
