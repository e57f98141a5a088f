"""Every choice that can change a record. It is stored with each one."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal, Self, get_args

from linepack.model.gas import Formulas

# Raise it with any change that gives other figures from the same inputs.
METHOD_VERSION = 1

Fallback = Literal["window", "redundant", "art42", "model", "last_good"]
FALLBACKS: tuple[Fallback, ...] = get_args(Fallback)


@dataclass(frozen=True)
class Method:
    formulas: Formulas = Formulas()
    fallbacks: tuple[Fallback, ...] = FALLBACKS  # tried in this order; one left out is never used
    window_minutes: float = 15.0  # either side of 07:00
    last_good_minutes: float = 120.0
    frozen_hours: float = 6.0
    cross_check: bool = True  # run the network model even where every pipe is measured
    aga8: bool = True  # give the AGA8 line pack beside the legal one
    version: int = METHOD_VERSION

    def to_dict(self) -> dict[str, Any]:
        flat = asdict(self)
        formulas = flat.pop("formulas")
        del formulas["fixed_z"]
        return {**formulas, **flat, "fallbacks": list(self.fallbacks)}

    @classmethod
    def from_dict(cls, flat: Mapping[str, Any]) -> Self:
        rest = {**flat, "fallbacks": tuple(flat["fallbacks"])}
        formulas = {name: rest.pop(name) for name in asdict(Formulas()) if name in rest}
        return cls(Formulas(**formulas), **rest)
