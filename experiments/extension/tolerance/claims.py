"""This project's promise about `rtol`."""

from collections.abc import Iterator

import pandas as pd
from scipy.stats import binomtest

from experiments.outputs import Claim


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    met = (rows.error <= rows.rtol * rows.norm).groupby([rows.problem, rows.n, rows.rtol])
    worst = min((group for _, group in met), key=pd.Series.mean)
    interval = binomtest(int(worst.sum()), len(worst)).proportion_ci()
    yield Claim(
        "fit-tolerance",
        "extension",
        "approximate's true error is within rtol",
        "in at least 0.95 of runs",
        f"{worst.mean():.2f} [{interval.low:.2f}, {interval.high:.2f}] on the worst problem",
        worst.mean() >= 0.95,
    )
