"""The proof through FMM3D against the true optimum."""

import pandas as pd

from experiments.outputs import FINDING, Claim


def claims(rows: pd.DataFrame) -> Claim:
    run = rows.iloc[0]
    true, asked = run.error / run.optimum, run.optimality if pd.isna(run.within) else run.within
    return Claim(
        "within-fmm",
        "extension",
        f"Through FMM3D at n = {run.n}, approximate proves a ratio to the optimum that is true",
        f"true ratio at most the proved one, and that at most {asked:.3g}",
        f"{true:.4f} and {run.optimality:.4f}, from {run.products} products",
        true <= run.optimality <= asked,
        numbers={"n": run.n, "products": run.products, "proved": run.optimality, "true": true},
        kind=FINDING,
    )
