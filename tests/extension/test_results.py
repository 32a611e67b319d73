"""What is known of a result, and its shrinkage."""

import numpy as np
import pytest

import hodlr
from hodlr._matrix.expansion import Expansion
from hodlr.extension.certificate import Proof
from hodlr.extension.results import Outcome, Truncation, error_bound
from hodlr.extension.shrinkage import shrunk
from hodlr.extension.sketch import Sketch
from hodlr.extension.targets import Ratio, Tolerance
from tests.extension.stubs import entries
from tests.helpers import exactly_hodlr, random, relative, smooth


def result_of(B, rank=1, leaf_size=1, dtype=None, hermitian=False):
    expansion = Expansion.of_dense(hodlr.Tree(len(B), leaf_size), B, hermitian)
    return Truncation(expansion, expansion.ranks(rank), np.dtype(dtype or B.dtype))


def judged(A, result, length=1):
    """Under probes that measure every error exactly, but for the factor `length`."""
    X = length * len(A) ** 0.5 * np.eye(len(A))
    missed = length * np.linalg.norm(A - entries(result.B, len(A)))
    return Outcome("", result, Proof(3 * missed, missed, missed, Sketch(X, A @ X), 1e-3))


def dense(result):
    return entries(result.H, result.H.tree.n)


def test_errors_that_point_the_same_way_add_up(rng, unit):
    result = result_of(B := unit * random(rng, (8, 8)))
    size = np.linalg.norm(tail := B - dense(result))
    assert error_bound(result, 0.01 * size) / size == pytest.approx(1.01)
    assert judged(B + 0.01 * tail, result).error() / size == pytest.approx(1.01)


@pytest.mark.parametrize("length", [0.5, 2])
def test_misleading_probes_do_not_outweigh_what_is_known_exactly(rng, unit, length):
    result = result_of(B := unit * random(rng, (8, 8)))
    outcome, size, side = judged(1.001 * B, result, length), np.linalg.norm(B), np.sign(length - 1)
    assert 0 < side * (outcome.norm() / size - 1) < 0.01
    assert 0 < side * (outcome.error() / result.distance - 1) < 0.03


def test_the_bound_counts_rounding(rng, unit):
    result = result_of(A := unit * exactly_hodlr(rng, 8, 1), dtype=np.float32)
    rounded = np.linalg.norm(A - dense(result))
    assert 0 < rounded < error_bound(result, 0) < 20 * rounded
    assert judged(A, result).error() / rounded == pytest.approx(1)


def test_rounding_grows_with_the_rank(rng):
    A = random(rng, (32, 32))
    low, high = (result_of(A, rank, dtype=np.float32).rounding for rank in (1, 16))
    assert high / low == pytest.approx(2)


@pytest.mark.parametrize("tail", [0, 1e-13, 1])
def test_the_room_that_a_ratio_leaves_is_sharp(unit, tail):
    result = result_of(unit * (np.eye(64) + 1 + tail * smooth(64)))
    target = Ratio(1.1, 1, np.finfo(float).eps)
    room = target.room(result, 1)
    # At round-off, the loop aims ten times lower than what it accepts.
    for bound in (0.95 * room, (1.05 if tail == 1 else 12) * room):
        assert target.is_met(result, bound, 1) == (bound < room)


def test_a_proved_tolerance_is_of_the_least_norm_that_a_can_have():
    result, target = result_of(np.eye(4) / 2), Tolerance(0.5, 0, None, np.inf)
    assert [target.is_met(result, bound, 1) for bound in (0.33, 0.34)] == [True, False]
    assert target.room(result, 1) == pytest.approx(1 / 3)


@pytest.mark.parametrize(("noise", "rank"), [(0, 4), (0.6, 3), (2.4, 2), (9, 1)])
def test_the_working_rank_counts_values_above_a_blocks_share_of_the_error(noise, rank):
    """There are 2 levels, so each of the top 2 blocks has a quarter of the squared noise."""
    B = np.zeros((20, 20))
    B[:10, 10:] = np.diag([10, 2, 0.5, 0.2, 0.05, 0, 0, 0, 0, 0])
    result = result_of(B, leaf_size=5)
    assert result.working_rank(np.hypot(result.distance, noise)) == rank


@pytest.mark.parametrize("dtype", [float, complex])
def test_shrinkage_finds_the_weight_of_each_part(rng, unit, dtype):
    B, index = unit * exactly_hodlr(rng, 15, 2, dtype), np.arange(15)
    weights = np.where(index[:, None] // 8 == index // 8, 0.5, 0.2)
    weights[index[:, None] // 4 == index // 4] = 0.7
    A, diagonal = weights * B, B.diagonal()
    A[index, index] = 0.3 * (diagonal - diagonal.mean()) + unit * (2j if dtype is complex else 2)
    H, X = result_of(B, 2, 4).H, np.linalg.qr(random(rng, (15, 15), dtype)).Q
    assert relative(entries(shrunk(H, Sketch(X, A @ X), 0.9), 15), A) < 1e-6


def test_shrinkage_never_enlarges_a_part_and_keeps_the_diagonal_real(rng):
    B = exactly_hodlr(rng, 16, 2, complex, hermitian=True)
    B[8:, :8] = B[:8, 8:] = 0
    H, X = result_of(B, 2, 4, hermitian=True).H, np.eye(16)
    found = entries(shrunk(H, Sketch(X, 2 * B + (9 + 1j) * X), 2), 16)
    assert relative(found, B + (9 + B.diagonal().mean()) * X) < 1e-6


def test_a_gain_within_chance_changes_nothing(rng, unit):
    """Four weights on 64 numbers gain 1/16 by chance, and twice that is discounted."""
    H = result_of(unit * random(rng, (16, 16)), 2, 4).H
    steering = Sketch(random(rng, (16, 4)), unit * random(rng, (16, 4)))
    after, now = (np.linalg.norm(steering.residual(x)) ** 2 for x in (shrunk(H, steering, 2), H))
    assert shrunk(H, steering, after / now + 0.1) is None
    assert shrunk(H, steering, after / now + 0.15) is not None


def test_weights_are_the_best_real_ones_for_complex_products(rng):
    B = exactly_hodlr(rng, 16, 2, complex)
    np.fill_diagonal(B, 0)
    found = shrunk(result_of(B, 2, 4).H, Sketch(np.eye(16), (0.5 + 0.2j) * B), 1)
    assert relative(entries(found, 16), B / 2) < 1e-9
