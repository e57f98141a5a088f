"""Factors (I + L) D (I + L)ᵀ of many symmetric matrices that have one pattern.

qdldl finds the ordering and factors the first. The compiled kernel takes over only if it gives that
matrix's very bits, so whether it is installed shows in the speed alone.

They part only at a pivot of exactly zero, which the damping of the normal equations keeps away: qdldl
then stops, and the kernel leaves that island without a finite solution.
"""

from collections import deque
from copy import copy
from typing import Protocol
from weakref import finalize

import numpy as np
import qdldl
from scipy.sparse import csc_array

from linepack.hydraulics.compiled import kernel
from linepack.hydraulics.estimation.algebra.planned import CompiledFactors, Plan
from linepack.model.table import Floats

_MOST_IDLE = 6
_FEWEST_COMPILED = 200  # unknowns; with fewer, two ways of rounding might agree by chance


class Factors(Protocol):
    def update(self, values: Floats) -> None:
        """Factor another matrix, given by the entries of its upper triangle."""

    def solve(self, right_side: Floats) -> Floats: ...

    def parts(self) -> tuple[Floats, Floats]:
        """The entries of L and of D, until the next update."""


class Factoriser:
    def __init__(self, upper: csc_array) -> None:
        """`upper` is the upper triangle of the first matrix."""
        solver, ones = qdldl.Solver(upper, upper=True), np.ones(upper.shape[0])
        (lower, pivots, self.order), solution = solver.factors(), solver.solve(ones)
        self.starts, self.rows = lower.indptr, lower.indices  # the pattern of L, by columns
        self._upper, self._plan = upper, None
        self._idle = deque([solver], _MOST_IDLE)  # with their ordering found
        del solver
        if len(pivots) >= _FEWEST_COMPILED and (library := kernel()):
            self._idle.clear()  # to make room
            plan = Plan(library, upper, lower, self.order)
            ours = CompiledFactors(plan, upper.data)
            # A build of qdldl may fuse its products, as is usual on ARM.
            if all(map(np.array_equal, (*ours.parts(), ours.solve(ones)), (lower.data, pivots, solution))):
                self._plan = plan

    def factor(self, values: Floats) -> Factors:
        if self._plan:
            return CompiledFactors(self._plan, values)
        return _LibraryFactors(self._upper, self._idle, values)


class _LibraryFactors:
    def __init__(self, upper: csc_array, idle: deque[qdldl.Solver], values: Floats) -> None:
        self._upper = copy(upper)
        self._upper.data = values
        try:
            self._solver = idle.pop()
            self.update(values)
        except IndexError:
            self._solver = qdldl.Solver(self._upper, upper=True)
        finalize(self, idle.append, self._solver)

    def update(self, values: Floats) -> None:
        self._upper.data = values
        self._solver.update(self._upper, upper=True)

    def solve(self, right_side: Floats) -> Floats:
        return np.asarray(self._solver.solve(right_side))

    def parts(self) -> tuple[Floats, Floats]:
        lower, pivots, _ = self._solver.factors()
        return lower.data, np.asarray(pivots)
