"""`approximate` through FMM3D."""

import pandas as pd

from experiments.outputs import table
from experiments.stats import with_excess


@table
def fit_through_fmm(rows: pd.DataFrame) -> pd.DataFrame:
    """One Hermitian run of approximate (this project's extension) on the kernel matrix, with every
    product through FMM3D."""
    shown = with_excess(rows)[
        ["n", "k", "products", "strategy", "estimated_error", "error", "optimum", "excess"]
    ]
    return shown.rename(columns={"estimated_error": "estimate", "excess": "relative error"})
