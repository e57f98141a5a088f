"""Sums of products whose places are known before their values."""

import numpy as np

from linepack.hydraulics.compiled import address, kernel
from linepack.hydraulics.topology import totals
from linepack.model.table import Floats, Ints


class ProductSums:
    """For each term in turn: sums[target] += one[left] × other[right]."""

    def __init__(self, size: int, target: Ints, left: Ints, right: Ints) -> None:
        self._size, self._terms = size, np.array([target, left, right], np.int32)
        self._most = self._terms.max(axis=1, initial=-1).tolist()
        assert self._terms.min(initial=0) >= 0 and self._most[0] < size

    def __call__(self, one: Floats, other: Floats) -> Floats:
        if not (library := kernel()):
            target, left, right = self._terms
            return totals(target, one.take(left) * other.take(right), self._size)
        assert len(one) > self._most[1] and len(other) > self._most[2]
        one, other = np.ascontiguousarray(one, np.float64), np.ascontiguousarray(other, np.float64)
        sums = np.zeros(self._size)
        library.add_products(self._terms.shape[1], address(self._terms), *map(address, (one, other, sums)))
        return sums
