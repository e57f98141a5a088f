"""The linear system of one Newton step: a weighted graph Laplacian, skewed by the stations."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import qdldl
from scipy.sparse import csc_array, csc_matrix
from scipy.sparse.linalg import splu

from linepack.hydraulics.topology import totals
from linepack.model.table import Floats, Ints

# Each skew costs one more solve with the symmetric factors; past this many, a general LU is cheaper.
MOST_SKEWS_BY_UPDATE = 40


@dataclass(frozen=True, eq=False)
class Skews:
    """The unsymmetric terms: a flow of `gain` × the value at `sensed`, from `start` to `end`."""

    start: Ints
    end: Ints
    sensed: Ints
    gain: Floats


class Laplacian:
    """Vertices from `unknowns` up are held at zero. The pattern and its ordering are found once."""

    def __init__(self, unknowns: int, size: int, start: Ints, end: Ints) -> None:
        self._unknowns, self._size = unknowns, size
        low, high = np.minimum(start, end), np.maximum(start, end)
        is_loop = low == high
        self._low, self._high = np.where(is_loop, size, low), np.where(is_loop, size, high)
        inner = (high < unknowns) & ~is_loop
        diagonal_keys = np.arange(unknowns) * (unknowns + 1)
        keys, slots = np.unique(
            np.concatenate([diagonal_keys, (high * unknowns + low)[inner]]), return_inverse=True
        )
        self._diagonal_slot = slots[:unknowns]
        self._edge_slot = np.full(len(start), len(keys))
        self._edge_slot[inner] = slots[unknowns:]
        # In an upper triangle, each column ends with its diagonal.
        column_starts = np.concatenate([[0], self._diagonal_slot + 1])
        rows = keys % max(unknowns, 1)
        # qdldl takes this class and these 64-bit places as they are, and would convert others each time.
        self._upper = csc_matrix((np.zeros(len(keys)), rows, column_starts), shape=(unknowns, unknowns))
        self._upper.indices, self._upper.indptr = rows, column_starts
        self._factors: Any = None

    def solve(
        self, weight: Floats, grounding: Floats | None, right: Floats, skews: Skews | None = None
    ) -> Floats:
        """The values that drive the net outflows `right`. `grounding` adds to the diagonal."""
        unknowns, values = self._unknowns, np.zeros(self._size)
        if not unknowns:
            return values
        diagonal = totals(self._low, weight, self._size + 1) + totals(self._high, weight, self._size + 1)
        if grounding is not None:
            diagonal[: self._size] += grounding
        data = self._upper.data
        np.negative(totals(self._edge_slot, weight, len(data) + 1)[:-1], out=data)
        data[self._diagonal_slot] = diagonal[:unknowns]

        if skews is not None and len(skews.gain) > MOST_SKEWS_BY_UPDATE:
            # A network is too sparse for SuperLU's supernodes to pay.
            factors = splu(self._whole(skews), "MMD_AT_PLUS_A", diag_pivot_thresh=0.1, relax=1, panel_size=1)
            values[:unknowns] = factors.solve(right[:unknowns])
            return values
        if self._factors is None:
            self._factors = qdldl.Solver(self._upper, upper=True)
        else:
            self._factors.update(self._upper, upper=True)
        if skews is not None and len(skews.gain):
            right = right - self._skew_outflow(skews, right)
        return self.solve_again(right)

    def solve_again(self, right: Floats) -> Floats:
        """By the last symmetric factors."""
        values = np.zeros(self._size)
        values[: self._unknowns] = self._factors.solve(right[: self._unknowns])
        return values

    def _skew_outflow(self, skews: Skews, right: Floats) -> Floats:
        """What the skews carry away from each vertex at the solution (the Woodbury identity)."""
        coupling = np.eye(len(skews.gain))
        for column, (start, end) in enumerate(zip(skews.start, skews.end, strict=True)):
            unit = np.zeros(self._size)
            unit[start], unit[end] = 1.0, -1.0
            coupling[:, column] += skews.gain * self.solve_again(unit)[skews.sensed]
        unskewed = skews.gain * self.solve_again(right)[skews.sensed]
        flow = np.asarray(np.linalg.solve(coupling, unskewed), np.float64)
        return totals(skews.start, flow, self._size) - totals(skews.end, flow, self._size)

    def _whole(self, skews: Skews) -> csc_array:
        upper = self._upper
        row, column = upper.indices, np.repeat(np.arange(self._unknowns), np.diff(upper.indptr))
        off = row != column
        rows = np.concatenate([row, column[off], skews.start, skews.end])
        columns = np.concatenate([column, row[off], skews.sensed, skews.sensed])
        data = np.concatenate([upper.data, upper.data[off], skews.gain, -skews.gain])
        inner = (rows < self._unknowns) & (columns < self._unknowns)
        return csc_array((data[inner], (rows[inner], columns[inner])), shape=upper.shape)
