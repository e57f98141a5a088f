"""Factors by the compiled kernel."""

import ctypes

import numpy as np
from scipy.sparse import csc_array

from linepack.hydraulics.compiled import address
from linepack.model.table import Floats, Ints

_LANES, _SWEEP_WORDS = 4, 3  # as in kernel.c


class Plan:
    """The order of every operation, for the patterns of these matrices."""

    def __init__(self, library: ctypes.CDLL, upper: csc_array, lower: csc_array, order: Ints) -> None:
        self.library, self.size, self.given, self.entries = library, len(order), upper.nnz, lower.nnz
        place = np.empty(self.size, np.int32)
        place[order] = np.arange(self.size)
        one, other = place[upper.indices], np.repeat(place, np.diff(upper.indptr))
        row = np.maximum(one, other)
        by_row = np.argsort(row, kind="stable")
        columns = np.minimum(one, other)[by_row]
        given = (
            order,
            self._starts(row),
            columns,
            by_row,
            lower.indptr,
            lower.indices,
            self._starts(lower.indices),
        )
        # Pages that are never written take no memory.
        room = lower.nnz, self.size // _LANES + 2, _SWEEP_WORDS * lower.nnz
        self._arrays = [np.ascontiguousarray(each, np.int32) for each in given]
        self._arrays += [np.zeros(count, np.int32) for count in room]
        self.fields = (ctypes.c_void_p * (1 + len(self._arrays)))(self.size, *map(address, self._arrays))
        zeros = np.zeros(2 * self.size, np.int32)
        library.plan(self.fields, address(zeros))

    def _starts(self, rows: Ints) -> Ints:
        return np.append(0, np.cumsum(np.bincount(rows, minlength=self.size)))


class CompiledFactors:
    def __init__(self, plan: Plan, values: Floats) -> None:
        self._plan, size = plan, plan.size
        self._lower, self._pivots, self._inverses = np.empty(plan.entries), np.empty(size), np.empty(size)
        self._filled, self._zeros = np.empty(size, np.int32), np.zeros(_LANES * (size + 2 * _LANES))
        self.update(values)

    def update(self, values: Floats) -> None:
        values = np.ascontiguousarray(values, np.float64).reshape(self._plan.given)
        arrays = values, self._lower, self._pivots, self._inverses, self._filled, self._zeros
        self._plan.library.factor(self._plan.fields, *map(address, arrays))

    def solve(self, right_side: Floats) -> Floats:
        solution = np.array(right_side, np.float64).reshape(self._plan.size)
        arrays = self._lower, self._inverses, solution, np.empty_like(solution)
        self._plan.library.solve(self._plan.fields, *map(address, arrays))
        return solution

    def parts(self) -> tuple[Floats, Floats]:
        return self._lower, self._pivots
