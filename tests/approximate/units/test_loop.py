"""The loop, and what comes before and after it."""

import re
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

import hodlr
from hodlr._approximate import estimators, interface, loop
from hodlr._approximate.estimators.base import Sketch
from hodlr._approximate.progress import Monitor
from tests.approximate.units.stubs import EXACT, SMOOTH, TAIL, Known, N, goal_for, options, started
from tests.helpers import Spy, random, relative


@pytest.mark.parametrize(("fit", "winner"), [(0.01, "fit"), (0.2, "window"), (None, "window")])
def test_the_least_error_wins_and_limits_the_next_estimator(rng, monkeypatch, fit, winner):
    goal, limits = started(EXACT, rng, rank=3, rtol=1e-6), []
    errors = {"nested": 5, "window": 0.1, "fit": fit}

    def run(name, sketches, aim, limit, seed):
        limits.append(limit)
        return errors[name] and Known((1 + errors[name]) * EXACT, name)

    monkeypatch.setattr(goal.estimators, "run", run)
    monkeypatch.setattr(goal, "contenders", lambda: list(errors))
    monkeypatch.setattr(goal, "is_worth_trying", lambda name, best: True)
    assert loop._best_estimate(goal.samples, goal, 0).candidate.method == winner
    assert limits == [np.inf, goal.useless_error(), pytest.approx(0.1, rel=0.5)]
    assert set(goal.growth.errors) == {name for name in errors if errors[name]}
    monkeypatch.setattr(goal, "is_worth_trying", lambda name, best: False)
    assert loop._best_estimate(goal.samples, goal, 0).candidate.method == "nested"


@pytest.mark.parametrize("columns", [0, 9, N + 3])
def test_reading_completes_any_sketch(rng, columns):
    goal = goal_for(A := Spy(SMOOTH), rng, rank=1)
    goal.samples.grow(columns, 0)
    assert relative(loop._read(goal.samples).entries, SMOOTH) < 1e-10
    assert (goal.samples.columns, sum(A.counts)) == (min(columns, N), max(columns, N))


def test_short_of_memory_the_fit_runs_only_by_name(monkeypatch):
    wide, narrow = (Sketch(*np.ones((2, N, columns))) for columns in (40, 12))
    every, named = (estimators.Estimators(name, N, None, 1) for name in (None, "fit"))
    assert (every.is_possible("fit", wide), every.is_possible("fit", narrow)) == (True, False)
    monkeypatch.setattr(estimators, "memory_limit", lambda: 4 * wide.images.nbytes)
    assert (every.is_possible("fit", wide), every.is_possible("window", wide)) == (False, True)
    assert named.is_possible("fit", wide)


def test_the_report_and_the_progress_are_in_the_units_of_a(rng, unit):
    seen = []
    H = hodlr.approximate(
        unit * SMOOTH, 1, budget=44, hermitian=True, rng=rng, callback=seen.append
    )
    error, report = np.linalg.norm(H.toarray() - unit * SMOOTH), H.report
    assert error < 1.01 * unit * TAIL
    assert (report.estimated_error, report.estimated_norm) == pytest.approx((error, unit), rel=0.1)
    assert (error < report.error_bound < 2 * error, report.norm) == (True, "frobenius")
    assert 1e-11 < seen[-1].estimated_error / error < 1e-2


def test_a_warning_states_the_relative_error(rng):
    with pytest.warns(hodlr.AccuracyWarning, match="after 12 products") as caught:
        H = hodlr.approximate(A := 3 * random(rng, (8, 8)), 1, rtol=1e-6, rng=rng)
    stated = float(re.search(r"error is (\S+)", str(caught[0].message))[1])
    assert stated == pytest.approx(relative(H, A), rel=0.01)


@pytest.mark.parametrize(("hermitian", "per_round"), [(True, 8), (False, 16)])
def test_scales_get_half_of_what_is_to_spare(rng, hermitian, per_round):
    least = goal_for(SMOOTH, rng, None, hermitian, rank=1).least_products

    def rounds(spare, equilibrate=True):
        budget = spare and least + spare
        return interface._scaling_rounds(
            goal_for(SMOOTH, rng, budget, hermitian, rank=1), equilibrate
        )

    assert [rounds(x) for x in (per_round, 7 * per_round, 999, None)] == [1, 3, 10, 10]
    assert rounds(999, False) == 0
    with pytest.raises(ValueError, match=f"minimum is {least + per_round} "):
        rounds(per_round - 1)


def test_scales_are_undone_and_do_not_use_up_the_default_budget(rng):
    d = np.logspace(0, 3, 200)
    A = d[:, None] * (np.eye(200) + 1 / 200) * d
    H, G = (hodlr.approximate(A, 1, hermitian=True, equilibrate=x, rng=rng) for x in (False, True))
    assert (H.report.products, G.report.products > 52) == (4 * (8 + 1) + 16, True)
    assert (relative(G, A) < 1e-9, G.report.norm) == (True, "equilibrated")


def test_n_products_are_always_enough():
    assert hodlr.approximate(np.eye(3), 1, budget=3).report.products == 3


def test_a_client_is_asked_for_its_executor():
    with ThreadPoolExecutor(1) as pool:
        client = SimpleNamespace(submit=None, get_executor=lambda: pool)
        assert relative(hodlr.approximate(np.eye(3), 1, executor=client), np.eye(3)) < 1e-12


def test_tolerances_and_leaves_have_defaults_that_follow_the_other_arguments():
    assert options(8, rtol=0.1, atol=0).atol == 0
    assert [options(64, **x).tree.levels for x in (dict(rank=2), dict(rtol=0.1))] == [5, 2]
    assert options(64, rank=2, leaf_size=32).tree.levels == 1


@pytest.mark.parametrize(("leaf_size", "group"), [(1, 1), (16, 4)])
def test_points_are_ordered_down_to_the_leaves_and_below_large_ones(rng, leaf_size, group):
    chosen = options(32, rank=1, leaf_size=leaf_size, points=rng.permutation(32))
    assert np.array_equal(chosen.points[:, 0] // group, np.arange(32) // group)


@pytest.mark.parametrize(
    ("budget", "line"), [(None, "10 products"), (40, f"[{'#' * 6:<24}] 10/40 products")]
)
def test_the_bar_keeps_the_last_error(capsys, budget, line):
    monitor = Monitor(budget, lambda: 10, bar=True)
    with monitor:
        for error in (None, 0.5, None):
            monitor.announce(error)
    later = f"\rhodlr: {line}, sweep 0, error 5.00e-01"
    assert capsys.readouterr().err == f"\rhodlr: {line}{later}{later}\n"


def test_a_checkpoint_is_written(tmp_path):
    hodlr.approximate(np.eye(3), 1, checkpoint=tmp_path / "products")
    assert (tmp_path / "products").stat().st_size > np.eye(3).nbytes
