"""Each estimator on arrays, and by name through the public interface."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import hodlr
from experiments.problems import catalog
from hodlr._matrix.expansion import Expansion
from hodlr.extension.estimators import interpolation, neighbours
from hodlr.extension.estimators.base import Abandoned
from hodlr.extension.estimators.nested import nested
from hodlr.extension.estimators.window import window
from hodlr.extension.points import separated
from tests.extension.stubs import sketches
from tests.helpers import Spy, exactly_hodlr, minimum, random, relative, smooth


def matern(points):
    r = 5 * cdist(points, points)
    return (1 + r) * np.exp(-r)


def error(candidate, A):
    return relative(candidate.product(np.eye(len(A))), A)


@pytest.mark.parametrize("hermitian", [False, True])
@pytest.mark.parametrize("dtype", [float, complex])
def test_windows_recover_a_band_plus_a_low_rank(rng, dtype, hermitian):
    n = 211
    A = np.triu(np.tril(random(rng, (n, n), dtype), 1), -1)
    A += random(rng, (n, 1), dtype) @ random(rng, (1, n), dtype)
    A = A + A.conj().T if hermitian else A
    found = window(sketches(A, 48, rng, hermitian), 0, np.inf, 0)
    assert error(found, A) < 1e-10
    assert relative(found.windows.product(np.eye(n), adjoint=True), A.conj().T) < 1e-10


@pytest.mark.parametrize("kind", ["points", "no points", "repeated points", "complex symmetric"])
def test_in_the_plane_windows_beat_a_tree(rng, kind):
    points = rng.random((500, 2))
    if kind == "repeated points":
        points[:200] = points[200:210].repeat(20, axis=0)
    A = matern(points)
    if kind == "complex symmetric":
        A = A * np.exp(2j * cdist(points, points) ** 2)
    order = hodlr.approximate(np.eye(500), 1, points=points, budget=16).tree.order
    A, points = A[np.ix_(order, order)], points[order]
    given = sketches(A, 60, rng, hermitian=kind != "complex symmetric")
    shuffled = rng.random((500, 1))  # useless, so that the rows have to be chosen
    found = window(given, 0, np.inf, 0, shuffled if kind == "no points" else points)
    assert error(found, A) < error(nested(given, 0, np.inf, 0), A) / 2


def test_steps_lengthen_where_that_costs_little_of_the_aim(rng):
    A = catalog.matrix("double_layer", 1024, 1)
    given = sketches(A, 30, rng)
    careful = window(given, 0, np.inf, 0)
    quick = window(given, error(careful, A) * np.linalg.norm(A), np.inf, 0)
    assert len(quick.windows.steps) < 0.9 * len(careful.windows.steps)
    assert error(quick, A) < 5 * error(careful, A)


def test_a_pass_that_cannot_succeed_is_given_up(rng):
    A = smooth(400) + 1e-3 * random(rng, (400, 400))
    given = sketches(A, 30, rng)
    reached = error(window(given, 0, np.inf, 0), A) * np.linalg.norm(A)
    assert isinstance(window(given, 0, reached / 10, 0), Abandoned)
    assert not isinstance(window(given, 0, 2 * reached, 0), Abandoned)


def test_the_width_is_large_only_where_neighbours_keep_helping(rng):
    vectors = random(rng, (1, 30, 19, 40))
    decaying = 0.3 ** np.arange(19)[:, None] * random(rng, (1, 30, 19, 40))
    decaying[:, :, 0] = decaying[:, :, 1:].sum(axis=2)
    for images, widths in [(decaying, range(17, 20)), (random(rng, vectors.shape), range(5, 9))]:
        rows = np.stack([vectors, images], axis=2)
        assert interpolation.best_width(rows, 1e-16, 5) in widths


@pytest.mark.parametrize(("n", "dimension"), [(60, 2), (900, 2), (60, 1), (900, 1)])
def test_windows_are_disjoint_and_come_from_where_points_are_dense(rng, n, dimension):
    points = rng.random((n, dimension))
    dense = rng.permutation(n) < 2 * n // 3
    points[dense] = 2 + points[dense] / 100
    windows = neighbours.disjoint_windows(points, 6, rng)
    assert len(np.unique(windows)) == windows.size
    assert dense[windows].all()
    from_centre = np.linalg.norm(points[windows] - points[windows[:, :1]], axis=2)
    assert (from_centre[:, -1] > from_centre[:, 1]).mean() > 0.7


def test_points_that_all_coincide_still_give_many_windows(rng):
    points = separated(np.full((900, 2), 1e9))
    assert len(neighbours.disjoint_windows(points, 6, rng)) > 20


@pytest.mark.parametrize("hermitian", [False, True])
def test_an_expansion_multiplies_like_its_candidate(rng, hermitian):
    A = exactly_hodlr(rng, 150, 2, complex, hermitian)
    tree, candidate = hodlr.Tree(150, 3), nested(sketches(A, 30, rng, hermitian), 0, np.inf, 0)
    entries = candidate.product(np.eye(150))
    assert error(candidate.expansion(tree), entries) < 1e-12
    assert error(Expansion.of_dense(tree, A, hermitian), A) < 1e-12


def test_the_nested_root_uses_both_sketches(rng):
    """With errors of opposite sign in the two, only their mean is right."""
    A, E = random(rng, (2, 6, 6))
    given = [sketches(A + E, 30, rng)[0], sketches(A - E, 30, rng)[1]]
    assert error(nested(given, 0, np.inf, 0), A) < 1e-12
    assert error(window(given, 0, np.inf, 0), A) < 1e-12


@pytest.mark.parametrize("estimator", ["window", "nested", "fit"])
@pytest.mark.parametrize("options", [dict(rank=3, budget=150), dict(rtol=1e-3)])
def test_an_estimator_can_be_named(rng, estimator, options):
    A, (X, W) = smooth(400).astype(np.float32), random(rng, (2, 400, 130), np.float32)
    H = hodlr.approximate(A, **options, estimator=estimator, rng=rng)
    options = {key: value for key, value in options.items() if key != "budget"}
    G = hodlr.from_products(X, A @ X, W, A.T @ W, **options, estimator=estimator, rng=rng)
    limit = options.get("rtol", 1.2 * relative(hodlr.best_approximation(A, 3), A))
    for result in (H, G):
        assert (result.report.method, result.dtype) == (estimator, np.float32)
        assert relative(result, A) < 1.1 * limit


@pytest.mark.filterwarnings("ignore::hodlr.AccuracyWarning")
@pytest.mark.parametrize("estimator", ["window", "fit"])
@pytest.mark.parametrize("options", [dict(rank=1), dict(rtol=1e-3)])
def test_a_named_estimator_has_its_own_least_budget(rng, estimator, options):
    A = Spy(smooth(300))
    least = minimum(A, **options, estimator=estimator)
    assert (least > minimum(A, **options), A.counts) == (True, (0, 0))
    H = hodlr.approximate(A, **options, budget=least, estimator=estimator, rng=rng)
    assert (H.report.method, H.report.products) == (estimator, least)


def test_by_default_a_plane_takes_fewer_products_than_with_nested_bases(rng):
    """Over draws of the points the ratio is 0.72, with a standard deviation of 0.025."""
    points = rng.random((900, 2))
    A, how = matern(points), dict(rtol=1e-6, hermitian=True, points=points, rng=rng)
    H, G = (hodlr.approximate(A, **how, estimator=name) for name in (None, "nested"))
    assert (H.report.method, relative(H, A) < 1.05e-6) == ("window", True)
    assert H.report.products < 0.82 * G.report.products
    assert H.nbytes < 1.1 * G.nbytes


def test_on_a_line_the_shortest_intervals_are_taken(rng):
    x = np.exp(2 * rng.standard_normal(3000)).cumsum()
    windows = neighbours.disjoint_windows(x[:, None], 6, rng)
    assert np.ptp(x[windows], axis=1).max() < np.quantile(x[5:] - x[:-5], 0.75)


def test_a_repeated_row_does_not_spoil_the_rest_of_the_core(rng):
    rows = random(rng, (1, 50, 2, 12, 40))
    rows[:, :, 1] = random(rng, (1, 50, 12, 5)) @ random(rng, (1, 50, 5, 40))
    rows[:, :, 1] += 1e-6 * random(rng, (1, 50, 12, 40))
    rows[:, :, 1, 1] = rows[:, :, 1, 0]
    order, T, N, squared = interpolation.interpolate(rows, 1e-17, 2, np.zeros(50))
    Omega, Y = (np.take_along_axis(rows[:, :, i], order[None, ..., None], 2) for i in (0, 1))
    assert np.linalg.norm(T @ Y - N @ Omega) == pytest.approx(squared.sum() ** 0.5, rel=0.01)
