"""The comparison of direct solvers."""

import pandas as pd

from experiments.outputs import table


@table
def solver_times(rows: pd.DataFrame) -> pd.DataFrame:
    """Seconds on one thread to build, to factor with the determinant, and to solve once. george
    builds as it factors. The last column is the time until the first solution, over hodlr's."""
    total = rows.build.fillna(0) + rows.factor + rows.solve
    ours = rows.n.map(
        dict(zip(rows.n[rows.code == "hodlr"], total[rows.code == "hodlr"], strict=True))
    )
    shown = rows.drop(columns="symmetric_factor").assign(
        residual=rows.residual.map("{:.0e}".format), logdet=rows.logdet.map("{:.6f}".format)
    )
    return shown.assign(**{"total / hodlr": (total / ours).map("{:.2g}".format)})


@table
def symmetric_factor_times(rows: pd.DataFrame) -> pd.DataFrame:
    """Seconds on one thread for H.symmetric_factor() and for LAPACK's Cholesky factorization."""
    times = rows.pivot(index="n", columns="code", values="symmetric_factor").reindex(
        columns=["hodlr", "LAPACK"]
    )
    return times.assign(**{"speed-up": (times.LAPACK / times.hodlr).round()})
