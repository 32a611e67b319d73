import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from experiments import stats


def test_intervals_cover_the_truth(rng):
    x, runs = np.repeat([2.0, 4, 8], 40), 40
    samples = [x**1.5 * rng.uniform(0.5, 1.5, len(x)) for _ in range(runs)]
    for truth, intervals in [
        (2**1.5, [stats.mean(y[:40]) for y in samples]),
        (1.5, [stats.exponent(pd.DataFrame({"x": x, "y": y}), "x", "y") for y in samples]),
    ]:
        missed = sum(not interval.low < truth < interval.high for interval in intervals)
        assert missed <= binom.ppf(1 - 1e-4, runs, 0.06)
        assert max(interval.high - interval.low for interval in intervals) < 0.3 * truth


def test_crossing_interpolates_a_power_law():
    x = np.array([1.0, 10, 100])
    assert stats.crossing(x, 1 / x, 1 / 30) == pytest.approx(30)
    assert np.isnan(stats.crossing(x, 1 / x, 1e-3))
    assert np.isnan(stats.crossing(x, 1 / x, 2))
    # A curve that drops to zero is taken to reach a hundredth of the level: 1 to 0.001, past 0.1.
    assert stats.crossing(x, np.array([1.0, 0, 0]), 0.1) == pytest.approx(10 ** (1 / 3))


def test_a_bootstrap_interval_is_one_of_95_percent(rng):
    """Its half width is 1.96 standard errors, where 90% has 1.64 and 99% has 2.58.

    From 1000 resamples that is good to 0.06, and so to 0.02 over the nine samples.
    """
    widths = []
    for size in range(200, 209):
        x = rng.standard_normal(size)
        value, low, high = stats.bootstrap(lambda mean: mean, [x])
        assert value == pytest.approx(x.mean())
        widths.append((high - low) / 2 / (x.std() / np.sqrt(size)))
    assert np.mean(widths) == pytest.approx(1.96, abs=0.1)


def test_the_interval_of_a_mean_is_students():
    """With two degrees of freedom the quantile is 4.303, and the standard error is 1 / sqrt(3)."""
    assert stats.mean([1, 2, 3]) == pytest.approx((2, 2 - 2.484, 2 + 2.484), abs=1e-3)


def test_a_ratio_is_that_of_the_means():
    assert stats.ratio([6, 6], [2, 2]) == (3, 3, 3)


def test_the_excess_error_comes_with_the_inverse_of_any_beta():
    rows = pd.DataFrame({"error": [3.0], "optimum": [2.0], "beta": [0.25]})
    assert stats.with_excess(rows).iloc[0][["excess", "inverse_beta"]].tolist() == [0.5, 4]
