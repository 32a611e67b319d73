"""The steps and obstacles that all growing goals share, seen through a tolerance."""

import math

import numpy as np
import pytest

from hodlr._approximate.samples import Samples
from tests.approximate.units.stubs import (
    EXACT,
    SMOOTH,
    N,
    falling,
    goal_for,
    guess,
    identity,
    options,
    set_floor,
    set_memory,
    spent,
    started,
)
from tests.helpers import random


@pytest.mark.parametrize(("estimator", "columns"), [(None, 8), ("window", 12)])
def test_the_first_sketch_is_the_least_that_serves(rng, estimator, columns):
    goal = goal_for(SMOOTH, rng, hermitian=False, rtol=0.1, estimator=estimator)
    assert (goal.start(), spent(goal)) == (columns, 2 * columns + 4)
    assert goal.least_products == spent(goal)


@pytest.mark.parametrize(("hermitian", "products"), [(False, 0), (True, 5)])
def test_a_tiny_matrix_is_read_and_tested_only_for_symmetry(rng, hermitian, products):
    goal = goal_for(np.eye(5), rng, hermitian=hermitian, rtol=0.1)
    assert (goal.should_read(goal.start()), spent(goal)) == (True, products)


def test_supplied_products_are_all_used_at_once(rng):
    chosen, X = options(N, rtol=0.1), random(rng, (N, N))
    samples = Samples(chosen.tree, X.dtype, True)
    samples.add(X, SMOOTH @ X, False)
    goal = chosen.goal(samples)
    assert goal.start() == N - 4
    assert "too few vectors" in falling(goal, 1, 1).judge(guess(0 * SMOOTH, 1)).shortfall


def test_old_products_are_held_against_the_operator_from_the_start(rng, tmp_path):
    for A in (SMOOTH, SMOOTH * (1 + 1e-12)):
        goal = goal_for(A, rng, rtol=0.1)
        with goal.samples.source as source:
            source.open(tmp_path / "products", None)
            goal.start()
    assert 1e-13 < goal.samples.change < 1e-11


def test_no_estimator_aims_near_the_floor(rng, unit):
    goal = started(unit * SMOOTH, rng, atol=unit)
    wanted = goal.needed
    assert 0.3 * unit < wanted == goal.aim < 0.7 * unit
    set_floor(goal, 0.9 * wanted)
    assert goal.needed == wanted < goal.aim / 3
    set_floor(goal, 1.1 * wanted)
    assert 3 * wanted < goal.needed == goal.aim < 6 * wanted


def test_any_result_is_welcome_if_the_search_may_end_short(rng):
    for how, welcome in [({}, False), (dict(rank=3), True), (dict(budget=15), True)]:
        goal = started(SMOOTH, rng, rtol=1e-6, **how)
        assert (goal.useless_error() == goal.samples.size) == welcome
        assert goal.useless_error() > goal.aim


@pytest.mark.parametrize(
    ("error", "power", "budget", "worth"),
    [
        (1e-2, 5, None, {"window"}),
        (1e-2, 2, None, {"window", "nested"}),
        (1e-2, 0.5, None, {"window", "nested", "fit"}),
        (1e-2, 5, 15, {"window", "nested", "fit"}),
        (1e-5, 5, None, {"window", "nested"}),
        (1e-5, 0.5, None, {"window", "nested"}),
        (1e-6, 0.5, None, set()),
    ],
)
def test_slower_estimators_wait_for_a_stall(rng, unit, error, power, budget, worth):
    goal = falling(started(unit * SMOOTH, rng, budget, atol=4e-6 * unit), error * unit, power)
    set_floor(goal, 1e-6 * unit)
    best = guess(None, error * unit)
    assert {x for x in ("window", "nested", "fit") if goal.is_worth_trying(x, best)} == worth


def test_the_winner_goes_first_among_those_that_are_possible(rng):
    goal = falling(started(SMOOTH, rng, rtol=1e-6), 0.1, 5)
    assert goal.contenders() == ["nested"]
    goal.judge(guess(None, 0.1, "window"))
    goal.samples.grow(12, 4)
    assert goal.contenders() == ["window", "nested"]


