"""The normal equations of a sparse least-squares problem: solutions, and each unknown's variance."""

from copy import copy
from functools import lru_cache
from typing import Self

import numpy as np
from scipy.sparse import csc_array

from linepack.hydraulics.estimation.algebra.factors import Factoriser, Factors
from linepack.hydraulics.estimation.algebra.inverse import SelectedInverse
from linepack.hydraulics.estimation.algebra.products import ProductSums
from linepack.model.table import Floats, Ints

# Added to the diagonal, as a share of it. It keeps the matrix definite in floating point, and leaves
# an unknown that nothing determines with a variance far past every bound. It damps steps, not values,
# so it does not move the point that the steps converge to.
_DAMPING = 1e-13
_NO_WEIGHT = 1e-60  # of an unknown that appears nowhere
_LARGE = 30_000  # unknowns
# A reading with a smaller share of its variance left in its residual is checked by nothing.
LEAST_REDUNDANCY = 1e-9


class _Pattern:
    """What depends only on where the entries of J lie. Fits of one network share it, from day to day too."""

    def __init__(self, row: Ints, column: Ints, size: int) -> None:
        left, right = _pairs_in_rows(row, column)
        diagonal = np.arange(size) * (size + 1)
        keys = np.concatenate([diagonal, column[right] * size + column[left]])
        places, place = np.unique(keys, return_inverse=True)
        self.diagonal, place = place[:size].copy(), place[size:]
        self._starts, self._rows = (
            np.searchsorted(places, np.arange(size + 1) * size).astype(np.int32),
            (places % size).astype(np.int32),
        )
        self.products = ProductSums(len(places), place, right, left)  # the upper triangle of G
        self._factoriser: Factoriser | None = None
        self._inverses: dict[bool, SelectedInverse] = {}

    def factor(self, values: Floats) -> Factors:
        if self._factoriser is None:
            self._factoriser = Factoriser(csc_array((values, self._rows, self._starts)))
        return self._factoriser.factor(values)

    def by_unknown(self, by_pivot: Floats) -> Floats:
        assert self._factoriser
        found = np.empty(len(by_pivot))
        found[self._factoriser.order] = by_pivot
        return found

    def inverse(self, by_levels: bool) -> SelectedInverse:
        assert self._factoriser
        if by_levels not in self._inverses:
            starts, rows = self._factoriser.starts, self._factoriser.rows
            self._inverses[by_levels] = SelectedInverse(starts, rows, by_levels=by_levels)
        return self._inverses[by_levels]


def _pattern(row: bytes, column: bytes, size: int) -> _Pattern:
    return _Pattern(np.frombuffer(row, np.int64), np.frombuffer(column, np.int64), size)


_kept_small, _kept_large = lru_cache(maxsize=3)(_pattern), lru_cache(maxsize=1)(_pattern)


class NormalEquations:
    """G = Jᵀ diag(row_weight) J + diag(own_weight), for Jacobians J of one pattern."""

    def __init__(self, row: Ints, column: Ints, size: int, *, by_levels: bool = True) -> None:
        """`row` and `column` place the entries of J. No place may come twice."""
        self._row, self._size, self._by_levels = row, size, by_levels
        kept = _kept_large if self.is_large else _kept_small
        self._pattern = kept(*(each.astype(np.int64).tobytes() for each in (row, column)), size)
        self._values: Floats | None = None
        self._held: Factors | None = None

    @property
    def is_large(self) -> bool:
        return self._size > _LARGE

    def unfactored(self) -> Self:
        """The same pattern, with a factorisation of its own."""
        other = copy(self)
        other._values = other._held = None
        return other

    def factor(self, entries: Floats, row_weight: Floats, own_weight: Floats) -> None:
        self._values = values = self._pattern.products(entries, entries * row_weight[self._row])
        diagonal = self._pattern.diagonal
        values[diagonal] = np.maximum(values[diagonal] * (1 + _DAMPING) + own_weight, _NO_WEIGHT)
        if self._held:
            self._held.update(values)

    @property
    def _factors(self) -> Factors:
        assert self._values is not None
        self._held = self._held or self._pattern.factor(self._values)
        return self._held

    def make_room(self) -> None:
        """Let the factors go. They are found again if they are needed."""
        self._held = None

    def solve(self, right_side: Floats) -> Floats:
        return self._factors.solve(right_side)

    def covariance_with(self, unknown: int) -> Floats:
        unit = np.zeros(self._size)
        unit[unknown] = 1.0
        return np.nan_to_num(self.solve(unit))

    def log_pivots(self) -> Floats:
        """For each unknown. They sum to ln det G."""
        return self._pattern.by_unknown(np.log(np.abs(self._factors.parts()[1])))

    def variances(self) -> Floats:
        """The diagonal of G⁻¹, for about the cost of a few factorisations."""
        pattern, parts = self._pattern, self._factors.parts()
        return pattern.by_unknown(pattern.inverse(self._by_levels).diagonal(*parts))


class Deletions:
    """The readings' residuals and their variances, as if the fit were redone without some of them."""

    def __init__(self, residual: Floats, variance: Floats, own_variance: Floats, most: int) -> None:
        self.residual, self.variance, self._own = residual.copy(), variance.copy(), own_variance
        self._taken, self._count = np.empty((most, len(residual))), 0
        self.saved = 0.0  # how much they took from -2 ln of the readings' likelihood

    def sizes(self) -> Floats:
        """The normalised residuals."""
        is_checked = self.variance > LEAST_REDUNDANCY * self._own
        return np.abs(self.residual) / np.sqrt(np.where(is_checked, self.variance, np.inf))

    def take_out(self, reading: int, covariance: Floats) -> None:
        """`covariance` is between its unknown and each reading's."""
        residual, variance, taken, count = self.residual, self.variance, self._taken, self._count
        self.saved += residual[reading] ** 2 / variance[reading] + np.log(
            self._own[reading] / variance[reading]
        )
        shared = -covariance - taken[:count, reading] @ taken[:count]
        # No correlation exceeds one, whatever rounding says.
        most = np.sqrt(variance.clip(min=0.0))
        taken[count] = np.clip(shared / most[reading], -most, most)
        residual -= taken[count] * residual[reading] / most[reading]
        variance -= taken[count] ** 2
        self._count += 1


def _pairs_in_rows(row: Ints, column: Ints) -> tuple[Ints, Ints]:
    """Every pair of entries that share a row, the one in the lower column first."""
    order = np.lexsort((column, row))
    count = np.searchsorted(row[order], row[order], side="right") - np.arange(len(row))
    left = np.repeat(np.arange(len(row)), count)
    right = left + np.arange(len(left)) - np.repeat(np.cumsum(count) - count, count)
    return order[left], order[right]
