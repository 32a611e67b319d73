"""How often the tolerance is met."""

import pandas as pd

from experiments.outputs import table


@table
def fit_tolerance(rows: pd.DataFrame) -> pd.DataFrame:
    """Runs of approximate (this project's extension) with a tolerance: how many truly met it, the
    largest true relative error, that over the tolerance, and the median products and rank."""
    rows["share"] = rows.error / rows.norm / rows.rtol
    groups = rows.groupby(["problem", "n", "rtol"], sort=False)
    summary = {
        "runs": groups.size(),
        "within": groups.share.agg(lambda shares: int((shares <= 1).sum())),
        "largest error": groups.share.max() * groups.rtol.first(),
        "largest share": groups.share.max(),
        "products": groups.products.median(),
        "rank": groups.k.median(),
    }
    return pd.DataFrame(summary).reset_index()
