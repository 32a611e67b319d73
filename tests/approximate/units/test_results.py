"""Verdicts on a result, and its shrinkage."""

import copy

import numpy as np
import pytest

import hodlr
from hodlr._approximate.estimators.base import Sketch
from hodlr._approximate.results import Result
from hodlr._approximate.samples import Samples
from hodlr._approximate.shrinkage import shrink
from hodlr._core.estimate import upper_bound
from hodlr._matrix.expansion import Expansion
from tests.helpers import exactly_hodlr, random, relative


def result_of(B, rank=1, leaf_size=1, dtype=None, hermitian=False):
    samples = Samples(hodlr.Tree(len(B), leaf_size), np.dtype(dtype or B.dtype), hermitian)
    expansion = Expansion.of_dense(samples.tree, B, hermitian)
    return Result("nested", expansion, expansion.ranks(rank), samples), samples


def judged(A, B, length=1, noise=0, **how):
    """Under probes whose images are `length` times as long as expected."""
    (result, samples), n = result_of(B, **how), len(A)
    samples.scale, samples.held_out = 1, n
    samples.add(length * n**0.5 * np.eye(n), length * n**0.5 * A, False)
    result.judge(samples, 1e-3, noise)
    return result, samples


def dense(result):
    return result.matrix.product(np.eye(result.matrix.tree.n))


def test_errors_that_point_the_same_way_add_up(rng, unit):
    B = unit * random(rng, (8, 8))
    tail = B - dense(result_of(B)[0])
    result, _ = judged(B + 0.01 * tail, B)
    for bound in (result.likely_bound, result.error_bound):
        assert 1.01 < bound / np.linalg.norm(tail) < 1.06
    assert result.error / np.linalg.norm(tail) == pytest.approx(1.01)


def test_the_probes_bound_the_result_directly_if_that_is_sharper(rng, unit):
    B = unit * random(rng, (8, 8))
    A = dense(result_of(B)[0])
    result, _ = judged(A, B)
    assert result.likely_bound < 1e-12 * unit
    assert result.likely_size / np.linalg.norm(A) == pytest.approx(1)


@pytest.mark.parametrize("length", [0.5, 2])
def test_misleading_probes_do_not_outweigh_what_is_known_exactly(rng, unit, length):
    B = unit * random(rng, (8, 8))
    result, _ = judged(1.001 * B, B, length)
    size, side = np.linalg.norm(B), np.sign(length - 1)
    assert 0 < side * (result.size / size - 1) < 0.01
    assert 0 < side * (result.error / result.distance - 1) < 0.03
    assert 0.99 < result.likely_size / size < 1


def test_the_bounds_count_rounding_and_noise(rng, unit):
    A = unit * exactly_hodlr(rng, 8, 1)
    result, samples = judged(A, A, dtype=np.float32)
    rounded = np.linalg.norm(A - dense(result))
    assert 0 < rounded < result.error_bound < 20 * rounded
    assert result.error / rounded == pytest.approx(1)
    assert result.likely_bound == upper_bound(samples.probes.residual(result.matrix))
    result, samples = judged(A, A, noise=unit)
    assert result.proved / unit == pytest.approx(samples.safety_factor(8, 1e-3))


def test_rounding_grows_with_the_rank(rng):
    A = random(rng, (32, 32))
    low, high = (result_of(A, rank, dtype=np.float32)[0].rounding for rank in (1, 16))
    assert high / low == pytest.approx(2)


def test_probes_that_are_not_gaussian_prove_nothing_even_of_zero():
    result, samples = judged(np.zeros((4, 4)), np.zeros((4, 4)))
    samples.gaussian = False
    result.judge(samples, 1e-3, 0)
    assert result.proved == result.optimality(result.proved) == np.inf


@pytest.mark.parametrize(("noise", "rank"), [(0, 4), (0.6, 3), (2.4, 2), (9, 1)])
def test_the_working_rank_counts_values_above_a_blocks_share_of_the_error(noise, rank):
    """There are 2 levels, so each of the top 2 blocks has a quarter of the squared noise."""
    B = np.zeros((20, 20))
    B[:10, 10:] = np.diag([10, 2, 0.5, 0.2, 0.05, 0, 0, 0, 0, 0])
    result, _ = result_of(B, leaf_size=5)
    result.error = np.hypot(result.distance, noise)
    assert result.working_rank() == rank
    result.method = "dense"
    assert result.working_rank() is None


@pytest.mark.parametrize("dtype", [float, complex])
def test_shrinkage_finds_the_weight_of_each_part(rng, unit, dtype):
    B, index = unit * exactly_hodlr(rng, 15, 2, dtype), np.arange(15)
    weights = np.where(index[:, None] // 8 == index // 8, 0.5, 0.2)
    weights[index[:, None] // 4 == index // 4] = 0.7
    A, diagonal = weights * B, B.diagonal()
    A[index, index] = 0.3 * (diagonal - diagonal.mean()) + unit * (2j if dtype is complex else 2)
    matrix, X = result_of(B, 2, 4)[0].matrix, np.linalg.qr(random(rng, (15, 15), dtype)).Q
    assert shrink(matrix, Sketch(X, A @ X), 0.9)
    assert relative(matrix.product(np.eye(15)), A) < 1e-6


def test_shrinkage_never_enlarges_a_part_and_keeps_the_diagonal_real(rng):
    B = exactly_hodlr(rng, 16, 2, complex, hermitian=True)
    B[8:, :8] = B[:8, 8:] = 0
    result, X = result_of(B, 2, 4, hermitian=True)[0], np.eye(16)
    assert shrink(result.matrix, Sketch(X, 2 * B + (9 + 1j) * X), 2)
    shift = 9 + B.diagonal().mean()
    assert relative(dense(result), B + shift * X) < 1e-6


def test_a_gain_within_chance_changes_nothing(rng, unit):
    """Four weights on 64 numbers gain 1/16 by chance, and twice that is discounted."""
    result = result_of(unit * random(rng, (16, 16)), 2, 4)[0]
    steering = Sketch(random(rng, (16, 4)), unit * random(rng, (16, 4)))
    before, shrunk = dense(result), copy.deepcopy(result.matrix)
    assert shrink(shrunk, steering, 2)
    after, now = (np.linalg.norm(steering.residual(x)) ** 2 for x in (shrunk, result.matrix))
    assert not shrink(result.matrix, steering, after / now + 0.1)
    assert np.array_equal(dense(result), before)
    assert shrink(result.matrix, steering, after / now + 0.15)


def test_weights_are_the_best_real_ones_for_complex_products(rng):
    B = exactly_hodlr(rng, 16, 2, complex)
    np.fill_diagonal(B, 0)
    result, X = result_of(B, 2, 4)[0], np.eye(16)
    assert shrink(result.matrix, Sketch(X, (0.5 + 0.2j) * B), 1)
    assert relative(dense(result), B / 2) < 1e-9
