"""The three goals with an accuracy: a tolerance, a proved one, and a proved ratio."""

import numpy as np
import pytest

from hodlr._approximate.results import Result
from hodlr._matrix.expansion import Expansion
from hodlr.bounds import probe_factor
from tests.approximate.units.stubs import (
    EXACT,
    SMOOTH,
    TAIL,
    Known,
    N,
    falling,
    goal_for,
    guess,
    noisy,
    set_floor,
    set_mismatch,
    set_verdict,
    spent,
    started,
)


def ready(A, rng, budget=None, **how):
    """A goal that has no reason of its own to stop or to read."""
    return falling(started(A, rng, budget, **how), np.linalg.norm(A), 1e3)


def test_the_looser_tolerance_decides_in_the_units_of_the_samples(rng):
    goal = started(SMOOTH, rng, rtol=1e-3, atol=8)
    goal.samples.scale = 4
    assert (goal._allowed(100), goal._allowed(1e4)) == (2, 10)


def test_an_asymmetry_is_weighed_against_the_tolerance(rng, monkeypatch, unit):
    for share, kind in [(7e-5, "inexact"), (2e-4, "asymmetry"), (7e-4, "asymmetry")]:
        set_mismatch(monkeypatch, share)
        assert started(unit * SMOOTH, rng, rtol=1e-3).noise.kind == kind
    set_mismatch(monkeypatch, 1.5e-3)
    with pytest.raises(ValueError, match="not Hermitian"):
        started(unit * SMOOTH, rng, rtol=1e-3)


@pytest.mark.parametrize(
    "how", [dict(rtol=1e-6), dict(rtol=1e-6, failure=1e-3), dict(rank=1, within=2)]
)
def test_noise_is_looked_into_only_with_products_to_spare(rng, how):
    least = goal_for(SMOOTH, rng, hermitian=False, **how).least_products
    for spare in (2, 3):
        goal = started(noisy(SMOOTH, rng), rng, least + spare, False, **how)
        assert ("not repeatable" in goal.noise.cause) == (spare == 3)


@pytest.mark.parametrize("how", [{}, dict(failure=1e-3)])
def test_only_a_promising_candidate_is_converted_and_uses_most_of_the_tolerance(rng, unit, how):
    goal = ready(unit * SMOOTH, rng, rtol=1e-2, leaf_size=2, **how)
    assert goal.judge(guess(None, 0.1 * unit)) is None
    result = goal.judge(best := guess(unit * SMOOTH, 1e-5 * unit))
    assert (result.shortfall, 2e-3 < result.distance / unit < 1e-2) == (None, True)
    assert 1e-4 < best.candidate.accuracies[0] / unit < 4e-3


def test_the_norm_is_bounded_from_below_by_the_candidate_or_the_sketch(rng, unit):
    goal = ready(unit * SMOOTH, rng, atol=0.01 * unit)
    goal.samples.forward.images[:] /= 2
    goal.judge(guess(unit * SMOOTH, 0))
    assert 0.99 < goal.known_size / unit < 1
    assert goal._allowed() == 0.01 * unit
    goal = ready(unit * EXACT, rng, rtol=0.01)
    goal.judge(guess(0 * EXACT, 0))
    assert 0.5 < goal.known_size / unit < 1.1
    assert goal._allowed() == 0.01 * goal.known_size


def test_the_sketchs_bound_on_the_norm_reads_few_columns(rng):
    goal = started(EXACT, rng, rtol=0.1)
    goal.samples.grow(40, 4)
    before = goal._size_at_least(0)
    goal.samples.forward.images[:, 32:] = 0
    assert goal._size_at_least(0) == before


def test_no_rank_is_spent_on_noise(rng):
    goal = ready(SMOOTH, rng, atol=1e-12)
    set_floor(goal, 1e-2)
    assert goal.judge(guess(SMOOTH, 2e-2)).distance > 1e-4


@pytest.mark.parametrize(
    ("error", "atol", "too_low"), [(0.2, 0.7, True), (0.2, 0.9, False), (0.3, 0.1, False)]
)
def test_a_rank_is_too_low_once_its_tail_is_clearly_too_large(rng, unit, error, atol, too_low):
    goal = ready(unit * SMOOTH, rng, rank=1, atol=atol * unit * TAIL)
    result = goal.judge(guess(unit * SMOOTH, error * unit * TAIL))
    assert result.shortfall.endswith("because of rank=1") if too_low else result is None


