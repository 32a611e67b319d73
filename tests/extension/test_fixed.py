"""A fixed rank and budget, and what every call does before and after its products."""

import re
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator

import hodlr
from experiments.problems import catalog
from tests.helpers import Spy, minimum, random, relative, set_memory, smooth

B = smooth(400)


def optimum(A, rank):
    return relative(hodlr.best_approximation(A, rank), A)


@pytest.mark.parametrize("hermitian", [False, True])
@pytest.mark.parametrize("budget", [60, 390])
def test_the_whole_budget_is_drawn_in_two_rounds(rng, hermitian, budget):
    H = hodlr.approximate(B, 2, budget=budget, hermitian=hermitian, rng=rng)
    assert (H.report.products, H.report.rounds) == (budget, 2)
    assert relative(H, B) < 1.01 * optimum(B, 2)


def test_a_large_budget_has_more_probes(rng):
    small, large = (hodlr.approximate(np.eye(999), 1, budget=x, rng=rng).report for x in (100, 900))
    assert (small.matvecs - small.rmatvecs, large.matvecs - large.rmatvecs > 8) == (4, True)


@pytest.mark.parametrize("hermitian", [False, True])
def test_reading_spends_nothing_on_the_adjoint(rng, hermitian):
    H = hodlr.approximate(A := Spy(smooth(64)), 1, budget=64, hermitian=hermitian, rng=rng)
    assert (A.counts, H.report.working_rank) == ((64, 0), None)
    assert 1 < H.report.error_bound / np.linalg.norm(A.A - H.toarray()) < 1 + 1e-9


@pytest.mark.parametrize("how", [dict(budget=390), dict(budget=400), dict(rtol=0.1)])
def test_too_little_memory_is_found_before_any_product(monkeypatch, how):
    set_memory(monkeypatch, 20 * 400)
    with pytest.raises(MemoryError):
        hodlr.approximate(A := Spy(B), 1, **how)
    assert A.counts == (0, 0)


@pytest.mark.filterwarnings("ignore::hodlr.AccuracyWarning")
def test_short_of_memory_the_fit_runs_only_by_name(rng, monkeypatch):
    A = catalog.matrix("wishart", 256, 2)
    assert hodlr.approximate(A, 2, budget=100, rng=rng).report.sweeps
    set_memory(monkeypatch, 9 * 256 * 50)
    assert not hodlr.approximate(A, 2, budget=100, rng=rng).report.sweeps
    assert hodlr.approximate(A, 2, budget=100, estimator="fit", rng=rng).report.sweeps


@pytest.mark.parametrize("A", [np.tri(400), B])
def test_dearer_estimators_do_not_run_if_there_is_nothing_to_gain(rng, A):
    report = hodlr.approximate(A, 1, budget=120, rng=rng).report
    assert (report.method, report.sweeps) == ("nested", 0)


def recovers_rank_three(rng, budget):
    """The third direction is weak, so a sketch that misses it still gives a useful result."""
    U = random(rng, (300, 3)) * [1, 1, 0.01]
    A = U @ U.T
    H = hodlr.approximate(A, 3, budget=budget, hermitian=True, estimator="nested", rng=rng)
    return relative(H, A) < 1e-9


def test_the_steering_columns_are_not_wasted(rng):
    """Rank 3 needs 9 columns. There are 8 beside the 4 probes and the 4 steering columns."""
    assert recovers_rank_three(rng, budget=16)


@pytest.mark.filterwarnings("ignore::hodlr.AccuracyWarning")
def test_a_slight_gain_from_shrinking_does_not_displace_the_wider_sketch(rng):
    """The rate is 0.68, and 0.33 if any gain counts. Each is 5 standard errors from 0.5."""
    assert np.mean([recovers_rank_three(rng, budget=14) for _ in range(200)]) > 0.5


@pytest.mark.parametrize(("miss", "suspect"), [(1e-6, False), (1e-3, True)])
def test_columns_that_were_read_are_suspect_if_their_miss_matters(rng, miss, suspect, recwarn):
    A = LinearOperator((30, 30), lambda x: x + miss * np.cos(99 * x), np.copy, dtype=float)
    assert hodlr.approximate(A, 1, budget=99, rng=rng).report.converged != suspect
    if suspect:
        assert 0.3 < float(re.search(r"by (\S+)", str(recwarn.pop().message))[1]) / miss < 3


