"""The compiled kernel must give the very bits of the libraries that it stands in for."""

import ctypes
import platform
from contextlib import contextmanager
from unittest.mock import Mock

import numpy as np
import pytest
import qdldl
from scipy.sparse import block_diag, csc_array, eye_array, random_array, triu

from bench.metered import metered_grid
from linepack.hydraulics import compiled
from linepack.hydraulics.estimation.algebra import normal, planned
from linepack.hydraulics.estimation.algebra.factors import Factoriser
from linepack.hydraulics.estimation.algebra.products import ProductSums
from linepack.hydraulics.topology import components
from linepack.ledger.parts import Parts
from linepack.model.method import Method
from linepack.regulation.daily.publishing import compute_record
from tests.support.metering import snapshot_of
from tests.support.paths import program

unfused = pytest.mark.skipif(platform.machine() != "x86_64", reason="Here qdldl may fuse its products")


@pytest.fixture(autouse=True)
def is_compiled():
    program(["cc"], "There is no C compiler, so the kernel is not built")
    assert compiled.kernel(), "The kernel is not built from this source. Install linepack again."


@contextmanager
def without_kernel():
    caches = compiled.kernel, normal._kept_small, normal._kept_large
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ctypes, "CDLL", Mock(side_effect=OSError))
        try:
            for cache in caches:
                cache.cache_clear()
            yield
        finally:
            for cache in caches:
                cache.cache_clear()


def matrix(size, per_row, random):
    """The upper triangle of a definite matrix, whose entries span many orders of magnitude."""
    root = random_array((size, size), density=min(per_row / size, 1), rng=random).tocsc()
    root.data = random.normal(size=root.nnz) * 10.0 ** random.integers(-4, 4, root.nnz)
    return csc_array(triu(root @ root.T + eye_array(size)))


def by_both(upper, values):
    solver = qdldl.Solver(upper, upper=True)
    lower, _, order = solver.factors()
    ours = planned.CompiledFactors(planned.Plan(compiled.kernel(), upper, lower, order), upper.data)
    ours.update(values)
    solver.update(csc_array((values, upper.indices, upper.indptr)), upper=True)
    return ours, solver


@unfused
@pytest.mark.parametrize("per_row", [0, 1, 2, 4, 30])
def test_factors_and_solutions_are_those_of_qdldl(per_row):
    random = np.random.default_rng(per_row)
    for size in (*range(1, 14), *random.integers(14, 300, 8).tolist()):
        upper, right = matrix(size, per_row, random), random.normal(size=size)
        ours, theirs = by_both(upper, upper.data * random.uniform(1, 1 + 1e-9, upper.nnz))
        lower, pivots, _ = theirs.factors()
        for found, expected in zip(
            (*ours.parts(), ours.solve(right)), (lower.data, pivots, theirs.solve(right)), strict=True
        ):
            np.testing.assert_array_equal(found, expected)


@unfused
@pytest.mark.parametrize("wild", [np.nan, np.inf])
def test_an_island_that_diverges_leaves_the_others_alone(wild):
    random = np.random.default_rng(0)
    for sizes in random.integers(1, 12, (40, 3)).tolist():
        upper = csc_array(block_diag([matrix(size, 2, random) for size in sizes]))
        is_sound = np.repeat([True, False, True], sizes)
        ours, _ = by_both(upper, np.where(is_sound[upper.indices], upper.data, wild))
        right = random.normal(size=len(is_sound))
        expected = qdldl.Solver(upper, upper=True).solve(right)
        np.testing.assert_array_equal(ours.solve(right)[is_sound], expected[is_sound])
        ours.update(upper.data)  # and nothing of it stays behind
        np.testing.assert_array_equal(ours.solve(right), expected)


@unfused
def test_a_kernel_that_rounds_in_another_way_is_not_used(monkeypatch):
    upper, solve = matrix(250, 2, np.random.default_rng(0)), planned.CompiledFactors.solve
    assert isinstance(Factoriser(upper).factor(upper.data), planned.CompiledFactors)
    monkeypatch.setattr(planned.CompiledFactors, "solve", lambda *given: np.nextafter(solve(*given), 0))
    assert not isinstance(Factoriser(upper).factor(upper.data), planned.CompiledFactors)


def test_parts_have_the_labels_that_scipy_gives():
    random = np.random.default_rng(0)
    graphs = [(size, *random.integers(size, size=(2, random.integers(2 * size)))) for size in range(1, 200)]
    ours = [components(*graph).tolist() for graph in graphs]
    with without_kernel():
        assert [components(*graph).tolist() for graph in graphs] == ours


def test_products_are_added_in_the_order_given():
    sums = ProductSums(2, np.zeros(3, int), np.arange(3), np.array([0, 0, 1]))
    one, other = np.array([1e16, 1.0, -5e15]), np.array([1.0, 2.0])
    assert sums(one, other).tolist() == [0.0, 0.0]  # the 1 is lost beside 1e16
    with without_kernel():
        assert sums(one, other).tolist() == [0.0, 0.0]


def digests(share, version=2):
    (network, truth), random = metered_grid(600), np.random.default_rng(0)
    value = truth * (1 + 1e-3 * random.standard_normal(len(truth)))
    value[(network.tags.quantity == "pressure") & (random.random(len(value)) > share)] = np.nan
    record = compute_record(network, snapshot_of(network, value), Method(version=version))
    assert (record.pipes.flow_rule == "model").sum() > 100
    return Parts.of(record), record.system, record.warnings


@pytest.mark.parametrize(("share", "version"), [(1.0, 2), (0.3, 2), (0.3, 1)])
def test_a_record_has_the_same_digests_without_the_kernel(share, version):
    expected = digests(share, version)
    with without_kernel():
        assert digests(share, version) == expected


def test_a_large_network_has_the_same_digests_on_two_threads(monkeypatch):
    expected = digests(0.3)
    monkeypatch.setattr(normal, "_LARGE", 0)
    assert digests(0.3) == expected
    with without_kernel():
        assert digests(0.3) == expected
