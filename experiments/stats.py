"""Means, intervals and fitted exponents of trials."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit  # Student's quantiles; scipy.stats is slow to import

from hodlr import bounds

RESAMPLES = 1000


class Interval(NamedTuple):
    """An estimate with its 95% confidence interval."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.value:.3g} [{self.low:.3g}, {self.high:.3g}]"


def mean(samples: ArrayLike) -> Interval:
    x = np.asarray(samples, float)
    margin = stdtrit(len(x) - 1, 0.975) * x.std(ddof=1) / np.sqrt(len(x))
    return Interval(x.mean(), x.mean() - margin, x.mean() + margin)


def bootstrap(statistic: Callable[..., float], groups: Sequence[ArrayLike]) -> Interval:
    """A statistic of the groups' means, with each group's trials (its rows) drawn again."""
    rng, arrays = np.random.default_rng(0), [np.asarray(group, float) for group in groups]
    means = [x[rng.integers(len(x), size=(RESAMPLES, len(x)))].mean(axis=1) for x in arrays]
    low, high = np.quantile([statistic(*draw) for draw in zip(*means, strict=True)], [0.025, 0.975])
    return Interval(statistic(*(x.mean(axis=0) for x in arrays)), low, high)


def slope(x: ArrayLike, y: ArrayLike) -> float:
    """The least-squares exponent of a power law."""
    return float(np.polyfit(np.log(x), np.log(y), 1)[0])


def exponent(rows: pd.DataFrame, x: str, y: str) -> Interval:
    """The exponent of the mean of y as a power of x."""
    xs, groups = zip(*rows.groupby(x)[y], strict=True)
    return bootstrap(lambda *means: slope(xs, means), groups)


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Interval:
    return bootstrap(lambda a, b: a / b, [numerator, denominator])


def with_excess(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the excess error, which the paper calls relative (erratum 2), and any 1/beta."""
    rows = rows.assign(excess=rows.error / rows.optimum - 1)
    return rows.assign(inverse_beta=1 / rows.beta) if "beta" in rows else rows


def with_error_factor(rows: pd.DataFrame) -> pd.DataFrame:
    """Add to trials of Nystrom peeling their `factor`, and our `bound` where it applies."""
    names = ["n", "k", "s_right", "s_left", "t_right", "t_left"]
    covered = rows[(rows.s_right >= rows.k + 2) & (rows.s_left >= rows.s_right + 2)]
    sizes = covered[names].astype(int).rename(columns={"k": "rank"}).to_dict("records")
    bound = pd.Series([bounds.nystrom_error_factor(**x) for x in sizes], covered.index, float)
    return rows.assign(factor=(rows.error / rows.optimum) ** 2, bound=bound)


def crossing(x: NDArray[np.float64], y: NDArray[np.float64], level: float) -> float:
    """Where a falling curve first reaches `level`, interpolated in logarithms; NaN if never."""
    below = np.flatnonzero(y <= level)
    if not len(below) or below[0] == 0:
        return np.nan
    pair = [below[0], below[0] - 1]
    heights = np.log(np.maximum(y[pair], level / 100))
    return float(np.exp(np.interp(np.log(level), heights, np.log(x[pair]))))
