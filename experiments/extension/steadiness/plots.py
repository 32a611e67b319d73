"""The spread of the products at each size."""

import pandas as pd

from experiments.outputs import table


@table
def surface_repeats(rows: pd.DataFrame) -> pd.DataFrame:
    """The products of approximate in further trials at each size, with seeds of their own."""
    products = rows.groupby(["problem", "rtol", "n"]).products
    return products.agg(trials="count", least="min", median="median", most="max").reset_index()
