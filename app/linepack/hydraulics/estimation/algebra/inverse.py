"""The diagonal of Z = ((I + L) D (I + L)ᵀ)⁻¹ by Takahashi's recurrence. It needs Z only on the pattern of L.

For columns J with the later rows S, and M = L_SJ (I + L_JJ)⁻¹:

    Z_SJ = -Z_SS M        Z_JJ = (I + L_JJ)⁻ᵀ D⁻¹ (I + L_JJ)⁻¹ - Mᵀ Z_SJ

Near the root of the elimination tree, the columns are few and long, and are taken in dense blocks.
Near its leaves they are many, short and independent, and are taken a level of the tree at a time,
or one by one in the compiled kernel.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dtrtri
from scipy.sparse import csr_array

from linepack.hydraulics.compiled import address, kernel
from linepack.hydraulics.estimation.algebra.products import ProductSums
from linepack.model.table import Floats, Ints

_BLOCK = 48
_MOST_LEVELS, _LONGEST_IN_LEVEL, _FEWEST_IN_LEVEL = 24, 32, 16
_FEWEST_FOR_LEVELS = 1000  # columns; fewer are taken in blocks as they come


@dataclass(frozen=True, eq=False)
class _Block:
    columns: Ints
    height: int  # its own and its later rows
    places: Ints  # of their entries, in the flattened block
    children: list[tuple[int, Ints]]  # each block whose later rows all lie here, and where


@dataclass(frozen=True, eq=False)
class _Level:
    columns: Ints
    entries: Ints
    column: Ints  # of each entry, in `columns`
    sums: ProductSums  # for each entry, of the entries of its column, each times the place in Z that it meets


class SelectedInverse:
    """The plan for one pattern of L. Z is kept in the order of L's entries, followed by its diagonal."""

    def __init__(self, starts: Ints, rows: Ints, *, by_levels: bool) -> None:
        self._starts, self._rows = starts, rows.astype(np.int32, copy=False)
        self._counts = counts = np.diff(starts)
        size = len(counts)
        by_levels = by_levels and size >= _FEWEST_FOR_LEVELS
        is_left = np.ones(size, bool)
        parent = np.full(size, size)
        parent[counts > 0] = self._rows[self._starts[:-1][counts > 0]]
        self._leaves: list[Ints] = []  # of each level, from the highest
        for _ in range(_MOST_LEVELS if by_levels else 0):
            is_leaf = is_left & (np.bincount(parent[is_left], minlength=size + 1)[:size] == 0)
            leaves = np.flatnonzero(is_leaf & (counts <= _LONGEST_IN_LEVEL))
            if len(leaves) < _FEWEST_IN_LEVEL:
                break
            is_left[leaves] = False
            self._leaves.insert(0, leaves)
        self._below, top = np.flatnonzero(~is_left)[::-1].astype(np.int32), np.flatnonzero(is_left)
        if by_levels:
            self._blocks = self._blocks_of(_subtrees(top, parent, counts))
        else:
            self._blocks = self._blocks_of([top[at : at + _BLOCK] for at in range(0, size, _BLOCK)])

    def _entries(self, columns: Ints) -> tuple[Ints, Ints]:
        """Of these columns, each with the position of its column among them."""
        counts = self._counts[columns]
        return _ranges(self._starts[columns], counts), np.repeat(np.arange(len(columns)), counts)

    @cached_property
    def _levels(self) -> list[_Level]:
        size = len(self._counts)
        place = csr_array(
            (np.arange(len(self._rows), dtype=np.int32), self._rows, self._starts), (size, size)
        )
        return [self._level(columns, place) for columns in self._leaves]

    def _level(self, columns: Ints, place: csr_array) -> _Level:
        entries, column = self._entries(columns)
        counts = self._counts[columns][column]
        partner, rows = _ranges(np.searchsorted(column, column), counts), self._rows[entries]
        one, other = np.repeat(rows, counts), rows[partner]
        met = len(self._rows) + one.astype(np.int64)
        if len(one):
            met = np.where(one == other, met, place[np.minimum(one, other), np.maximum(one, other)])
        # Neighbouring terms go to different sums, so that none waits for the one before it.
        sums = ProductSums(len(entries), partner, met, np.repeat(entries, counts))
        return _Level(columns, entries, column, sums)

    def _blocks_of(self, groups: list[Ints]) -> list[_Block]:
        """Each block's rows are closed so that its later rows all lie among its parent's."""
        blocks: list[_Block] = []
        waiting: dict[int, list[tuple[int, Ints]]] = {}
        block_of = np.empty(len(self._counts), np.int64)
        for number, own in enumerate(groups):
            block_of[own] = number
        for number, own in enumerate(groups):
            children = waiting.pop(number, [])
            entries, column = self._entries(own)
            rows = self._rows[entries]
            front = np.unique(np.concatenate([own, rows, *(later for _, later in children)]))
            within = [(child, np.searchsorted(front, later)) for child, later in children]
            places = np.searchsorted(front, rows) * len(own) + column
            blocks.append(_Block(own, len(front), places.astype(np.int32), within))
            if len(later := front[len(own) :]):
                waiting.setdefault(int(block_of[later[0]]), []).append((number, later))
        return blocks

    def diagonal(self, lower: Floats, pivots: Floats) -> Floats:
        """`lower` holds the entries of L."""
        found = np.empty(len(lower) + len(pivots))
        diagonal = found[len(lower) :]
        later_inverse: dict[int, Floats] = {}
        for number, block in reversed(list(enumerate(self._blocks))):
            width = len(block.columns)
            dense = np.eye(block.height, width)
            entries = _ranges(self._starts[block.columns], self._counts[block.columns])
            places = block.places.astype(np.intp)
            dense.ravel()[places] = lower[entries]
            own = dtrtri(dense[:width], lower=1, unitdiag=1)[0]
            reach = dense[width:] @ own
            inverse = np.empty((block.height, block.height))
            inverse[width:, width:] = later_inverse.pop(number, 0.0)
            cross = -(inverse[width:, width:] @ reach)
            inverse[width:, :width], inverse[:width, width:] = cross, cross.T
            inverse[:width, :width] = (own.T / pivots[block.columns]) @ own - reach.T @ cross
            diagonal[block.columns] = inverse.diagonal()[:width]
            found[entries] = inverse[:, :width].take(places)
            for child, wanted in block.children:
                later_inverse[child] = inverse.take(wanted, axis=0).take(wanted, axis=1)
        if library := kernel():
            pattern = self._below, self._starts.astype(np.int32), self._rows
            library.invert_columns(
                len(self._below), *map(address, pattern), *map(address, (lower, pivots, found, diagonal))
            )
            return diagonal
        for level in self._levels:
            sums = level.sums(found, lower)
            found[level.entries] = -sums
            added = np.bincount(level.column, sums * lower[level.entries], len(level.columns))
            diagonal[level.columns] = 1 / pivots[level.columns] + added
        return diagonal


def _subtrees(columns: Ints, parent: Ints, counts: Ints) -> list[Ints]:
    """Connected pieces of the tree, each after those below it. Each has only its root's later rows."""
    pieces: list[list[int]] = []
    piece_of: dict[int, list[int]] = {}
    for column, above in zip(columns[::-1].tolist(), parent[columns[::-1]].tolist(), strict=True):
        piece = piece_of.get(above)
        if piece is None or len(piece) >= max(_BLOCK, counts[piece[0]] // 4):
            pieces.append(piece := [])
        piece.append(column)
        piece_of[column] = piece
    return [np.array(piece[::-1]) for piece in reversed(pieces)]


def _ranges(starts: Ints, counts: Ints) -> Ints:
    """The ranges of these lengths from these starts, end to end."""
    return np.asarray((starts + counts - counts.cumsum()).repeat(counts) + np.arange(counts.sum()))
