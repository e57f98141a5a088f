"""The Darcy friction factor (Art. 34, 44, 45)."""

from collections.abc import Callable

import numpy as np

from linepack.model.table import Floats, nan_unless
from linepack.physics.constants import VISCOSITY_PA_S

LAMINAR_BELOW = 2000.0
TURBULENT_ABOVE = 4000.0
LAMINAR_CONSTANT = 64.0
_LN_10 = float(np.log(10))
_COLEBROOK_STEPS = 3  # of Newton's method from Hofer's value, which reach full precision

# (Re, k/D) -> (λ, d ln λ / d ln Re); solvers need the slope.
Turbulent = Callable[[Floats, Floats], tuple[Floats, Floats]]


def reynolds(flow_sm3_s: Floats | float, diameter_m: Floats, standard_density_kg_m3: float) -> Floats:
    """Art. 45: Re = 4 ρ_s |Q| / (π μ D)."""
    return np.asarray(4 * standard_density_kg_m3 * np.abs(flow_sm3_s) / (np.pi * VISCOSITY_PA_S * diameter_m))


def hofer(re: Floats, relative_roughness: Floats) -> tuple[Floats, Floats]:
    """Art. 44, in its second form; the first is the same with its constants rounded.

    λ = 1 / (2 lg(4.518/Re × lg(Re/7) + k/(3.71 D)))²

    >>> round(float(hofer(1e7, 1e-4)[0]), 5)
    0.0122
    """
    factor, lg, argument, lg_argument = _hofer(re, relative_roughness / 3.71)
    return factor, 2 * 4.518 * (lg - 1 / _LN_10) / (re * argument * lg_argument * _LN_10)


def _hofer(re: Floats, by_roughness: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """λ, and the parts of it that its slope needs."""
    lg = np.log10(re / 7)
    argument = 4.518 / re * lg + by_roughness
    lg_argument = np.log10(nan_unless(argument < 1, argument))  # no pipe is that rough
    return 0.25 / lg_argument**2, lg, argument, lg_argument


def colebrook(re: Floats, relative_roughness: Floats) -> tuple[Floats, Floats]:
    """Colebrook-White, of which Art. 44 is an explicit approximation.

    1/√λ = -2 lg(2.51/(Re √λ) + k/(3.71 D))

    Some sources have 3.7; this keeps the 3.71 of Art. 44.

    >>> round(float(colebrook(4000.0, 0.0)[0]), 6)
    0.039907
    """
    by_roughness = relative_roughness / 3.71
    root = _hofer(re, by_roughness)[0] ** -0.5
    for _ in range(_COLEBROOK_STEPS):
        argument = 2.51 * root / re + by_roughness
        gain = 2 * 2.51 / (re * argument * _LN_10)
        root -= (root + 2 * np.log10(argument)) / (1 + gain)
    return root**-2, -2 * gain / (1 + gain)


TURBULENT_FORMULAS: dict[str, Turbulent] = {"hofer": hofer, "colebrook": colebrook}


def friction_factor(re: Floats, relative_roughness: Floats, turbulent: Turbulent) -> tuple[Floats, Floats]:
    """λ and d ln λ / d ln Re for Re > 0: 64/Re below 2000, turbulent above 4000, a straight line between.

    >>> friction_factor(np.array([1000.0]), np.array([1e-4]), hofer)[0].tolist()
    [0.064]
    """
    factor, slope = turbulent(np.maximum(re, TURBULENT_ABOVE), relative_roughness)
    slow = np.flatnonzero(re < TURBULENT_ABOVE)
    if slow.size:
        re, start = re[slow], LAMINAR_CONSTANT / LAMINAR_BELOW
        gradient = (factor[slow] - start) / (TURBULENT_ABOVE - LAMINAR_BELOW)
        laminar = re < LAMINAR_BELOW
        factor[slow] = own = np.where(laminar, LAMINAR_CONSTANT / re, start + gradient * (re - LAMINAR_BELOW))
        slope[slow] = np.where(laminar, -1.0, gradient * re / own)
    return factor, slope
