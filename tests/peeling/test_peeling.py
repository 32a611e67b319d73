import numpy as np
import pytest

import hodlr
from experiments import oracle
from hodlr._core import operator
from tests.helpers import Spy, exactly_hodlr, random, relative

SETTINGS = [
    # n, rank, s_right, t_right, t_left, leaf_size
    (64, 2, 4, 1, 1, None),
    (64, 1, 3, 3, 2, None),
    (97, 3, 5, 2, 1, None),
    (50, 2, 9, 1, 3, 7),
    (37, 1, 2, 1, 1, None),
    (200, 4, 6, 1, 1, 2),
    (5, 8, 8, 2, 2, None),
]


def peel(A, rank, s_left=None, **options):
    if s_left is None:
        return hodlr.rsvd_peel(A, rank, **options)
    return hodlr.nystrom_peel(A, rank, s_left=s_left, **options)


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("truncate", [True, False])
@pytest.mark.parametrize("s_left", [None, 30], ids=["rsvd", "nystrom"])
@pytest.mark.parametrize(("n", "rank", "s_right", "t_right", "t_left", "leaf_size"), SETTINGS)
def test_agrees_with_the_oracle_on_the_same_sketches(
    rng, n, rank, s_right, t_right, t_left, leaf_size, s_left, truncate, dtype
):
    A = Spy(random(rng, (n, n), dtype))
    options = dict(s_right=s_right, s_left=s_left, t_right=t_right, t_left=t_left)
    options |= dict(truncate=truncate, leaf_size=leaf_size)
    H = peel(A, rank, **options, rng=rng)
    replay = oracle.Replay(*A.queries)
    expected = oracle.assemble(n, oracle.peel(A.A, rank, **options, sketches=replay))
    assert relative(H, expected) < 1e-9
    assert [side.shape[1] for side in replay.unread] == [0, 0]
    assert (H.report.matvecs, H.report.rmatvecs) == A.counts
    assert (H.report.converged, H.report.estimated_error is None) == (None, s_left is None)


@pytest.mark.parametrize(("n", "leaf_size", "s_left", "t_left"), [(64, 4, 8, 1), (45, 7, 10, 3)])
def test_nystrom_peeling_knows_its_error(rng, n, leaf_size, s_left, t_left):
    """The leaves add a third or more to the squared error, so both of its parts are tested."""
    A, differences = random(rng, (n, n)), []
    for _ in range(300):
        sizes = dict(s_right=2, s_left=s_left + 3, t_left=t_left, leaf_size=leaf_size)
        H = hodlr.nystrom_peel(A, 2, **sizes, rng=rng)
        differences.append(H.report.estimated_error**2 / np.linalg.norm(A - H.toarray()) ** 2 - 1)
    assert abs(np.mean(differences)) < 0.01 + 4.5 * np.std(differences) / 300**0.5 < 0.08


def test_without_two_spare_columns_there_is_no_estimate(rng):
    reports = [
        hodlr.nystrom_peel(np.tri(64), 4, s_right=4, s_left=s, rng=rng).report for s in (5, 6)
    ]
    assert [report.estimated_error is None for report in reports] == [True, False]


@pytest.mark.parametrize("s_left", [None, 12])
def test_blocks_are_stored_at_the_rank_they_keep(rng, s_left):
    A = random(rng, (64, 64))
    assert peel(A, 2, s_left, s_right=5, rng=rng).ranks == (2,) * 5
    assert peel(A, 2, s_left, s_right=5, truncate=False, rng=rng).ranks == (5, 5, 5, 4, 2)
    assert peel(A, 2, s_left, s_right=5, rng=rng).nbytes == 8 * 64 * (2 * 2 * 5 + 2)


@pytest.mark.parametrize("s_left", [None, 20])
def test_wide_sketches_go_in_chunks_and_give_the_same_result(rng, monkeypatch, s_left):
    A = random(rng, (64, 64))
    options = dict(s_right=7, t_right=2, t_left=3, rng=5)
    whole = peel(A, 2, s_left, **options)
    monkeypatch.setattr(operator, "CHUNK_ENTRIES", 3 * 64)
    spy = Spy(A)
    assert relative(peel(spy, 2, s_left, **options), whole.toarray()) < 1e-10
    assert max(X.shape[1] for side in spy.calls for X in side) == 3


def test_blocks_with_a_steep_spectrum_keep_their_small_directions(rng):
    """A Gram matrix alone would lose everything below 1e-8."""
    U, V = (np.linalg.qr(random(rng, (32, 4))).Q for _ in range(2))
    A = np.zeros((64, 64))
    A[:32, 32:] = U * [1, 1e-4, 1e-9, 1e-12] @ V.T
    H = hodlr.nystrom_peel(A, 3, s_right=8, s_left=30, leaf_size=16, rng=rng)
    assert relative(H, A) < 1e-11


