import re

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator
from scipy.stats import binom

import hodlr
from experiments import oracle
from experiments.problems import catalog, kernel
from hodlr._approximate import sweeps
from tests.helpers import Spy, exactly_hodlr, random, relative


def minimum(A, rank=None, **options):
    with pytest.raises(ValueError, match="the minimum is") as refusal:
        hodlr.approximate(A, rank, budget=1, **options)
    return int(re.search(r"minimum is (\d+)", str(refusal.value))[1])


@pytest.mark.parametrize(
    ("name", "rank", "budget", "limit"),
    [
        ("kernel", 4, 240, 0.01),
        ("hard", 1, 100, 0.01),
        ("noisy", 4, 280, 0.32),
        ("wishart", 4, 280, 0.15),
    ],
)
def test_near_optimal_within_the_budget(rng, name, rank, budget, limit):
    """The limits are those of the full-size targets; medians here are far below them."""
    A = Spy(catalog.matrix(name, 512, rank))
    H = hodlr.approximate(A, rank, budget=budget, rng=rng)
    error = np.linalg.norm(A.A - H.toarray())
    assert error / np.linalg.norm(A.A - oracle.optimum(A.A, rank)) - 1 < limit
    assert (H.report.matvecs, H.report.rmatvecs) == A.counts
    assert budget - 1 <= H.report.products <= budget
    assert (H.rank, H.report.method, H.report.converged) == (rank, "fit", True)
    assert 0.5 < H.report.estimated_error / error < 2


@pytest.mark.parametrize("hermitian", [False, True])
@pytest.mark.parametrize("dtype", [float, complex])
def test_every_budget_from_the_minimum_up_recovers_a_hodlr_matrix(rng, hermitian, dtype):
    matrix, used = exactly_hodlr(rng, 150, 3, dtype, hermitian), []
    least = minimum(matrix, 3, hermitian=hermitian)
    for budget in (least, least + 4, least + 30, 149, 150, 400):
        A = Spy(matrix)
        H = hodlr.approximate(A, 3, budget=budget, hermitian=hermitian, rng=rng)
        # With no oversampling, peeling inverts square Gaussian blocks on every level.
        assert relative(H, matrix) < (1e-5 if H.report.method == "peeling" else 1e-11)
        assert H.report.products == sum(A.counts) <= min(budget, 150)
        used.append(H.report.method)
    assert used == ["peeling", "peeling", "fit", "fit", "dense", "dense"]


@pytest.mark.parametrize("options", [dict(rank=3), dict(rank=3, hermitian=True), dict(rtol=1e-11)])
def test_below_the_minimum_no_product_is_spent(options):
    A = Spy(np.eye(500))
    least = minimum(A, **options)
    with pytest.raises(ValueError, match=f"minimum is {least} products"):
        hodlr.approximate(A, budget=least - 1, **options)
    assert A.counts == (0, 0)
    assert relative(hodlr.approximate(A, budget=least, **options, rng=0), A.A) < 1e-10


def test_a_budget_of_n_gives_the_optimum(rng):
    A = random(rng, (90, 90))
    H = hodlr.approximate(A, 2, budget=90, rng=rng)
    assert relative(H, oracle.optimum(A, 2)) < 1e-12
    assert H.report.estimated_error == pytest.approx(np.linalg.norm(A - H.toarray()))


def test_the_default_budget_is_the_documented_one(rng):
    for hermitian, expected in [(False, 8 * 2 * (8 + 1) + 32), (True, 4 * 2 * (8 + 1) + 16)]:
        assert (
            hodlr.approximate(np.eye(512), 2, hermitian=hermitian, rng=rng).report.products
            == expected
        )


def test_running_out_of_sweeps_warns(rng, monkeypatch):
    monkeypatch.setattr(sweeps, "MOST_SWEEPS", 3)
    A = exactly_hodlr(rng, 256, 2)
    with pytest.warns(hodlr.AccuracyWarning, match="did not converge in 3 sweeps"):
        H = hodlr.approximate(A, 2, rng=rng)
    assert not H.report.converged
    assert 1e-9 < relative(H, A) < 1


def test_a_result_worse_than_zero_warns_and_is_scaled_down(rng):
    A = random(rng, (400, 400))
    with pytest.warns(hodlr.AccuracyWarning, match="further from A than the zero matrix"):
        H = hodlr.approximate(A, 2, budget=minimum(A, 2), rng=rng)
    assert not H.report.converged
    assert relative(H, A) < 1.01


@pytest.mark.parametrize("dtype", [np.float32, float, complex])
@pytest.mark.parametrize("options", [dict(rank=2), dict(rank=2, budget=300), dict(rtol=1e-4)])
def test_hermitian_needs_no_adjoint_and_is_exactly_hermitian(rng, dtype, options):
    A = exactly_hodlr(rng, 203, 2, dtype, hermitian=True)
    H = hodlr.approximate(
        LinearOperator(A.shape, A.dot, dtype=dtype), **options, hermitian=True, rng=rng
    )
    assert np.array_equal(H.toarray(), H.toarray().conj().T)
    assert H.report.rmatvecs == 0
    assert relative(H, A) < 1e-4


