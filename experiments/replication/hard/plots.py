"""Figure 8."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.outputs import figure, shows, table
from experiments.plots import style
from experiments.replication import reference
from experiments.stats import with_excess


@shows("fig:exponential_growth")
@figure
def hard_growth(rows: pd.DataFrame) -> Figure:
    """Excess error on the hard instance at rank 1 (the paper's Figure 8). Lines are
    means over trials, and bands run from the 10th to the 90th percentile."""
    rows = with_excess(rows[~rows.fresh]).assign(rule=rows.rule.str.replace("beta", "β"))
    fig, (ax,) = style.panels(height=3.4)
    style.method_curves(ax, rows, "n", "excess", "rule")
    sizes = np.unique(rows.n)
    guide = ax.plot(sizes, sizes / 4, label="n/4", **style.GUIDE)
    ax.set_xscale("log", base=2)
    ax.set(yscale="log", xlabel="n", ylabel="excess error")
    style.legend(fig, style.method_key(rows, "rule") + guide)
    return fig


@shows("fig:exponential_growth")
@table
def hard_reference(rows: pd.DataFrame) -> pd.DataFrame:
    """Mean log error on the hard instance, from the authors' implementation and from this one.
    z is the difference in standard errors."""
    return reference.compare(rows[~rows.fresh], "hard")
