import re

import numpy as np
import pytest

from hodlr._approximate.goals import budget as module
from tests.approximate.units.stubs import (
    EXACT,
    SMOOTH,
    TAIL,
    Known,
    N,
    goal_for,
    guess,
    identity,
    noisy,
    set_floor,
    set_memory,
    set_mismatch,
    spent,
    started,
)
from tests.helpers import random


@pytest.mark.parametrize("hermitian", [False, True])
@pytest.mark.parametrize(
    ("rank", "estimator", "columns"), [(1, None, 2), (9, None, 18), (1, "window", 12)]
)
def test_the_least_budget_is_just_enough(rng, hermitian, rank, estimator, columns):
    how = dict(hermitian=hermitian, rank=rank, estimator=estimator)
    least = goal_for(SMOOTH, rng, **how).least_products
    goal = goal_for(SMOOTH, rng, least, **how)
    assert (goal.start(), spent(goal)) == (columns, least)


@pytest.mark.parametrize("hermitian", [False, True])
@pytest.mark.parametrize(("budget", "probes"), [(100, 4), (480, 8)])
def test_all_is_drawn_at_once_and_a_large_budget_has_more_probes(rng, hermitian, budget, probes):
    goal = goal_for(identity(500), rng, budget, hermitian, rank=1)
    columns = goal.start()
    assert (goal.probes, spent(goal), goal.samples.source.rounds) == (probes, budget, 2)
    assert goal.samples.forward.columns == columns + 4 + probes


def test_reading_spends_nothing_on_the_adjoint_or_beyond_n(rng):
    goal = goal_for(SMOOTH, rng, N, False, rank=1)
    assert (goal.should_read(goal.start()), spent(goal)) == (True, 0)
    goal = goal_for(np.eye(5), rng, 5, rank=1)
    assert (goal.should_read(goal.start()), spent(goal)) == (True, 5)
    assert not goal.should_read(4)


@pytest.mark.parametrize("budget", [400, 500])
def test_too_little_memory_is_found_before_any_product(rng, monkeypatch, budget):
    goal = goal_for(identity(500), rng, budget, rank=1)
    set_memory(monkeypatch, 100 * 500)
    with pytest.raises(MemoryError):
        goal.start()
    assert spent(goal) == 0


@pytest.mark.parametrize(
    ("hermitian", "rank", "needed"), [(False, 1, 20), (False, 5, 32), (True, 5, 18), (True, 5, N)]
)
def test_noise_is_looked_into_only_with_products_to_spare(
    rng, monkeypatch, hermitian, rank, needed
):
    monkeypatch.setattr(module, "BLATANT", 1)
    for spare in (2, 3):
        goal = goal_for(noisy(SMOOTH, rng), rng, needed + spare, hermitian, rank=rank)
        goal.start()
        assert ("not repeatable" in goal.noise.cause) == (spare == 3)


@pytest.mark.parametrize("how", [{}, dict(within=2)])
def test_an_asymmetry_is_ignored_then_noted_then_refused(rng, monkeypatch, unit, how):
    for share, kind in [(7e-6, "inexact"), (2e-5, "asymmetry"), (7e-3, "asymmetry")]:
        set_mismatch(monkeypatch, share)
        assert started(unit * SMOOTH, rng, 60, rank=1, **how).noise.kind == kind
    set_mismatch(monkeypatch, 1.5e-2)
    with pytest.raises(ValueError, match=r"about 1\.5e-02, and above 1\.0e-02"):
        started(unit * SMOOTH, rng, 60, rank=1, **how)


@pytest.mark.parametrize(("estimator", "widths"), [(None, [16, 32]), ("fit", [23, 46])])
def test_with_an_asymmetry_the_sketch_doubles(rng, monkeypatch, estimator, widths):
    set_mismatch(monkeypatch, 1e-3)
    goal = goal_for(identity(512), rng, 125, rank=1, estimator=estimator)
    for columns in (goal.start(), None):
        goal.samples.grow(columns or goal.next_columns(), 4)
        assert goal.samples.columns == widths[0 if columns else 1]
    assert (goal.next_columns(), spent(goal)) == (125 - 1 - 8, 125)


def test_an_early_sketch_only_weighs_the_asymmetry(rng, monkeypatch, unit):
    set_mismatch(monkeypatch, 1e-4)
    goal, best = started(unit * SMOOTH, rng, 60, rank=1), guess(unit * SMOOTH, 0)
    set_floor(goal, 0.2 * unit * TAIL, "asymmetry")
    assert goal.judge(best) is None
    set_floor(goal, 0.3 * unit * TAIL, "asymmetry")
    with pytest.raises(ValueError, match="not Hermitian"):
        goal.judge(best)


def test_only_the_fit_sees_the_columns_that_choose(rng):
    goal = started(SMOOTH, rng, 40, rank=1)
    assert [goal.sketches(name)[0].columns for name in ("nested", "window", "fit")] == [32, 32, 36]


@pytest.mark.parametrize(
    ("share", "worth"), [(0.005, (False, False)), (0.1, (True, False)), (0.5, (True, True))]
)
def test_dearer_estimators_need_more_to_gain(rng, unit, share, worth):
    goal, best = started(unit * SMOOTH, rng, 40, rank=1), guess(unit * SMOOTH, share * unit * TAIL)
    assert (goal.is_worth_trying("window", best), goal.is_worth_trying("fit", best)) == worth
    (accuracy,) = best.candidate.accuracies
    assert 0.1 < accuracy / best.error < 0.5


