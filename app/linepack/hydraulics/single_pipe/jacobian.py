"""The Jacobian of the pipe's equations, by differences.

SciPy's own sizes each difference by the unknown, and so drowns in rounding where the gas is at rest.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csc_array

from linepack.model.table import Flags, Floats

_NUDGE = 1e-7  # of each unknown's scale


class Jacobian:
    """Points too far apart to share an equation are nudged together."""

    def __init__(self, rates: Callable[[float, Floats], Floats], coupling: Flags, scale: Floats) -> None:
        self._rates, self._nudge = rates, _NUDGE * scale
        points, size = len(coupling), len(scale)
        apart = 2 * int(np.abs(np.subtract(*np.nonzero(coupling))).max()) + 1
        quantity, point = np.divmod(np.arange(size - 1), points)
        # The net inflow reads both ends, and each end reads the other; so each is nudged on its own.
        colour = np.select([point == 0, point == points - 1], [apart, apart + 1], point % apart)
        _, group = np.unique(quantity * (apart + 2) + colour, return_inverse=True)
        self._group = np.append(group, -1)  # no equation reads the net inflow
        at_ends = (point == 0) | (point == points - 1)
        pattern = np.tile(coupling, (3, 3)) | np.outer(at_ends, at_ends)
        self._row, self._column = np.nonzero(np.vstack([pattern, at_ends]))

    def __call__(self, time_s: float, unknowns: Floats) -> csc_array:
        nudged = (unknowns + self._nudge * (self._group == group) for group in range(self._group.max() + 1))
        changes = np.array([self._rates(time_s, each) for each in nudged]) - self._rates(time_s, unknowns)
        slopes = changes[self._group[self._column], self._row] / self._nudge[self._column]
        return csc_array((slopes, (self._row, self._column)), shape=(len(unknowns), len(unknowns)))
