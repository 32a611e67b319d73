"""Products for whole solves, by method."""

import pandas as pd

from experiments.extension.ordinary.systems import title
from experiments.outputs import table

from .trials import INVERSE, METHODS


def products(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each problem and number of right-hand sides, and a column for each method."""
    found = rows.pivot_table("products", ["problem", "sides"], "method", sort=False)
    return found[[method for method in METHODS if method in found]]


def ratios(rows: pd.DataFrame, *without: str) -> pd.Series:
    """The products of approximate_inverse over the fewest of any other method, but for some."""
    found = products(rows)
    return found[INVERSE] / found.drop(columns=[INVERSE, *without]).min(axis=1)


@table
def solve_products(rows: pd.DataFrame) -> pd.DataFrame:
    """All products, set-up included, for so many random right-hand sides to a residual of 1e-8, in
    one run at n of about 2000. Every method keeps all its Krylov directions and its sketch from one
    solve to the next, and has the setting that is best in hindsight for that row. A blank is a
    method that does not apply. The last column is approximate_inverse over the best of the others.
    This project's two methods were developed on all these problems but the last two."""
    found = products(rows).map(lambda x: "" if pd.isna(x) else f"{x:.0f}".replace("inf", "fails"))
    found = found.assign(ratio=ratios(rows).round(2)).rename(index=title, level="problem")
    return found.rename_axis(columns=None).reset_index()


@table
def solve_wins(rows: pd.DataFrame) -> pd.DataFrame:
    """The number of problems on which each method takes the fewest products, for so many
    right-hand sides. A tie counts for the method further to the left."""
    found = products(rows)
    winners = found.idxmin(axis=1).astype(pd.CategoricalDtype(found.columns))
    return winners.groupby("sides").value_counts().unstack().rename_axis(columns=None).reset_index()