def test_a_rank_is_too_low_once_the_equations_are_ample(rng):
    goal = started(np.eye(8), rng, rank=1, rtol=1e-3)  # 4 unknowns in each row
    expansion = Expansion.of_dense(goal.samples.tree, np.eye(8))
    for goal.samples.columns, too_low in [(47, False), (48, True)]:
        assert goal._rank_is_too_low(expansion, 1) == too_low


def test_an_unpromising_candidate_at_a_rank_costs_no_probes(rng):
    goal = ready(SMOOTH, rng, rank=1, rtol=1e-3, failure=1e-3)
    assert (goal.judge(guess(SMOOTH, TAIL)), spent(goal)) == (None, 12)


@pytest.mark.parametrize(
    ("error", "bound", "probes"), [(0.5, 0.9, [4]), (0.5, 1.3, [4, 8]), (0.9, 1.3, [4])]
)
def test_probes_are_doubled_for_a_near_miss(rng, monkeypatch, unit, error, bound, probes):
    atol = 0.01 * unit
    tests = set_verdict(monkeypatch, error=error * atol, likely_bound=bound * atol)
    result = ready(unit * SMOOTH, rng, atol=atol).judge(guess(unit * SMOOTH, 0))
    assert ([count for _, count in tests], result is not None) == (probes, bound < 1)


@pytest.mark.parametrize(
    ("error", "budget", "larger", "attempts"),
    [(0, 12, 8, 2), (0.1, 12, 1, 1), (0, None, 1, 2), (0, None, 8, 1)],
)
def test_a_promising_candidate_gets_a_second_try_if_it_is_cheap_or_the_last(
    rng, monkeypatch, error, budget, larger, attempts
):
    tests = set_verdict(monkeypatch, error=1, likely_bound=1)
    monkeypatch.setattr(
        Expansion, "ranks", lambda self, most, loss: [20, 10 if loss > 0.03 else 10 + larger]
    )
    result = ready(SMOOTH, rng, budget, atol=0.05).judge(guess(SMOOTH, error))
    assert [sum(result.ranks) for result, _ in tests] == [30, 30 + larger][:attempts]
    if budget:
        assert result.shortfall == "atol=0.05 could not be confirmed because of budget=12"


def test_probes_that_were_drawn_stay_and_may_exhaust_the_budget(rng, monkeypatch):
    tests = set_verdict(monkeypatch, error=0, likely_bound=0.015)
    goal = ready(SMOOTH, rng, 17, atol=0.01)
    assert "budget=17" in goal.judge(guess(SMOOTH, 0)).shortfall
    goal.judge(guess(SMOOTH, 0))
    assert {count for _, count in tests[1:]} == {8}


def test_the_cheap_tests_risk_covers_every_choice_of_the_probes(rng):
    """Three estimators times two numbers of probes, and reading."""
    goal, total = goal_for(SMOOTH, rng, rtol=0.1), 0
    for columns in range(1, 200):
        goal._begin_test()
        goal.growth.record("nested", columns, 1)
        total += 7 * goal.risk
    assert 0.9e-3 < total < 1e-3


def judged_dense(A, entries, rng, floor=0, kind="inexact", **how):
    goal = goal_for(A, rng, **how)
    goal.samples.grow(N, 0)
    set_floor(goal, floor, kind)
    return goal.judge_dense(Known(entries, "dense"))


@pytest.mark.parametrize("how", [{}, dict(failure=1e-3)])
def test_a_matrix_that_was_read_is_truncated_to_the_tolerance(rng, unit, how):
    result = judged_dense(unit * SMOOTH, unit * SMOOTH, rng, rtol=0.05, leaf_size=1, **how)
    assert (result.shortfall, 0.02 < result.error / unit < 0.05) == (None, True)


