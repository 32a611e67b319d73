"""Figure 7, and the check of its exact products against FMM3D."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.outputs import figure, shows, table
from experiments.plots import style
from experiments.replication import reference

AGREEMENT = 1e-4  # FMM3D's products are good to about 1e-8, and peeling amplifies that


def own_trials(rows: pd.DataFrame) -> pd.DataFrame:
    """Each trial on the project's points once, with exact products where it ran with both."""
    own = rows[(rows.draw == 0) & (rows.method != "optimum")]
    return own.drop_duplicates(["k", "beta", "method", "trial"]).astype({"truncate": bool})


def both_products(rows: pd.DataFrame) -> pd.DataFrame:
    """The trials that ran with both kinds of product. Raises if any pair disagrees."""
    first = rows.query("trial == 0 and draw == 0").dropna(subset="product")
    errors = first.pivot(index=["k", "beta", "method"], columns="product", values="error")
    pairs = errors.reindex(columns=["exact", "fmm3d"]).dropna().reset_index()
    pairs["relative difference"] = (pairs.fmm3d / pairs.exact - 1).abs()
    if not np.all(pairs["relative difference"] <= AGREEMENT):
        raise ValueError(f"FMM3D and the exact product disagree by more than {AGREEMENT}:\n{pairs}")
    return pairs


@shows("fig:distances_oversample")
@figure
def kernel_error(rows: pd.DataFrame) -> Figure:
    """Error on the kernel matrix, divided by its norm (the paper's Figure 7), from
    the first trial at each point. Circles mark runs whose products went through FMM3D; where
    there are exact products too, the lines use those, with the same seeds. GN1 with no
    oversampling at all is off the scale."""
    both_products(rows)
    rows = rows.query("trial == 0 and draw == 0").assign(relative=rows.error / rows.norm)
    best, fmm = rows[rows.method == "optimum"], rows[rows["product"] == "fmm3d"]
    sweep = rows[rows["product"] == "exact"] if (rows["product"] == "exact").any() else fmm
    fig, (ax,) = style.panels(height=3.2)
    style.method_curves(ax, sweep, "k", "relative", "beta")
    extras = ax.plot(best.k, best.relative, label="optimum", **style.GUIDE)
    extras += ax.plot(fmm.k, fmm.relative, "ko", markersize=7, fillstyle="none", label="FMM3D")
    ax.set(yscale="log", xlabel="rank k", ylabel="‖A − H‖ / ‖A‖", xticks=best.k)
    ax.set_ylim(top=min(ax.get_ylim()[1], 1e3))
    style.legend(fig, style.method_key(sweep, "beta", "β = {}") + extras)
    return fig


@shows("fig:distances_oversample")
@table
def kernel_fmm_check(rows: pd.DataFrame) -> pd.DataFrame:
    """The error of the same trial with exact products and through FMM3D."""
    return both_products(rows)


@shows("fig:distances_oversample")
@table
def kernel_repeats(rows: pd.DataFrame) -> pd.DataFrame:
    """The spread of the error, divided by the norm, at the points of the kernel figure that were
    run more than once: with new sketches, or with new points too. The paper shows single draws."""
    trials = pd.concat([own_trials(rows), rows[rows.draw > 0]])
    trials["drawn anew"] = np.where(trials.draw > 0, "points and sketches", "sketches")
    errors = (
        trials.assign(error=trials.error / trials.norm)
        .groupby(["k", "beta", "method", "drawn anew"])
        .error
    )
    spread = errors.agg(trials="size", least="min", median="median", mean="mean", greatest="max")
    return spread[spread.trials > 1].reset_index()


@shows("fig:distances_oversample")
@table
def kernel_reference(rows: pd.DataFrame) -> pd.DataFrame:
    """Mean log error on the kernel matrix, from the authors' implementation and from this one, on
    the same points. z is the difference in standard errors."""
    return reference.compare(own_trials(rows), "kernel")
