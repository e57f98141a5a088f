"""The two ways to turn the pipe's length into points: finite differences and orthogonal collocation.

Both derivatives sum by parts under their weights (Σ w f' = f(L) - f(0)), so both conserve mass.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from linepack.model.table import Flags, Floats


@dataclass(frozen=True, eq=False)
class Grid:
    position_m: Floats
    weight_m: Floats  # the length of pipe that each point stands for
    derivative: Floats  # the matrix of d/dx
    ripple: Floats  # second differences, which single out the wiggles that a grid cannot carry

    @property
    def coupling(self) -> Flags:
        """Which points each point's equations read."""
        own = np.eye(len(self.position_m), dtype=bool)
        return np.asarray(own | (self.derivative != 0) | (np.abs(self.ripple.T) @ np.abs(self.ripple) != 0))


def lines(length_m: float, points: int) -> Grid:
    """Evenly spaced points with central differences, of second order."""
    position_m = np.linspace(0, length_m, points)
    weight_m = np.full(points, position_m[1])
    weight_m[[0, -1]] /= 2
    identity = np.eye(points)
    return Grid(
        position_m,
        weight_m,
        np.asarray(np.gradient(identity, position_m[1], axis=0)),
        np.diff(identity, 2, axis=0),
    )


def collocation(length_m: float, points: int) -> Grid:
    """One polynomial through the Gauss-Lobatto-Legendre points, which crowd towards the ends."""
    degree = points - 1
    roots = np.concatenate([[-1], special.roots_jacobi(degree - 1, 1, 1)[0], [1]])
    legendre = special.eval_legendre(degree, roots)
    derivative = np.outer(legendre, 1 / legendre) / (roots[:, None] - roots + np.eye(points))
    derivative -= np.diag(derivative.sum(axis=1))
    return Grid(
        position_m=(roots + 1) * length_m / 2,
        weight_m=length_m / (degree * points * legendre**2),
        derivative=derivative * 2 / length_m,
        ripple=np.zeros((0, points)),
    )
