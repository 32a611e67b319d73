import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from experiments import stats
from experiments.replication.kernel.plots import both_products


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


def test_the_kernel_figure_refuses_products_that_disagree():
    rows = pd.DataFrame(
        {"k": 1, "beta": 0.5, "method": "GN1", "trial": 0, "draw": 0, "product": ["exact", "fmm3d"]}
    )
    assert len(both_products(rows.assign(error=[1, 1 + 1e-7]))) == 1
    with pytest.raises(ValueError, match="disagree"):
        both_products(rows.assign(error=[1, 1.01]))