@pytest.mark.parametrize(
    ("how", "miss", "cause"),
    [
        (dict(rank=1, rtol=1e-3), 0, "of rank=1"),
        (dict(rtol=2e-15), 5e-15, "of round-off"),
        (dict(rtol=2e-15), 1e-12, "not linear and repeatable"),
        (dict(rank=1, within=1 + 1e-9), 1e-3, "not linear and repeatable; a ratio of 1.0"),
        (dict(rank=1, within=1.1), 1, "no ratio is proved"),
    ],
)
def test_why_reading_fell_short(rng, unit, how, miss, cause):
    result = judged_dense(unit * SMOOTH, unit * (SMOOTH + miss * EXACT), rng, **how)
    assert cause in result.shortfall
    assert "floor" not in result.shortfall


def test_a_floor_above_the_tolerance_is_named_beside_another_cause(rng):
    result = judged_dense(SMOOTH, SMOOTH, rng, floor=1e-2, rank=1, rtol=1e-3)
    assert "rank=1, and of noise; the floor" in result.shortfall


@pytest.mark.parametrize("failure", [0.5, 1e-3, 1e-12])
def test_a_proof_has_enough_probes_for_a_small_safety_factor(rng, failure):
    goal = goal_for(SMOOTH, rng, rtol=0.1, failure=failure)
    assert goal.probes >= 8
    assert probe_factor(goal.probes - 4, failure / 2) < 3.3


def test_a_proof_aims_where_its_test_would_just_pass(rng, unit):
    goal = ready(unit * SMOOTH, rng, atol=unit, failure=1e-3)
    set_floor(goal, 0.01 * unit)
    factor = probe_factor(goal.probes - 4, 5e-4)
    passing = (0.23 / factor - 0.01) * unit  # truncation takes the rest
    assert 0.6 < goal.needed / passing < 0.9
    assert goal._is_promising(0.95 * passing)
    assert not goal._is_promising(1.05 * passing)
    set_floor(goal, unit)
    assert goal._provable(unit) == 0


def test_a_proved_tolerance_is_of_the_least_norm_that_a_can_have(rng, monkeypatch):
    for proved, holds in [(0.3, True), (0.4, False)]:
        set_verdict(monkeypatch, proved=proved, distance=0)
        result = judged_dense(EXACT, EXACT, rng, rtol=0.5, failure=1e-3)
        assert (result.shortfall is None) == holds


def off_by(error, unit):
    return guess(unit * (SMOOTH + error * EXACT), unit * error)


def test_a_ratio_aims_blindly_until_the_singular_values_show(rng, unit):
    goal = ready(unit * SMOOTH, rng, rank=1, within=1.01)
    set_floor(goal, 1e-9 * unit)
    assert 0.01 < goal.needed / goal.samples.size < 0.1
    assert 1e-9 < goal.aim / unit < 1e-8
    assert goal.judge(guess(None, goal.samples.size / 2)) is None  # it is not converted
    assert goal.judge(best := guess(0 * SMOOTH, 0.01 * unit)) is None
    assert 0.1 < best.candidate.accuracies[0] / best.error < 0.5
    assert (goal.enough, 1e-4 < goal.needed / unit < 1e-3) == (None, True)
    assert goal.judge(guess(None, 0.005 * unit)) is None  # nor is one that is hardly better


@pytest.mark.parametrize(("share", "trusted"), [(0.3, True), (0.8, False)])
def test_singular_values_are_trusted_well_above_the_error(rng, unit, share, trusted):
    goal = ready(unit * SMOOTH, rng, rank=1, within=1 + 1e-6)
    goal.judge(off_by(share * TAIL, unit)._replace(error=1e-3 * unit))
    assert (goal.enough is not None) == trusted


def test_a_ratio_is_tested_when_the_error_is_what_the_singular_values_call_for(rng, unit):
    goal = ready(unit * SMOOTH, rng, rank=1, within=1.01)
    assert (goal.judge(off_by(0.1 * TAIL, unit)), spent(goal)) == (None, 12)
    assert 0.5 * goal.enough < goal.needed == goal.aim < goal.enough
    enough = goal.enough / unit
    assert (goal.judge(off_by(1.5 * enough, unit)), spent(goal)) == (None, 12)
    result = goal.judge(off_by(0.6 * enough, unit))
    assert (result.shortfall, 1.001 < result.optimality(result.proved) < 1.01) == (None, True)


