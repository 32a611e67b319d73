"""Error by level on the hard instance."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from experiments.outputs import figure, shows
from experiments.plots import style


@shows("thm:main_full_RSVD")
@figure
def level_errors(rows: pd.DataFrame) -> Figure:
    """Where the error arises on the hard instance. Left: the squared error of each level at the
    largest n, with the leaves last. Right: the squared error of RSVD2's leaves as n grows, beside
    what it would be if the blocks in a bucket added up in phase, and if they did not."""
    fig, (left, right) = style.panels(2, height=3.2)
    largest = rows[rows.n == rows.n.max()]
    for (method, group), colour in zip(largest.groupby("method"), style.COLOURS, strict=False):
        style.curve(
            left, group, "level", "error", color=colour, linestyle=style.LINES[method], label=method
        )
    best = largest[largest.optimum > 0].groupby("level").optimum.first()
    left.plot(best.index, best, label="optimum", **style.GUIDE)
    left.set(yscale="log", xlabel="level", ylabel="squared error", title=f"n = {rows.n.max()}")
    left.xaxis.set_major_locator(MaxNLocator(integer=True))

    leaves = rows[rows.leaves & (rows.method == "RSVD2")]
    n, t = np.unique(leaves.n), leaves.t_left.iloc[0]
    style.curve(right, leaves, "n", "error", color=style.COLOURS[3], linestyle="-.", marker="o")
    right.plot(n, (n / 2 / t) ** 2, "k--", linewidth=0.8, label="in phase: (n/2t)²")
    right.plot(n, n / 2 / t, "k:", linewidth=0.8, label="out of phase: n/2t")
    right.set_xscale("log", base=2)
    right.set(yscale="log", xlabel="n", title=f"leaves of RSVD2, t = {t}")
    right.legend()
    style.legend(fig, left.get_legend_handles_labels()[0], 5)
    return fig
