"""Figure 4 and Figure 5."""

import pandas as pd
from matplotlib.figure import Figure

from experiments.outputs import figure, shows, table
from experiments.plots import style
from experiments.replication import reference
from experiments.stats import with_excess

TICKS = (2, 5, 10, 20)


@shows("fig:poisson_oversample")
@figure
def poisson_relative(rows: pd.DataFrame) -> Figure:
    """Excess error on the Poisson operator (the paper's Figure 4). Lines are means
    over trials, and bands run from the 10th to the 90th percentile."""
    rows = with_excess(rows[rows["truncate"] & ~rows.fresh])
    fig, (ax,) = style.panels(height=3.2)
    style.method_curves(ax, rows, "inverse_beta", "excess", "k")
    ax.set(xscale="log", yscale="log", xlabel="1/β", ylabel="excess error")
    style.plain_ticks(ax, TICKS)
    style.legend(fig, style.method_key(rows, "k", "k = {}"))
    return fig


@shows("fig:poisson_oversample_nt")
@figure
def poisson_absolute(rows: pd.DataFrame) -> Figure:
    """Absolute error on the Poisson operator, with and without truncation to rank k (the paper's
    Figure 5). Thin lines mark the optimal error at rank k."""
    rows = with_excess(rows[~rows.fresh])
    fig, axes = style.panels(2, height=3.2, sharey=True)
    for ax, truncate in zip(axes, (True, False), strict=True):
        style.method_curves(ax, rows[rows["truncate"] == truncate], "inverse_beta", "error", "k")
        for k, colour in style.palette(rows.k).items():
            ax.axhline(rows.optimum[rows.k == k].iloc[0], color=colour, linewidth=0.6)
        ax.set(
            xscale="log",
            yscale="log",
            xlabel="1/β",
            title="truncated" if truncate else "not truncated",
        )
        style.plain_ticks(ax, TICKS)
    axes[0].set_ylabel("‖A − H‖")
    style.legend(
        fig, [*style.method_key(rows, "k", "k = {}"), style.key("optimum", color="black", lw=0.6)]
    )
    return fig


@shows("fig:poisson_oversample_nt")
@table
def poisson_reference(rows: pd.DataFrame) -> pd.DataFrame:
    """Mean log error on the Poisson operator, from the authors' implementation and from this one.
    z is the difference in standard errors."""
    return reference.compare(rows[~rows.fresh], "poisson")