@pytest.mark.parametrize("options", [dict(rank=2), dict(rank=2, budget=300), dict(rtol=1e-6)])
@pytest.mark.parametrize("kind", ["slightly off", "complex symmetric"])
def test_an_operator_that_is_not_hermitian_is_caught_early(rng, options, kind):
    S = exactly_hodlr(rng, 200, 2, hermitian=True)
    A = Spy(S + 1e-2 * np.tri(200) if kind == "slightly off" else (1 + 1j) * S)
    with pytest.raises(ValueError, match="not Hermitian"):
        hodlr.approximate(A, **options, hermitian=True, rng=rng)
    assert sum(A.counts) <= 16


def test_the_tolerance_is_met_in_95_of_100_runs(rng):
    A, runs = kernel.matrix(256), 40
    results = [hodlr.approximate(A, rtol=1e-2, hermitian=True, rng=rng) for _ in range(runs)]
    errors = np.array([relative(H, A) for H in results])
    assert {H.report.method for H in results} == {"fit"}
    assert (errors > 1e-2).sum() <= binom.ppf(0.999, runs, 0.05)
    assert np.median(errors) > 2e-3  # and not by overshooting


def test_growing_the_sketch_never_repeats_a_product(rng):
    i = np.arange(700)
    A, seen = Spy(1 / (i[:, None] - i + 0.5)), []
    H = hodlr.approximate(A, rtol=1e-8, rng=rng, callback=seen.append)
    assert relative(H, A.A) < 1e-8
    assert H.ranks[0] > H.ranks[-1]
    assert len(A.calls[1]) > 1
    assert all(np.linalg.matrix_rank(side) == side.shape[1] for side in A.queries)
    assert seen[-1].products == H.report.products == sum(A.counts) < 700


def test_a_matrix_that_does_not_compress_is_read_with_the_products_already_paid(rng):
    A = Spy(random(rng, (300, 300)))
    H = hodlr.approximate(A, rtol=1e-8, rng=rng)
    assert (H.report.method, A.counts[0]) == ("dense", 300)
    assert relative(H, A.A) < 1e-8


@pytest.mark.parametrize(("n", "limit"), [(512, "budget=150"), (512, "rank=2"), (64, "rank=2")])
def test_what_stops_the_tolerance_is_named_with_the_error_reached(rng, n, limit):
    A, (name, value) = kernel.matrix(n), limit.split("=")
    with pytest.warns(hodlr.AccuracyWarning, match=limit) as caught:
        H = hodlr.approximate(A, rtol=1e-9, **{name: int(value)}, rng=rng)
    stated = float(re.search(r"error is (\S+)", str(caught[0].message))[1])
    assert 0.5 < stated / relative(H, A) < 2
    assert (H.rank if name == "rank" else H.report.products) <= int(value)
    assert not H.report.converged


def test_points_order_the_tree_and_nothing_else(rng):
    x = rng.permutation(300) / 30
    A, d, b = np.exp(-abs(x - x[:, None])), 1 + rng.random(300), random(rng, 300)
    H = hodlr.approximate(A, 1, points=x, rng=rng)
    assert relative(H, A) < 1e-11
    assert relative(hodlr.best_approximation(A, 1), A) > 0.1
    assert relative(H @ b, A @ b) < 1e-11
    assert relative(H.add_diagonal(d).solve(b), np.linalg.solve(A + np.diag(d), b)) < 1e-9


def test_it_is_silent_unless_asked(rng, capsys):
    seen = []
    H = hodlr.approximate(np.tri(300), 1, budget=80, rng=rng, callback=seen.append)
    assert capsys.readouterr() == ("", "")
    assert seen[0] == hodlr.Progress(4, 80, 0, None)
    assert seen[-1].sweeps == H.report.sweeps
    hodlr.approximate(np.tri(300), 1, budget=80, rng=rng, progress=True)
    assert re.search(r"\[#+\] 80/80 products, sweep \d+, error \S+\n$", capsys.readouterr().err)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (dict(), "rank, rtol or both"),
        (dict(rank=0), "rank must be at least 1"),
        (dict(rank=1, budget=1e3), "budget must be an integer"),
        (dict(rtol=0), "rtol must be"),
        (dict(rtol=np.nan), "rtol must be"),
        (dict(rtol=1e-18), "at least 1.8e-15"),
        (dict(rtol="small"), "rtol must be a number"),
        (dict(rank=1, callback=3), "callable"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        hodlr.approximate(np.eye(8), **options)
