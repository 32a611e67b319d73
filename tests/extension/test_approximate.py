import re

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator

import hodlr
from experiments import oracle
from experiments.methods import hss
from experiments.problems import catalog, kernel
from hodlr.extension.estimators import sweeps
from hodlr.extension.samples import Samples
from tests.helpers import Spy, exactly_hodlr, minimum, random, relative, smooth


@pytest.mark.parametrize(
    ("name", "rank", "budget", "limit"),
    [
        ("kernel", 4, 240, 0.01),
        ("hard", 1, 100, 0.01),
        ("noisy", 4, 280, 0.32),
        ("wishart", 4, 400, 0.1),
    ],
)
def test_near_optimal_within_the_budget(rng, name, rank, budget, limit):
    """A multiple of the identity misses each of these limits."""
    A = Spy(catalog.matrix(name, 512, rank))
    H = hodlr.approximate(A, rank, budget=budget, rng=rng)
    error = np.linalg.norm(A.A - H.toarray())
    trivial = np.linalg.norm(A.A - np.trace(A.A) / 512 * np.eye(512))
    assert error < (1 + limit) * np.linalg.norm(A.A - oracle.optimum(A.A, rank)) < trivial
    assert (H.report.matvecs, H.report.rmatvecs) == A.counts
    assert budget - 1 <= H.report.products <= budget
    assert (H.rank, H.report.converged) == (rank, True)
    assert H.report.method == {"kernel": "window", "hard": "nested"}.get(name, "fit")
    assert 0.5 < H.report.estimated_error / error < 2


@pytest.mark.parametrize("hermitian", [False, True])
@pytest.mark.parametrize("dtype", [float, complex])
def test_two_equations_for_each_unknown_recover_a_hodlr_matrix(rng, hermitian, dtype):
    matrix = exactly_hodlr(rng, 300, 3, dtype, hermitian)
    for budget in ((2 - hermitian) * 2 * (3 * 6 + 5) + 12, 299, 300, 400):
        A = Spy(matrix)
        H = hodlr.approximate(A, 3, budget=budget, hermitian=hermitian, rng=rng)
        assert relative(H, matrix) < 1e-11
        assert H.report.products == sum(A.counts) <= min(budget, 304)
        assert (H.report.method == "dense") == (budget >= 300)


@pytest.mark.parametrize("hermitian", [False, True])
def test_at_no_budget_is_it_worse_than_a_multiple_of_the_identity(rng, hermitian):
    """The allowance is for a multiple that is estimated from 4 products: 1 / (2 * 4 n) or so."""
    A = catalog.matrix("wishart", 400, 4)
    trivial, least = (
        relative(np.trace(A) / 400 * np.eye(400), A),
        minimum(A, 4, hermitian=hermitian),
    )
    for budget in (least, least + 1, 60, 120, 250):
        H = hodlr.approximate(A, 4, budget=budget, hermitian=hermitian, rng=rng)
        assert relative(H, A) < 1.01 * trivial


@pytest.mark.parametrize("hermitian", [False, True])
@pytest.mark.parametrize("rtol", [1e-3, 1e-12])
def test_a_diagonal_plus_rank_one_costs_a_few_dozen_products(rng, hermitian, rtol):
    u = random(rng, 1000)
    A = np.diag(rng.random(1000)) + np.outer(u, u)
    H = hodlr.approximate(A, rtol=rtol, hermitian=hermitian, rng=rng)
    assert relative(H, A) < rtol
    assert H.report.products <= 36


@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
def test_an_oscillatory_kernel_takes_no_more_products_than_the_rival(rng, dtype):
    angles = 2 * np.pi * np.arange(600) / 600
    z = np.exp(1j * angles) * (1 + 0.2 * np.cos(3 * angles))
    r = abs(z[:, None] - z) + 1e-2
    A = (np.exp(10j * r) / np.sqrt(r)).astype(dtype)
    runs = [hodlr.approximate(A, rtol=1e-4, rng=rng) for _ in range(3)]
    H = sorted(runs, key=lambda H: H.report.products)[1]  # a rare run takes 40% more than the rest
    assert relative(H, A) < 1e-4
    assert H.report.method != "dense"
    rival = Spy(A)
    hss.reach(rival, 1e-4, rng)
    assert H.report.products <= 1.1 * sum(rival.counts)


