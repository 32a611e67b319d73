"""What the window estimator must keep as n grows."""

from collections.abc import Iterator

import pandas as pd

from experiments.extension.accuracy import NESTED
from experiments.methods import APPROXIMATE
from experiments.outputs import Claim

MOST_GROWTH = 1.2
LEAST_SIZE = 4096  # below it the products have not levelled off


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    rows, ours = rows.assign(size=rows.nbytes / rows.n), rows[rows.method == APPROXIMATE]
    *_, smaller, largest = sorted(rows.n.unique())

    def growth(method: str, column: str) -> pd.Series:
        cases = rows[rows.method == method].pivot_table(column, ["problem", "rtol"], "n", "median")
        return cases[largest] / cases[smaller]

    numbers = {
        "products": growth(APPROXIMATE, "products").max(),
        "nested": growth(NESTED, "products").min(),
        "size": growth(APPROXIMATE, "size").max(),
        "smaller": smaller,
        "largest": largest,
        "megabytes": ours.nbytes.max() / 2**20,
    }
    met = (ours.error <= ours.rtol).all()
    yield Claim(
        "steadiness",
        "extension",
        "In two dimensions approximate's products for a tolerance hardly grow with n",
        f"medians grow at most {MOST_GROWTH} times from n = {smaller} to {largest}, "
        "with no error above rtol",
        "{products:.2f}; the nested estimator's by {nested:.2f} or more".format(**numbers),
        met and numbers["products"] <= MOST_GROWTH if smaller >= LEAST_SIZE else None,
        numbers=numbers,
    )
