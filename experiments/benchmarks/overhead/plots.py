"""The time that a tolerance takes."""

import pandas as pd

from experiments.outputs import table


@table
def tolerance_speed(rows: pd.DataFrame) -> pd.DataFrame:
    """Median seconds on one thread to meet a tolerance. For the double layer and the sphere they
    are outside the products, and the baseline is one product of two 2000 x 2000 matrices. For the
    covariance they include the products, and the baseline is reading the whole matrix and
    truncating it."""
    times = rows.groupby(["problem", "method", "baseline"], sort=False).median()
    return times.assign(ratio=times.seconds / times["its seconds"]).round(2)
