"""The gas in a pipe as the integral of its density, with elevation and the local Z (Art. 30-33)."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from linepack.model.gas import Gas
from linepack.model.table import Floats
from linepack.physics import pipe

_POINTS = 16
_PASSES = 6  # each gains over a digit; a fixed number keeps a pipe's result free of its neighbours'


def _quadrature() -> tuple[Floats, Floats]:
    """Weights over x/L from 0 to 1, and the matrix that integrates from 0 up to each point.

    Gauss points in t, with x/L = (2 + 3t - t³)/4. That crowds them at the ends, where the pressure
    of a hard-driven pipe falls like a square root.
    """
    t, weights = legendre.leggauss(_POINTS)
    stretch = 0.75 * (1 - t**2)
    to_series = legendre.legvander(t, _POINTS - 1).T * weights * (np.arange(_POINTS)[:, None] + 0.5)
    running = legendre.legval(t, legendre.legint(to_series, lbnd=-1)).T
    return weights * stretch, running * stretch


_WEIGHTS, _RUNNING = _quadrature()


def integrated_line_pack(
    volume_m3: Floats,
    inlet_pa: Floats,
    outlet_pa: Floats,
    rise_m: Floats,
    temperature_k: Floats,
    gas: Gas,
    z_at: Callable[[Floats], Floats],
) -> Floats:
    """Sm³ in each pipe (Art. 33): LP_i = A/ρ_s ∫ p / (Z(p) R_g T) dx, on an even slope.

    Without its inertia term, Art. 30(4) is linear in p² once Z(x) is given:

        p² exp(S) = (1 - φ) p1² + φ p2² exp(S(L))

    where S = 2 ∫ g sin α / (Z R_g T) dx is the weight of the gas, and φ is the share of ∫ Z exp(S) dx
    up to x. Flow and friction are the same all along a pipe, so they drop out. Z(x) is found by
    repeating this from the Z of the mean pressure.
    """
    z = np.tile(z_at(pipe.mean_pressure(inlet_pa, outlet_pa)), (_POINTS, 1))
    for _ in range(_PASSES):
        head, whole_head = _integrals(2 * pipe.head_exponent(rise_m, temperature_k, z, gas))
        drag, whole_drag = _integrals(z * np.exp(head))
        share = drag / whole_drag
        squared = (1 - share) * inlet_pa**2 + share * outlet_pa**2 * np.exp(whole_head)
        pressure_pa = np.sqrt(squared * np.exp(-head))
        z = np.array([z_at(at_point) for at_point in pressure_pa])
    return _integrals(pipe.line_pack(volume_m3, pressure_pa, temperature_k, z, gas))[1]


def _integrals(values: Floats) -> tuple[Floats, Floats]:
    """Over x/L, up to each point and over the whole pipe. Not by BLAS, whose last digit varies."""
    return np.einsum("ij,jp->ip", _RUNNING, values), np.einsum("j,jp->p", _WEIGHTS, values)