@pytest.mark.parametrize(
    ("atol", "floor", "harmless"), [(8e-6, 0, 1e-6), (8e-6, 1e-6, 8e-6), (1e-20, 0, 2e-14)]
)
def test_a_change_of_the_operator_is_refused_if_it_is_in_the_way(rng, unit, atol, floor, harmless):
    goal = falling(started(unit * EXACT, rng, atol=atol * unit), 0.1 * unit, 100)
    set_floor(goal, floor * unit)
    goal.samples.change = 0.7 * harmless * unit
    assert goal.judge(guess(None, 0.1 * unit)) is None
    goal.samples.change = 1.5 * harmless * unit
    share = goal.samples.change / goal.samples.size
    with pytest.raises(ValueError, match=f"changed by {share:.1e}"):
        goal.judge(guess(None, 0.1 * unit))


def test_a_change_is_blamed_for_a_shortfall_but_not_for_a_success(rng):
    goal = falling(started(EXACT, rng, 15, rtol=1e-3), 0.1, 1)
    goal.samples.change = 1
    assert goal.judge(guess(EXACT, 0)).shortfall is None
    with pytest.raises(ValueError, match="another matrix"):
        goal.judge(guess(EXACT / 2, 0.5))


@pytest.mark.parametrize(
    ("columns", "probes", "budget", "expected"),
    [(8, 8, None, 16), (50, 4, None, 70), (50, 4, 64, 60)],
)
def test_a_step_takes_in_the_probes_and_keeps_to_the_budget(rng, columns, probes, budget, expected):
    goal = started(identity(500), rng, budget, rtol=1e-9)
    goal.samples.grow(columns, probes)
    assert falling(goal, 1, 1).next_columns() == expected


@pytest.mark.parametrize(
    ("atol", "error", "power", "stops"),
    [
        (1e-9, 2e-5, 0.1, True),  # stuck near the floor
        (1e-9, 2e-5, 1, False),
        (1e-9, 1e-4, 0.1, False),
        (1e-9, 3e-6, 1, True),  # as near as is asked
    ],
)
def test_the_floor_ends_the_search(rng, unit, atol, error, power, stops):
    goal = falling(started(unit * SMOOTH, rng, atol=atol * unit), error * unit, power)
    set_floor(goal, 1e-6 * unit)
    result = goal.judge(guess(unit * SMOOTH, error * unit))
    assert (result is not None) == stops
    if stops:
        assert result.shortfall.endswith(f"about {1e-6 * unit / goal.samples.size:.1e}")
        assert result.shortfall.count("floor") == 1


def test_an_exhausted_budget_is_no_obstacle_if_it_can_read(rng):
    for budget, obstacle in [(N - 1, "budget=63"), (N, None)]:
        goal = started(SMOOTH, rng, budget, rtol=1e-9)
        goal.samples.grow(58, 4)
        assert falling(goal, 0.1, 1e3)._obstacle(0.1) == obstacle


def test_what_is_left_of_a_budget_reads_the_matrix_if_it_cannot_grow_the_sketch(rng):
    goal = started(np.eye(17), rng, 25, False, rtol=1e-9)
    assert goal.should_read(8)


def test_what_cannot_be_read_ends_at_memory_or_at_n(rng, monkeypatch):
    goal = started(SMOOTH, rng, rtol=1e-9)
    goal.samples.grow(62, 4)
    monkeypatch.setattr(goal, "should_read", lambda columns: False)
    assert falling(goal, 0.1, 1)._obstacle(0.1) == "the size of A"
    set_memory(monkeypatch, 100)
    assert goal._obstacle(0.1) == "the machine's memory"


@pytest.mark.parametrize("hermitian", [False, True])
def test_it_reads_when_that_takes_fewer_products(rng, monkeypatch, hermitian):
    """Of 100 columns 12 are known, so reading takes 88 more."""
    goal = started(identity(100), rng, hermitian=hermitian, rtol=1e-9)
    even, half = (96, 50) if hermitian else (52, 25)
    assert (goal.should_read(even - 1), goal.should_read(even)) == (False, True)
    falling(goal, goal.needed * math.e, 1)  # it foresees 16 columns
    assert (goal.should_read(even - 1), goal.should_read(even)) == (False, True)
    falling(goal, 1, 0.01)  # it foresees thousands, which counts from half of n
    assert (goal.should_read(half), goal.should_read(half + 1)) == (False, True)
    set_memory(monkeypatch, 100)
    assert not goal.should_read(even)


@pytest.mark.parametrize("expected", [1, 10])
def test_the_risks_add_up_to_the_failure_and_the_expected_tests_take_half(rng, expected):
    goal = goal_for(SMOOTH, rng, rtol=0.1, failure=0.01)
    risks = [goal._risk_after(earlier, expected) for earlier in range(2000)]
    assert 0.0099 < sum(risks) < 0.01
    assert sum(risks[:expected]) == pytest.approx(0.005)
