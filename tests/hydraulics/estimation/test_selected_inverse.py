import numpy as np
import pytest

from linepack.hydraulics.estimation.algebra.normal import NormalEquations


@pytest.mark.slow
@pytest.mark.parametrize("width", [1, 9, 36])
def test_variances_are_those_of_the_dense_inverse(width):
    """A lattice with gaps. The widest has levels below its blocks, and later fits reuse solver and plan."""
    random, node = np.random.default_rng(width), np.arange(width * width).reshape(width, width)
    ends = np.hstack([[node[:-1].ravel(), node[1:].ravel()], [node[:, :-1].ravel(), node[:, 1:].ravel()]])
    ends = ends[:, random.random(ends.shape[1]) < 0.8]
    row, column = np.tile(np.arange(ends.shape[1]), 2), ends.ravel()
    fits = []
    for _ in range(3):
        entries, own = random.normal(size=len(row)), random.uniform(0.01, 1, node.size)
        dense = np.zeros((ends.shape[1], node.size))
        dense[row, column] = entries
        normal = NormalEquations(row, column, node.size)
        normal.factor(entries, np.ones(len(dense)), own)
        fits = [*fits[-1:], (normal, np.linalg.inv(dense.T @ dense + np.diag(own)).diagonal())]
        for each, expected in fits:
            np.testing.assert_allclose(each.variances(), expected, rtol=1e-9)
