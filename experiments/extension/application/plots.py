"""What the preconditioner costs, and when it pays."""

import pandas as pd
from matplotlib.figure import Figure

from experiments.outputs import figure, table
from experiments.plots import style
from experiments.solvers import ALONE, HODLR, PROBING, pays_from

ORDER = ALONE, HODLR, PROBING


def _totals(rows: pd.DataFrame) -> pd.DataFrame:
    """All products so far: a row for each number of right-hand sides, a column for each method."""
    solves = rows[rows.iteration == 0]
    each = solves.pivot_table("products", solves.side + 1, "method")
    return (each.cumsum() + solves.groupby("method").setup.max())[list(ORDER)]


@figure
def preconditioner(rows: pd.DataFrame) -> Figure:
    """Solves with the shifted kernel matrix through FMM3D, preconditioned by the inverse of
    approximate's result (this project's extension), by matrix probing, or not at all. Each method
    keeps its Krylov directions from one solve to the next. Left: the residual for the first
    right-hand side. Right: all products, those of the set-up included."""
    fig, (left, right) = style.panels(2)
    for (method, totals), colour in zip(_totals(rows).items(), style.COLOURS, strict=False):
        first = rows[(rows.method == method) & (rows.side == 0)]
        left.plot(first.iteration, first.residual, color=colour, linewidth=1, label=method)
        right.plot(totals.index, totals, "o-", color=colour, label=method)
    left.set(yscale="log", xlabel="iteration", ylabel="relative residual")
    right.set(xlabel="right-hand sides", ylabel="products in all", ylim=0)
    right.locator_params(axis="x", integer=True)
    style.legend(fig, right.get_legend_handles_labels()[0], 3)
    return fig


@table
def preconditioner_costs(rows: pd.DataFrame) -> pd.DataFrame:
    """Products for the set-up and for a mean solve, and the largest true residual. Every method
    recycles its Krylov directions. The last column is the number of right-hand sides from which a
    method stays ahead of both others, in all products, up to the last that was tried."""
    totals, solves = _totals(rows), rows[rows.iteration == 0].groupby("method")
    costs = solves.agg({"setup": "max", "products": "mean", "final_residual": "max"})
    costs = costs.set_axis(["set-up", "per solve", "residual"], axis=1).loc[list(ORDER)]
    return costs.assign(**{"pays from": [pays_from(totals, x) for x in ORDER]}).reset_index()
