"""The estimators' algebra on a tree: nested bases, and the conversion to HODLR form."""

import numpy as np
import pytest
from scipy.linalg import block_diag

import hodlr
from hodlr._approximate.estimators import nested as module
from hodlr._approximate.estimators.conversion import to_hodlr
from hodlr._approximate.estimators.dense import missing_columns
from hodlr._approximate.estimators.nested import nested
from tests.approximate.units.stubs import sketches, spy
from tests.helpers import random, relative


def entries(candidate, n):
    return candidate.product(np.eye(n))


@pytest.mark.parametrize("hermitian", [False, True])
def test_nested_bases_are_recovered_and_the_top_may_have_a_larger_rank(rng, unit, hermitian):
    U, V, D = (block_diag(*random(rng, (4, 10, width), complex)) for width in (6, 6, 10))
    A = unit * (D + U @ random(rng, (24, 24), complex) @ (U if hermitian else V).conj().T)
    A = A + A.conj().T if hermitian else A
    found = nested(sketches(A, 30, rng, hermitian), 0)
    assert relative(entries(found, 40), A) < 1e-10
    assert relative(entries(found.expansion(hodlr.Tree(40, 5), 0, None), 40), A) < 1e-10


@pytest.mark.parametrize("n", [6, 20])
def test_what_both_sketches_know_is_averaged(rng, n):
    """With errors of opposite sign in the two, only their mean is right."""
    A, E = (block_diag(*random(rng, (2, n // 2, n // 2), complex)) for _ in range(2))
    given = [sketches(A + E, 30, rng)[0], sketches(A - E, 30, rng)[1]]
    assert relative(entries(nested(given, 1e-6), n), A) < 1e-10


def rank(values, spare=20, most=10, resolution=0):
    return module._ranks(np.array([values], float), np.array([[spare]]), most, resolution)[0]


def test_a_node_keeps_what_stands_out_as_far_as_there_is_room(unit):
    steep = unit * 0.1 ** np.arange(12)
    assert (rank(steep), rank(steep, most=4), rank(steep, spare=7)) == (10, 4, 5)
    assert rank(steep, resolution=3e-4 * unit) == 4
    assert rank(unit * np.ones(12)) == 0  # a flat spectrum gains less than the room costs
    assert rank(unit * np.array([1, 1e-14, 1e-15, 0])) == 2


def test_a_direction_must_be_worth_the_room_that_it_takes():
    """The only one of 4 spare columns' worth that is allowed costs (4 / 3) 2^1.5 = 3.8 times."""
    assert [rank([np.sqrt(gain - 1), 1], spare=4, most=1) for gain in (3.6, 4)] == [0, 1]


def test_padding_takes_no_columns_from_a_node(rng, monkeypatch):
    calls = spy(monkeypatch, module, "_ranks")
    nested(sketches(np.eye(19), 30, rng, True), 0)
    assert calls[0][1].ravel().tolist() == [30 - 10, 30 - 9]


def test_together_the_leaves_drop_a_fraction_of_the_aim(rng, monkeypatch, unit):
    calls = spy(monkeypatch, module, "_ranks")
    nested(sketches(np.eye(64), 12, rng, True), unit)
    assert 0.1 < np.sqrt(16) * calls[0][3] / unit < 0.3


@pytest.mark.parametrize(("resolution", "quick"), [(1e-7, True), (1e-8, False)])
def test_the_gram_matrix_serves_where_it_resolves_enough(rng, monkeypatch, unit, resolution, quick):
    U, V = (np.linalg.qr(random(rng, (n, 3), complex)).Q for n in (3, 100))
    s, calls = unit * np.array([1, 1e-3, 1e-6]), spy(monkeypatch, np.linalg, "eigh")
    found, values = module._left_singular((U * s @ V.conj().T)[None], resolution * unit)
    assert (bool(calls), np.allclose(values / s, 1, rtol=1e-2)) == (quick, True)
    assert np.allclose(abs(found[0].conj().T @ U), np.eye(3), atol=1e-3)


def test_the_columns_that_the_vectors_hardly_touch_are_read(rng):
    X = random(rng, (6, 3), complex) * np.array([1, 1e-6, 1, 1e-6, 1e-6, 1])[:, None]
    assert sorted(missing_columns(X)) == [1, 3, 4]


def with_spectrum(rng, values, n=128, dtype=float):
    """Its top two blocks have these singular values, and it is otherwise diagonal."""
    U, V = np.linalg.qr(random(rng, (2, 2, n // 2, len(values)), dtype)).Q
    upper, lower = U * values @ V.conj().mT
    return np.block([[np.eye(n // 2), upper], [lower, np.eye(n // 2)]])


def converted(A, rng, accuracy, rank=None, leaf_size=64, hermitian=False):
    """The expansion, its error, and the width of each product."""
    widths = []

    def product(X, adjoint):
        widths.append(X.shape[1])
        return (A.conj().T if adjoint else A) @ X

    found = to_hodlr(
        product, hodlr.Tree(len(A), leaf_size), A.dtype, hermitian, accuracy, rank, rng
    )
    return found, np.linalg.norm(entries(found, len(A)) - A), widths


@pytest.mark.parametrize("hermitian", [False, True])
def test_an_exact_rank_is_found_in_few_rounds_with_a_few_columns_more(rng, unit, hermitian):
    A = unit * with_spectrum(rng, np.ones(15), dtype=complex)
    A[64:, :64] = A[:64, 64:].conj().T
    found, error, widths = converted(A, rng, 1e-9 * unit, hermitian=hermitian)
    assert (found.levels[0].s.shape[1], error < 1e-9 * unit) == (15, True)
    rounds = widths[: -2 : 2 if hermitian else 4]  # the last two products read the leaves
    assert (len(rounds) <= 5, 15 + 3 <= sum(rounds) <= 25) == (True, True)


def test_each_level_may_lose_a_part_of_the_accuracy(rng):
    """At the top of 4 levels an eighth: the fifth values are 0.11 of it, and the fourth more."""
    A = with_spectrum(rng, np.array([9, 9, 9, 0.1, 0.08]))
    found, error, _ = converted(A, rng, 1, leaf_size=8)
    assert (found.levels[0].s.shape[1], error < 0.5) == (4, True)


@pytest.mark.parametrize("value", [1e-4, 90])
def test_only_values_that_matter_call_for_more_columns(rng, value):
    A = with_spectrum(rng, np.repeat([90, value], 4))
    assert (sum(converted(A, rng, 1)[2][:-2:4]) > 4 + 3) == (value > 1)


def test_at_a_rank_it_loses_only_a_trifle_beside_the_truncation(rng, unit):
    A = unit * with_spectrum(rng, 0.1 ** np.arange(9))
    found, error, _ = converted(A, rng, 0, rank=1)
    assert (found.levels[0].s.shape[1], error < 1e-3 * unit) == (4, True)
    assert converted(A, rng, 1e-12 * unit, rank=50)[1] < 1e-12 * unit


def test_blocks_of_full_rank_are_exhausted_and_those_below_them_read(rng):
    _, error, widths = converted(random(rng, (64, 64)), rng, 1e-9, leaf_size=2)
    assert (error < 1e-9, sum(widths)) == (True, 4 * 32 + 32)


def test_a_diagonal_matrix_keeps_one_direction(rng):
    found, error, _ = converted(np.eye(40), rng, 1e-9, leaf_size=20)
    assert (found.levels[0].s.shape[1], error) == (1, 0)


def test_a_node_leaves_room_for_its_parent(rng, monkeypatch):
    """A parent needs thrice its children's rank in columns, and the root twice."""
    calls, A = spy(monkeypatch, module, "_ranks"), np.tri(80)
    assert relative(entries(nested(sketches(A, 30, rng), 0), 80), A) < 1e-10
    assert [most for _, _, most, _ in calls[::2]] == [10, 10, 13]