@pytest.mark.parametrize("factor", [0.5, 2])
def test_a_misleading_estimate_of_the_norm_costs_little(rng, monkeypatch, factor):
    """Such estimates are common if one singular value dominates, as it does here."""
    A, size = catalog.matrix("poisson", 1024, 1), Samples.norm
    plain = hodlr.approximate(A, rtol=1e-2, hermitian=True, rng=rng)
    monkeypatch.setattr(Samples, "norm", lambda *arguments: factor * size(*arguments))
    H = hodlr.approximate(A, rtol=1e-2, hermitian=True, rng=rng)
    assert H.report.products < 2.5 * plain.report.products
    assert (H.nbytes < 1.4 * plain.nbytes, relative(H, A) < 1.1e-2) == (True, True)


def test_without_nested_bases_a_tolerance_is_met_by_the_joint_fit(rng):
    A = catalog.matrix("exact", 2048, 2)
    H = hodlr.approximate(A, rtol=1e-8, rng=rng)
    assert relative(H, A) < 1e-8
    assert (H.rank, H.report.products < 170) == (2, True)


def test_an_absolute_tolerance_keeps_a_covariance_positive_definite(rng):
    points = rng.random((300, 2))
    K = np.exp(-np.sum((points[:, None] - points) ** 2, axis=2) / 0.08)
    H = hodlr.approximate(1e6 * K, atol=100, hermitian=True, points=points, rng=rng)
    assert 10 < np.linalg.norm(1e6 * K - H.toarray()) < 100
    assert np.linalg.eigvalsh(H.add_diagonal(100).toarray())[0] > 0
    looser = hodlr.approximate(K, rtol=1e-2, atol=1e-9, hermitian=True, points=points, rng=rng)
    assert 1e-3 < relative(looser, K) < 1e-2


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
    A = catalog.matrix("exact", 1024, 2)
    with pytest.warns(hodlr.AccuracyWarning, match="did not converge in 3 sweeps"):
        H = hodlr.approximate(A, 2, budget=70, rng=rng)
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


def test_the_tolerance_is_proved_and_met_in_every_run(rng):
    A, runs = smooth(96), 60
    results = [hodlr.approximate(A, rtol=1e-3, hermitian=True, rng=rng) for _ in range(runs)]
    errors = np.array([relative(H, A) for H in results])
    assert "dense" not in {H.report.method for H in results}
    assert errors.max() < 1e-3
    assert max(H.report.error_bound for H in results) <= 1e-3 * np.linalg.norm(A)
    assert np.median(errors) > 2e-4  # and not by overshooting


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
    assert (H.report.method, A.counts[0]) == ("dense", 300 + 4)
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
    assert seen[0] == hodlr.Progress(8, 80, 0, None)
    assert seen[-1].sweeps == H.report.sweeps
    hodlr.approximate(np.tri(300), 1, budget=80, rng=rng, progress=True)
    assert re.search(r"100%.* 80/80 .*error \S+\n$", capsys.readouterr().err)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (dict(), "rank, rtol or both"),
        (dict(rank=0), "rank must be at least 1"),
        (dict(rank=1, budget=1e3), "budget must be an integer"),
        (dict(rtol=0), "rtol must be"),
        (dict(rtol=np.nan), "rtol must be"),
        (dict(rtol=1e-18), "at least 1.8e-15"),
        (dict(atol=0), "atol must be"),
        (dict(rank=1, executor=4), "Executor"),
        (dict(rtol="small"), "rtol must be a number"),
        (dict(rank=1, callback=3), "callable"),
        (dict(rank=1, estimator="hss"), "estimator must be one of .*window"),
        (dict(rank=1, estimator=["fit"]), "estimator must be one of"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        hodlr.approximate(np.eye(8), **options)
