"""The joint fit's working rank, sweeps and shrinkage."""

import pandas as pd
from matplotlib.figure import Figure

from experiments.outputs import figure
from experiments.plots import style
from experiments.problems.catalog import title
from experiments.stats import with_excess


@figure
def fit_ablation(rows: pd.DataFrame) -> Figure:
    """The joint fit (this project's extension) with its choices fixed by hand. Left: the working
    rank, after the last sweep. Right: the sweeps, at the largest working rank. Without shrinkage
    the best working rank depends on the problem; with it, too large a rank costs little."""
    rows = with_excess(rows)
    fig, (left, right) = style.panels(2, height=3.3, sharey=True)
    colours = style.palette(rows.problem)
    for (name, shrink), group in rows.groupby(["problem", "shrink"]):
        look = {"color": colours[name], "linestyle": "-" if shrink else "--"}
        style.curve(left, group[group.sweep == rows.sweep.max()], "working_rank", "excess", **look)
        style.curve(
            right, group[group.working_rank == rows.working_rank.max()], "sweep", "excess", **look
        )
    left.set(
        yscale="log",
        xlabel="working rank",
        ylabel="relative error",
        xticks=rows.working_rank.unique(),
    )
    right.set_xlabel("sweeps")
    fig.suptitle(f"k = {rows.k.iloc[0]}; {style.EXTENSION}", size=9)
    entries = [
        style.key("with shrinkage", color="black"),
        style.key("without", color="black", ls="--"),
    ]
    style.legend(fig, entries + [style.key(title(p), color=c, lw=4) for p, c in colours.items()], 6)
    return fig