def test_a_failed_proof_goes_on_unless_its_probes_were_the_last(rng, monkeypatch):
    set_verdict(monkeypatch, proved=1)
    assert ready(SMOOTH, rng, rank=1, within=1.1).judge(guess(SMOOTH, 0)) is None
    result = ready(SMOOTH, rng, 30, rank=1, within=1.1).judge(guess(SMOOTH, 0))
    assert "because of budget=30; no ratio is proved" in result.shortfall
    result = ready(SMOOTH, rng, 24, rank=1, within=1.1).judge(guess(SMOOTH / 2, 0.9))
    assert "because of budget=24" in result.shortfall


def test_a_ratio_refuses_an_asymmetry_that_is_not_well_below_the_error(rng, unit):
    A, how = unit * SMOOTH, dict(rank=1, within=1e3)
    goal = ready(A, rng, **how)
    set_floor(goal, 0.2 * unit * TAIL, "asymmetry")
    goal.judge(guess(A, 0))
    judged_dense(A, A, rng, goal.noise.floor, "asymmetry", **how)
    set_floor(goal, 0.3 * unit * TAIL, "asymmetry")
    with pytest.raises(ValueError, match="not Hermitian"):
        goal.judge(guess(A, 0))
    with pytest.raises(ValueError, match="not Hermitian"):
        judged_dense(A, A, rng, goal.noise.floor, "asymmetry", **how)


@pytest.mark.parametrize("tail", [0, 1e-13, 1])
def test_the_largest_error_that_holds_is_sharp(rng, unit, tail):
    A = unit * (EXACT + tail * SMOOTH)
    goal = goal_for(A, rng, rank=1, within=1.1)
    expansion = Expansion.of_dense(goal.samples.tree, A)
    result = Result("", expansion, expansion.ranks(1), goal.samples)
    largest = goal._largest_error(result)
    margin = 0.05 if tail == 1 else 1e-4
    assert 1e-13 < largest / unit < max(1e-12, tail * TAIL)
    for result.proved in (largest * (1 - margin), largest * (1 + margin)):
        assert goal._holds(result) == (result.proved < largest)


@pytest.mark.parametrize("how", [dict(rtol=0.1), dict(rank=1, within=2)])
def test_a_proof_draws_fresh_probes_and_takes_a_share_of_the_risk(rng, how):
    goal = ready(SMOOTH, rng, failure=1e-3, **how)
    goal.judge(guess(SMOOTH, 0))
    assert (goal.samples.columns, goal.samples.held_out, goal.risk) == (12, 12, 5e-4)
    goal.judge_dense(Known(SMOOTH, "dense"))
    assert (goal.samples.columns, goal.risk < 2e-4) == (24, True)


def test_a_cheap_test_takes_a_share_of_the_risk(rng):
    for judge in (lambda x: x.judge(guess(SMOOTH, 0)), lambda x: x.judge_dense(Known(SMOOTH, ""))):
        judge(goal := ready(SMOOTH, rng, rtol=0.1))
        assert goal.risk < 1e-3 / 70


def test_round_off_is_blamed_if_truncation_explains_the_rest(rng, monkeypatch):
    set_verdict(monkeypatch, error=0.05, distance=0.05, likely_bound=1)
    assert judged_dense(SMOOTH, SMOOTH, rng, atol=0.1).shortfall.endswith("of round-off")


def test_a_ratio_refuses_a_blatant_asymmetry_before_any_estimate(rng, monkeypatch):
    set_mismatch(monkeypatch, 0.1)
    with pytest.raises(ValueError, match="not Hermitian"):
        goal_for(SMOOTH, rng, rank=1, within=2).start()


@pytest.mark.parametrize("how", [dict(rtol=0.1), dict(rank=1, within=1.001)])
def test_a_matrix_that_was_read_is_proved_with_a_share_of_the_risk(rng, how):
    goal = ready(SMOOTH, rng, failure=1e-3, **how)
    assert (goal.judge_dense(Known(SMOOTH, "dense")).shortfall, goal.risk) == (None, 5e-4)


def test_singular_values_that_call_for_less_than_the_floor_end_the_search(rng):
    goal = ready(SMOOTH, rng, rank=1, within=1 + 1e-9)
    set_floor(goal, 1e-4)
    assert "the floor" in goal.judge(off_by(2e-4, 1)).shortfall
