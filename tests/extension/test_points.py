"""Points as people hold them, and the warning when they are missing or in different units."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import hodlr
from hodlr.extension.points import bisection_order

pd = pytest.importorskip("pandas")
N = 40
RANKS = np.random.default_rng(0).permutation(N)
HOURS = pd.date_range("2020", periods=N, freq="h")[RANKS]
FORMS = {
    "dates": HOURS,
    "with a time zone": pd.Series(HOURS.tz_localize("UTC")),
    "Python's dates": list(pd.date_range("2020", periods=N)[RANKS].date),
    "months": np.datetime64("2020-01") + RANKS,
    "periods": HOURS.to_period("h"),
    "durations": (HOURS - HOURS[0]).values,
    "nullable": pd.DataFrame({"x": RANKS, "y": RANKS / 2}).convert_dtypes(),
    "mixed": pd.DataFrame({"when": HOURS, "where": RANKS}),
    "transposed": np.array([RANKS, RANKS, RANKS]),
}
MISSING = [
    HOURS.where(RANKS > 0),
    HOURS.tz_localize("UTC").where(RANKS > 0),
    FORMS["nullable"].where(FORMS["nullable"] > 0),
]


def order(points):
    return hodlr.approximate(np.eye(N), 1, points=points, budget=N).tree.order


@pytest.mark.parametrize("points", FORMS.values(), ids=FORMS)
def test_forms_of_the_same_points(points):
    assert np.array_equal(RANKS[order(points)], np.arange(N))


@pytest.mark.parametrize("points", MISSING)
def test_a_missing_value_is_refused(points):
    with pytest.raises((TypeError, ValueError), match=r"points .*(NaN|missing)"):
        order(points)


def test_too_few_points_are_told_how_to_repeat():
    with pytest.raises(ValueError, match=r"got \(20,\).*np.repeat"):
        order(RANKS[:20])


def test_a_result_as_large_as_the_matrix_names_the_causes(rng):
    points = np.c_[rng.random(640), rng.random(640) / 1e6]
    A, how = np.exp(-cdist(points, points)), dict(rtol=1e-6, hermitian=True, rng=rng)
    for wrong, cause in (None, "give points"), (points * [1, 1e12], "different units"):
        with pytest.warns(hodlr.AccuracyWarning, match=f"dense matrix.*{cause}"):
            assert hodlr.approximate(A, points=wrong, **how).report.converged
    assert hodlr.approximate(A, points=points, **how).nbytes < A.nbytes / 4
    assert hodlr.approximate(A[:200, :200], **how).nbytes > A[:200, :200].nbytes  # in silence


def test_bisection_sorts_points_on_a_line(rng):
    x = rng.random(37)
    assert np.array_equal(bisection_order(x[:, None], hodlr.Tree(37, 1)), np.argsort(x))


def test_bisection_cuts_across_the_long_side_first(rng):
    points = rng.random((64, 2)) * [1, 100]
    ordered = points[bisection_order(points, hodlr.Tree(64, 4))]
    assert ordered[:32, 1].max() < ordered[32:, 1].min()


@pytest.mark.parametrize(
    ("points", "message"),
    [(np.ones((3, 7)), "shape"), (np.full(8, np.nan), "NaN"), (np.ones(8, complex), "real")],
)
def test_bad_points(points, message):
    with pytest.raises((ValueError, TypeError), match=message):
        hodlr.approximate(np.eye(8), 1, points=points)


def test_bisection_does_not_depend_on_the_origin(rng):
    points, tree = rng.random((64, 2)) * [3, 1], hodlr.Tree(64, 2)
    moved = points + np.array([0, 50])
    assert np.array_equal(bisection_order(moved, tree), bisection_order(points, tree))
