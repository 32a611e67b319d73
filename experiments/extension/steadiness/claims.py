"""What the window estimator must keep as n grows."""

from collections.abc import Iterator

import pandas as pd

from experiments.outputs import Claim

MOST_GROWTH = 1.2
LEAST_SIZE = 4096  # below it the products have not levelled off


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    medians = rows.pivot_table("products", "problem", "n", "median")
    *_, smaller, largest = medians.columns
    growth = (medians[largest] / medians[smaller]).max()
    yield Claim(
        "steadiness",
        "extension",
        "In two dimensions approximate's products hardly grow with n",
        f"medians grow at most {MOST_GROWTH} times from n = {smaller} to {largest}",
        f"{growth:.2f}",
        growth <= MOST_GROWTH if smaller >= LEAST_SIZE else None,
        numbers={"products": growth, "trials": rows.trial.nunique()},
    )
