"""How far the totals may be off."""

from dataclasses import dataclass
from math import nan

from linepack.regulation.calculation import Calculation


@dataclass(frozen=True)
class Uncertainty:
    """Half-widths of the 95 % intervals, and the line pack by AGA8. NaN where not known."""

    line_pack_sm3: float = nan
    energy_j: float = nan
    aga8_line_pack_sm3: float = nan


def uncertainty(calculation: Calculation) -> Uncertainty:
    """Not computed yet."""
    return Uncertainty()
