"""The window estimator: its neighbours, its algebra against least squares, and its schedule."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import hodlr
from hodlr._approximate.estimators import interpolation, neighbours
from hodlr._approximate.estimators import window as module
from hodlr._approximate.estimators.window import _Elimination, window
from tests.approximate.units.stubs import sketches, spy
from tests.helpers import random, relative, smooth


def test_rows_that_are_parallel_are_the_same_point(rng):
    images = random(rng, (9, 5), complex) + 3
    images[1] = 1e3 * images[0]
    points = neighbours.row_points(images)
    assert np.allclose(points[0], points[1])
    assert np.allclose(points.mean(axis=0), 0)


def test_separation_keeps_the_geometry_at_any_scale_and_offset(rng, unit):
    points = neighbours.separated(unit * (1e3 + np.array([[0.0], [0], [1], [-1]])), rng)
    assert np.allclose(points[:, 0], [0, 0, 1, -1])
    assert points[0] != points[1]


@pytest.mark.parametrize("centres", [3, 60])
def test_members_are_the_nearest_from_the_centre_outwards(rng, monkeypatch, centres):
    points, trees = rng.random((60, 2)), spy(monkeypatch, neighbours, "KDTree")
    members, _ = neighbours.nearest(points, np.arange(centres), 5)
    assert np.array_equal(members, cdist(points[:centres], points).argsort()[:, :5])
    assert bool(trees) == (centres == 60)  # all distances at once would take quadratic memory


def test_among_few_points_the_densest_window_is_found(rng):
    for points in rng.random((12, 10, 2)):
        spreads = (np.sort(cdist(points, points))[:, :9] ** 2).sum(axis=1)
        assert neighbours.disjoint_windows(points, 9, rng)[0, 0] == spreads.argmin()


def test_on_a_line_the_windows_are_the_shortest_intervals():
    gaps = np.tile([99.0, 1, 1, 1, 1, 1], 10) + np.repeat(np.arange(10, 0, -1), 6)
    gaps[::6] *= np.arange(1, 11)  # those between the intervals do not count
    points, rng = gaps.cumsum()[:, None], SimpleNamespace(integers=lambda width: 0)
    windows = neighbours.disjoint_windows(points, 6, rng)
    assert np.array_equal(windows, np.arange(36, 60, 6)[:, None] + [3, 2, 4, 1, 5, 0])


def predicted(rows, target, others, columns=slice(None)):
    """The residual of one row, with weights that were fitted on some columns."""
    weights = np.linalg.lstsq(rows[others, columns].T, rows[target, columns])[0]
    return rows[target] - weights @ rows[others]


@pytest.mark.parametrize("windows", [1, 200])
def test_the_factor_is_inverted_even_if_rows_vanish(rng, windows):
    rows = random(rng, (1, windows, 6, 9), complex)
    rows[:, :, -1] = 0
    R, L = interpolation._factor(rows, 1e-3)
    assert np.allclose(L @ R, np.eye(6))


def test_the_width_minimises_generalized_cross_validation(rng):
    for rows in random(rng, (25, 12, 14)):
        rows[1] += 0.5 * rows[2:].sum(axis=0)
        scores = {}
        for width in range(2, 7):
            others = [0, *range(2, 2 * width)]
            scores[width] = np.linalg.norm(predicted(rows, 1, others)) / (14 - len(others))
        assert interpolation.best_width(rows[None, None], 0, 2) == min(scores, key=scores.get)


def test_the_held_out_error_is_that_of_least_squares_or_of_round_off(rng):
    rows = random(rng, (6, 12), complex)
    expected = np.linalg.norm(predicted(rows, 1, [0, 2, 3, 4, 5], slice(-2))[-2:])
    assert interpolation.held_out_error(rows[None, None], 0, 2) == pytest.approx(expected)
    assert 1e-15 < interpolation.held_out_error(0 * rows[None, None], 1e-16, 2) < 1e-13


def test_the_core_is_the_best_predicted_and_its_residuals_are_least(rng):
    for rows in random(rng, (4, 12, 20), complex):
        order, T, N, squares = interpolation.interpolate(rows[None, None], 0, 3, np.zeros(1))
        others = set(range(12))
        for member in order[0, :3]:
            errors = {
                i: np.linalg.norm(predicted(rows, i, [*others - {i}])) for i in others if i % 2
            }
            others.remove(best := min(errors, key=errors.get))
            assert 2 * member + 1 == best
        residuals = T[0, 0] @ rows[1::2][order[0]] - N[0, 0] @ rows[::2][order[0]]
        assert np.allclose(residuals, [predicted(rows, 2 * i + 1, [*others]) for i in order[0, :3]])
        assert np.allclose(squares[0, 0], np.linalg.norm(residuals, axis=1) ** 2)


@pytest.mark.parametrize(
    ("negligible", "core"), [([1e-6, 1e-6], 1), ([1e6, 1e-6], 1), ([1e6, 1e6], 4)]
)
def test_the_core_grows_while_every_window_allows(rng, negligible, core):
    rows = random(rng, (1, 2, 20, 30))
    assert interpolation.interpolate(rows, 0, 1, np.array(negligible))[1].shape[2] == core


def eliminated(given, aim, rng):
    elimination = _Elimination(given, aim, rng)
    elimination.remove(np.arange(200).reshape(20, 10), 2)
    return elimination


def test_a_step_knows_its_error_and_lengthens_if_that_is_negligible(rng, unit):
    """Each removed row and column of a Gaussian matrix loses about its own squared length."""
    given = sketches(unit * random(rng, (200, 200)), 40, rng)
    short = eliminated(given, 0, rng)
    each = short.squared_error / 40
    assert 0.5 < each / (2 * 200 * unit**2) < 4
    even = 100 * np.sqrt(200 * each)  # the aim of which all such errors would be a hundredth
    assert [eliminated(given, x * even, rng).steps[0].core for x in (0.3, 4)] == [2, 4]


@pytest.mark.parametrize(("error", "chosen"), [(0.4, 1), (0.6, 0)])
def test_rows_replace_the_given_points_only_if_they_halve_the_error(
    rng, monkeypatch, error, chosen
):
    errors, points = iter([1, error]), [*rng.random((2, 30, 1))]
    monkeypatch.setattr(interpolation, "held_out_error", lambda *arguments: next(errors))
    assert _Elimination(sketches(np.eye(30), 12, rng), 0, rng).better(*points) is points[chosen]


def test_the_widest_window_leaves_spare_columns(rng, monkeypatch):
    calls = spy(monkeypatch, interpolation, "best_width")
    _Elimination(sketches(np.eye(30), 18, rng), 0, rng).best_width(rng.random((30, 1)))
    ((stack, _, least),) = calls
    assert (stack.shape, least) == ((2, 12, 16, 18), 6)


@pytest.fixture
def schedule(monkeypatch):
    """Steps that only count: each unknown adds 1 to the squared error."""
    log = SimpleNamespace(sources=[], widths=[], steps=[])

    def better(self, given, by_rows):
        log.sources.append(self.active.sum())
        log.given = given
        return given

    def best_width(self, points):
        log.widths.append(self.active.sum())
        return round(0.4 * self.m)

    def remove(self, members, core):
        log.steps.append((*members.shape, core))
        self.active[members[:, :core]] = False
        self.squared_error += members[:, :core].size

    for method in (better, best_width, remove):
        monkeypatch.setattr(_Elimination, method.__name__, method)
    return log


def test_neighbours_and_widths_are_chosen_again_at_each_scale(rng, schedule):
    points = rng.permutation(600)[:, None]
    found = window(sketches(np.eye(600), 12, rng), 0, np.inf, points, 0)
    first, second, third = schedule.sources  # the third has under 8 unknowns for each column
    assert (first, 0.25 < second / first <= 1 / 3, 0.25 < third / second <= 1 / 3) == (
        600,
        True,
        True,
    )
    shares = np.divide(schedule.widths[1:], schedule.widths[:-1])
    assert (len(shares) > 8, shares.max() <= 0.75) == (True, True)
    assert np.array_equal(schedule.given.argsort(axis=0), points.argsort(axis=0))
    assert ({step[2] for step in schedule.steps}, len(found.remaining)) == ({2}, 6)


def test_wide_windows_lose_a_tenth_and_are_taken_in_slabs(rng, monkeypatch, schedule):
    monkeypatch.setattr(module, "SLAB_ENTRIES", 2 * (2 * 2 * 32 * 80))  # two windows
    window(sketches(np.eye(400), 80, rng), 0, np.inf, None, 0)
    assert max(schedule.steps) == (2, 32, 3)


@pytest.mark.parametrize("limit", [9, 11])
def test_the_first_step_foretells_the_whole_error(rng, schedule, limit):
    found = window(sketches(np.eye(100), 12, rng), 0, limit, None, 0)
    assert (found is None, len(schedule.steps) == 1) == (limit < 10, limit < 10)


def test_late_steps_do_not_end_a_pass(rng, monkeypatch, schedule):
    def best_width(self, points):
        self.squared_error += 1e6 if self.active.sum() < 40 else 0
        return 5

    monkeypatch.setattr(_Elimination, "best_width", best_width)
    assert window(sketches(np.eye(100), 12, rng), 0, 11, None, 0) is not None


@pytest.mark.parametrize("hermitian", [False, True])
def test_windows_are_exact_on_a_band_and_know_their_round_off(rng, monkeypatch, unit, hermitian):
    A = unit * (np.diag(random(rng, 40, complex)) + np.outer(*random(rng, (2, 40), complex)))
    A = A + A.conj().T if hermitian else A
    found = window(sketches(A, 24, rng, hermitian), 0, np.inf, None, 0)
    assert relative(found.product(np.eye(40)), A) < 1e-11
    assert relative(found.product(np.eye(40), True), A.conj().T) < 1e-11
    calls = spy(monkeypatch, module, "to_hodlr")
    found.expansion(hodlr.Tree(40, 20), 0, None)
    assert 3e-16 < calls[0][4] / np.linalg.norm(A) < 4e-15


def test_repeated_rows_lose_no_digits(rng):
    index = np.arange(90) // 6
    A = smooth(15)[np.ix_(index, index)]
    found = window(sketches(A, 40, rng, True), 0, np.inf, None, 0)
    assert relative(found.product(np.eye(90)), A) < 1e-11


def test_neighbours_are_compared_on_narrow_windows_around_all_of_few_unknowns(rng, monkeypatch):
    calls = spy(monkeypatch, interpolation, "held_out_error")
    _Elimination(sketches(np.eye(8), 12, rng), 0, rng).better(*rng.random((2, 8, 1)))
    assert [stack.shape for stack, _, _ in calls] == [(2, 8, 2 * 4, 12)] * 2