def test_seeds_repeat_and_global_state_is_left_alone(rng):
    A = random(rng, (40, 40))
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    first, second, other = (
        hodlr.nystrom_peel(A, 2, s_right=4, s_left=9, rng=seed).toarray()
        for seed in (3, np.random.default_rng(3), None)
    )
    assert np.array_equal(first, second)
    assert not np.allclose(first, other)
    assert np.array_equal(before, np.random.get_state()[1])  # noqa: NPY002


def test_the_smallest_sketches_recover_a_hodlr_matrix(rng):
    A = exactly_hodlr(rng, 32, 4)
    # Square Gaussian blocks have condition numbers in the hundreds, and the levels multiply them.
    assert relative(hodlr.nystrom_peel(A, 4, s_right=4, s_left=4, rng=rng), A) < 1e-3


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        (dict(rank=0), ValueError, "rank must be at least 1"),
        (dict(rank=2.0), TypeError, "rank must be an integer"),
        (dict(rank=True), TypeError, "rank must be an integer"),
        (dict(s_right=1), ValueError, r"s_right must be at least 2 \(the rank\)"),
        (dict(s_left=3), ValueError, r"s_left must be at least 4 \(s_right\)"),
        (dict(leaf_size=16), ValueError, "the size of a leaf"),
        (dict(leaf_size=0), ValueError, "leaf_size must be at least 1"),
        (dict(t_right=0), ValueError, "t_right"),
        (dict(t_left=-1), ValueError, "t_left"),
        (dict(s_left=10**14), MemoryError, "GiB"),
    ],
)
def test_impossible_settings_are_refused_before_any_product(options, error, message):
    A = Spy(np.eye(32))
    with pytest.raises(error, match=message):
        hodlr.nystrom_peel(A, **(dict(rank=2, s_right=4, s_left=8) | options))
    assert A.counts == (0, 0)


@pytest.mark.parametrize(
    ("function", "rank", "beta", "perforate", "sizes"),
    [
        (hodlr.nystrom_peel, 1, 0.05, False, {"s_right": 20, "s_left": 400}),
        (hodlr.nystrom_peel, 5, 0.3, True, {"s_right": 16, "s_left": 55, "t_right": 3}),
        (hodlr.nystrom_peel, 2, 1, True, {"s_right": 2, "s_left": 2}),
        (hodlr.nystrom_peel, 1, np.float32(0.1), False, {"s_right": 10, "s_left": 100}),
        (hodlr.rsvd_peel, 2, 0.15, False, {"s_right": 13}),
        (hodlr.rsvd_peel, 2, 0.15, True, {"s_right": 13, "t_right": 6, "t_left": 6}),
    ],
)
def test_beta_stands_for_the_sizes_of_the_papers_table(rng, function, rank, beta, perforate, sizes):
    A = random(rng, (70, 70))
    H, expected = (
        function(A, rank, **how, rng=1) for how in ({"beta": beta, "perforate": perforate}, sizes)
    )
    assert np.array_equal(H.toarray(), expected.toarray())
    assert H.report == expected.report


@pytest.mark.parametrize("function", [hodlr.nystrom_peel, hodlr.rsvd_peel])
@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({}, TypeError, "give beta, such as 0.25, or the sketch size s_right"),
        ({"beta": 0.5, "s_right": 4}, ValueError, "beta or s_right, not both"),
        ({"beta": 0.5, "t_left": 2}, ValueError, "beta or t_left, not both"),
        ({"s_right": 4, "perforate": True}, ValueError, "perforate=True needs beta"),
        ({"beta": 4}, ValueError, "beta must be above 0 and at most 1, got 4"),
        ({"beta": 0}, ValueError, "above 0"),
        ({"beta": np.nan}, ValueError, "above 0"),
        ({"beta": "0.5"}, TypeError, "beta must be a number"),
        ({"beta": True}, TypeError, "beta must be a number"),
    ],
)
def test_a_wrong_beta_is_refused_before_any_product(function, arguments, error, message):
    with pytest.raises(error, match=message):
        function(A := Spy(np.eye(8)), 2, **arguments)
    assert A.counts == (0, 0)


def test_a_beta_too_large_for_the_leaves_is_named():
    with pytest.raises(
        ValueError, match=r"rank / beta\^2 must be at least 16 \(the size of a leaf"
    ):
        hodlr.nystrom_peel(np.eye(32), 1, beta=0.5, leaf_size=16)
    with pytest.raises(ValueError, match="method must be GN1"):
        hodlr.bounds.preset_sizes("GN3", 1, 0.5)
