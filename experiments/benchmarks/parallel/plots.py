"""The speed-up from workers."""

import pandas as pd

from experiments.outputs import table


@table
def parallel_speed(rows: pd.DataFrame) -> pd.DataFrame:
    """approximate on the double layer, with an operator that sleeps for each column, on a pool of
    threads. Each round of products has to wait for the one before."""
    return rows.assign(
        **{"speed-up": rows.groupby("call").seconds.transform("first") / rows.seconds}
    ).round(2)
