"""`approximate` through FMM3D."""

import pandas as pd

from experiments.outputs import table


@table
def fit_through_fmm(rows: pd.DataFrame) -> pd.DataFrame:
    """One Hermitian run of approximate on the paper's kernel matrix, with every product through
    FMM3D. The ratio to the optimum that it proved stands beside the true one, which comes from the
    exact entries."""
    shown = rows[["n", "k", "within", "products", "strategy", "error", "optimum"]]
    ratios = {"proved": rows.optimality, "true": rows.error / rows.optimum}
    shown = shown.assign(**{name: ratio.map("{:.4f}".format) for name, ratio in ratios.items()})
    return shown.rename(columns={"strategy": "estimator"})