@pytest.mark.parametrize(("share", "converged"), [(0.05, True), (1, False)])
def test_a_wrong_adjoint_counts_only_beside_the_error(rng, share, converged, recwarn):
    E = share * optimum(B, 1) * np.linalg.norm(B) / 400 * random(rng, B.shape)
    A = LinearOperator(B.shape, B.dot, (B + E).dot, dtype=float)
    assert hodlr.approximate(A, 1, budget=200, rng=rng).report.converged == converged


@pytest.mark.parametrize("unit", [1e-5, 1e5])
def test_the_report_and_the_progress_are_in_the_units_of_a(rng, unit):
    A, seen = unit * smooth(64), []
    H = hodlr.approximate(A, 1, budget=44, hermitian=True, rng=rng, callback=seen.append)
    error, report = np.linalg.norm(H.toarray() - A), H.report
    assert report.estimated_error == pytest.approx(error, rel=0.1)
    assert report.estimated_norm == pytest.approx(np.linalg.norm(A), rel=0.1)
    assert (error < report.error_bound < 2 * error, report.norm) == (True, "frobenius")
    assert 1e-11 < seen[-1].estimated_error / error < 1e-2


def test_without_a_budget_the_bar_counts_products_and_keeps_the_last_error(rng, capsys):
    H = hodlr.approximate(B, rtol=1e-6, progress=True, rng=rng)
    *_, last = lines = capsys.readouterr().err.split("\r")[1:]
    assert re.fullmatch(rf"hodlr: {H.report.products} products .*error \S+\s*", last)
    has_error = ["error" in line for line in lines]
    assert (has_error[0], has_error == sorted(has_error)) == (False, True)


@pytest.mark.parametrize("hermitian", [False, True])
def test_scales_leave_half_of_a_budget_to_the_sketch(rng, hermitian):
    how = dict(hermitian=hermitian, equilibrate=True)
    least = minimum(B, 1, **how)
    assert least > minimum(B, 1, hermitian=hermitian)
    H = hodlr.approximate(B, 1, budget=least + 70, **how, rng=rng)
    assert (relative(H, B) < 1.1 * optimum(B, 1), H.report.products) == (True, least + 70)


def test_scales_are_undone_and_do_not_use_up_the_default_budget(rng):
    d = np.logspace(0, 3, 200)
    A = d[:, None] * (np.eye(200) + 1 / 200) * d
    H, G = (hodlr.approximate(A, 1, hermitian=True, equilibrate=x, rng=rng) for x in (False, True))
    assert G.report.products > H.report.products
    assert (relative(G, A) < 1e-9, G.report.norm) == (True, "equilibrated")


def test_n_products_are_always_enough():
    assert hodlr.approximate(np.eye(3), 1, budget=3).report.products == 3


def test_a_client_is_asked_for_its_executor():
    with ThreadPoolExecutor(1) as pool:
        client = SimpleNamespace(submit=None, get_executor=lambda: pool)
        assert relative(hodlr.approximate(np.eye(3), 1, executor=client), np.eye(3)) < 1e-12


@pytest.mark.parametrize(
    ("how", "levels"),
    [(dict(rank=2), 5), (dict(rtol=0.1, atol=0), 2), (dict(rank=2, leaf_size=32), 1)],
)
def test_the_leaves_follow_the_rank_unless_their_size_is_given(how, levels):
    assert hodlr.approximate(np.eye(64), **how).tree.levels == levels


@pytest.mark.parametrize(("leaf_size", "group"), [(1, 1), (16, 4)])
def test_points_are_ordered_down_to_the_leaves_and_below_large_ones(rng, leaf_size, group):
    points = rng.permutation(32)
    H = hodlr.approximate(np.eye(32), 1, leaf_size=leaf_size, points=points)
    assert np.array_equal(points[H.tree.order] // group, np.arange(32) // group)


def test_a_checkpoint_is_written(rng, tmp_path):
    """It holds every product: a second call multiplies only to recognise A and to test."""
    how = dict(budget=120, checkpoint=tmp_path / "products", rng=rng.integers(2**63))
    H, again = hodlr.approximate(B, 2, **how), hodlr.approximate(A := Spy(B), 2, **how)
    assert (tmp_path / "products").stat().st_size > 120 * B[0].nbytes
    assert (sum(A.counts) <= 8, again.report.products) == (True, 120)
    assert relative(again, H.toarray()) < 1e-12