def test_the_fit_wins_by_its_own_error_or_by_that_of_its_truncation(rng, unit):
    goal = started(unit * SMOOTH, rng, 40, rank=1)

    def wins(method, error, faithful):
        scale, other = (1, 2) if faithful else (2, 1)
        new, best = guess(scale * unit * SMOOTH, error, method), guess(other * unit * SMOOTH, 2)
        return goal.is_better(new, best)

    assert [wins("fit", 1, False), wins("fit", 3, True), wins("window", 1, False)] == [True] * 3
    assert [wins("fit", 3, False), wins("window", 3, True)] == [False] * 2


def test_round_off_is_not_worth_improving(rng, unit):
    goal = started(unit * EXACT, rng, 40, rank=1)
    assert not goal.is_worth_trying("window", guess(unit * EXACT, 5e-15 * unit))
    assert goal.is_worth_trying("window", guess(unit * EXACT, 1e-13 * unit))


@pytest.mark.parametrize(("share", "method"), [(0.02, "nested"), (0.1, "fit")])
def test_a_result_is_judged_by_probes_that_did_not_choose_it(rng, unit, share, method):
    goal = started(unit * SMOOTH, rng, 40, rank=1)
    result = goal.judge(guess(unit * SMOOTH, share * unit * TAIL, method))
    assert (goal.samples.columns, goal.samples.held_out, result.shortfall) == (36, 4, None)
    assert result.error == pytest.approx(unit * TAIL)


def test_a_winner_with_more_to_gain_runs_again_alone(rng):
    goal = started(SMOOTH, rng, 40, rank=1)
    first, second = guess(SMOOTH, 0.1 * TAIL, "window"), guess(SMOOTH, 0.2 * TAIL, "window")
    assert goal.judge(first) is None
    assert (goal.contenders()[0], goal.is_worth_trying("nested", first)) == ("window", False)
    set_floor(goal, 0, "asymmetry")
    goal.samples.grow(goal.next_columns(), 4)
    assert (goal.judge(second).method, goal.samples.columns, spent(goal)) == ("window", 36, 40)
    assert second.candidate.accuracies == first.candidate.accuracies  # not from the last probes


@pytest.mark.parametrize(("method", "settled"), [("fit", False), ("fit", True), ("nested", False)])
def test_an_unsettled_fit_is_a_shortfall_only_if_it_won(rng, method, settled):
    goal = started(SMOOTH, rng, 40, rank=1)
    goal.estimators.fit.settled = settled
    shortfall = goal.judge(guess(SMOOTH, 0, method)).shortfall
    assert ("did not converge" in (shortfall or "")) == (method == "fit" and not settled)


def test_only_a_noisy_result_is_shrunk_and_a_rerun_goes_before_a_small_gain(rng, monkeypatch, unit):
    gains = []
    monkeypatch.setattr(module, "shrink", lambda matrix, probes, gain: gains.append(gain))
    for A, error, method in [
        (SMOOTH, 0.1 * TAIL, "fit"),
        (EXACT, 5e-15, "fit"),
        (SMOOTH, 3 * TAIL, "fit"),
        (SMOOTH, 3 * TAIL, "nested"),
    ]:
        started(unit * A, rng, 40, rank=1).judge(guess(unit * A, unit * error, method))
    fit, nested = gains
    assert nested < 0.9 < fit < 1


def test_a_useless_estimate_is_a_shortfall_unless_shrinkage_saves_it(rng, monkeypatch, unit):
    A, wrong = unit * EXACT, guess(unit * random(rng, (N, N)), unit * N)
    result = started(A, rng, 40, rank=1).judge(wrong)
    assert (result.shortfall, result.error < 0.5 * unit) == (None, True)
    monkeypatch.setattr(module, "shrink", lambda *arguments: False)
    result = started(A, rng, 40, rank=1).judge(guess(-A, 2 * unit, "fit"))
    assert "zero matrix" in result.shortfall


def read(A, entries, rng, budget=N + 4):
    goal = goal_for(A, rng, budget, rank=1)
    goal.samples.grow(N, 0)
    return goal, Known(entries, "dense")


@pytest.mark.parametrize(
    ("A", "miss", "suspect"), [(EXACT, 3e-5, False), (EXACT, 1e-3, True), (SMOOTH, 1e-3, False)]
)
def test_columns_are_suspect_if_their_miss_matters(rng, unit, A, miss, suspect):
    goal, dense = read(unit * A, unit * (A + miss * EXACT), rng)
    shortfall = goal.judge_dense(dense).shortfall
    assert bool(shortfall) == suspect
    if suspect:
        assert 0.5 < float(re.search(r"by (\S+)", shortfall)[1]) / miss < 2


@pytest.mark.parametrize("budget", [N, N + 1])
def test_without_probes_columns_are_trusted_up_to_round_off_and_noise(rng, unit, budget):
    goal, dense = read(unit * SMOOTH, unit * SMOOTH, rng, budget)
    result = goal.judge_dense(dense)
    assert result.error == pytest.approx(unit * TAIL)
    assert 1e-15 < result.proved / unit < 1e-13
    set_floor(goal, 1e-3 * unit)
    assert goal.judge_dense(dense).proved == pytest.approx(1e-3 * unit)


def test_a_flaw_counts_only_if_it_is_not_well_below_the_error(rng, unit):
    goal, dense = read(unit * SMOOTH, unit * SMOOTH, rng)
    for share, kind in [(0.2, "adjoint"), (0.2, "asymmetry"), (0.3, "inexact")]:
        set_floor(goal, share * unit * TAIL, kind)
        assert goal.judge_dense(dense).shortfall is None
    set_floor(goal, 0.3 * unit * TAIL, "adjoint")
    assert "suffers from noise" in goal.judge_dense(dense).shortfall
    set_floor(goal, 0.3 * unit * TAIL, "asymmetry")
    with pytest.raises(ValueError, match="not Hermitian"):
        goal.judge_dense(dense)
