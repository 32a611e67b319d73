"""The cost of a tolerance against n."""

import pandas as pd

from experiments.outputs import table


@table
def product_growth(rows: pd.DataFrame) -> pd.DataFrame:
    """approximate with a tolerance on the symmetric Toeplitz matrix of entries 1/(1 + distance),
    on one thread. Seconds are outside the products, the peak is that of the whole process, and the
    relative error is estimated from 8 further products."""
    sizes = {"result (MB)": rows.result / 2**20, "peak (MB)": rows.peak / 2**20}
    return rows[["n", "rtol", "products", "rank", "error", "seconds"]].assign(**sizes)
