"""Error against products for all five methods."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from experiments.methods import FIT, HERMITIAN_FIT, PEELING
from experiments.outputs import figure, table
from experiments.plots import style

TITLES = {
    "poisson": "Poisson",
    "noisy": "HODLR + noise",
    "wishart": "Wishart",
    "exact": "exactly HODLR",
}
LOOKS = {
    **{
        m: {"color": c, "linewidth": 1.1}
        for m, c in zip(PEELING, np.take(style.COLOURS, [0, 5, 3, 2]), strict=True)
    },
    FIT: {"color": style.COLOURS[1], "linewidth": 2, "marker": "o"},
    HERMITIAN_FIT: {"color": style.COLOURS[4], "linewidth": 2, "marker": "s"},
}
FLOOR = 1e-4  # smaller relative errors are drawn here


def scored(rows: pd.DataFrame) -> pd.DataFrame:
    """Relative error; for the exact problem, whose optimum is zero, error over the norm."""
    relative = rows.error / rows.optimum.where(rows.problem != "exact") - 1
    return rows.assign(score=relative.fillna(rows.error / rows.norm))


def against_products(ax: Axes, rows: pd.DataFrame, y: str) -> None:
    for method, group in rows.groupby("method"):
        look = {"marker": ".", **LOOKS[method]}
        style.curve(ax, group, "products", y, "median", linestyle=style.LINES[method], **look)
    ax.axvline(max(1, rows.lower_bound.iloc[0]), linestyle=":", **style.GUIDE)
    ax.axvline(rows.n.iloc[0], **style.GUIDE)
    ax.set(xscale="log", yscale="log")
    # Without oversampling, generalized Nystrom's error is so large that it would flatten the rest.
    if (highest := rows[y][~rows.method.str.startswith("GN")].max()) > 0:
        ax.set_ylim(rows[y].min() / 2, 10 * highest)


def product_key(rows: pd.DataFrame) -> list[Line2D]:
    names = {FIT: "approximate (extension)", HERMITIAN_FIT: "the same, Hermitian"}
    present = [method for method in LOOKS if method in set(rows.method)]
    lines = [style.key(names.get(m, m), linestyle=style.LINES[m], **LOOKS[m]) for m in present]
    return [
        *lines,
        style.key("lower bound", linestyle=":", **style.GUIDE),
        style.key("n", **style.GUIDE),
    ]


@figure
def error_against_products(rows: pd.DataFrame) -> Figure:
    """Error against products for the paper's four methods and for approximate, this project's
    extension, which is measured and not proved. Lines are medians over trials. The lower bound is
    that for exact recovery, and n products read the whole matrix. Relative errors below 0.0001 are
    drawn at that value, and GN1 and GN2 without oversampling are off the scale."""
    rows = scored(rows)
    fig, axes = style.panels(rows.problem.nunique(), height=2.7)
    for i, (ax, (name, group)) in enumerate(
        zip(axes, rows.groupby("problem", sort=False), strict=True)
    ):
        exact = name == "exact"
        against_products(
            ax, group.assign(score=group.score.clip(lower=0 if exact else FLOOR)), "score"
        )
        ax.set_title(
            f"{TITLES.get(name, name)}\nn = {group.n.iloc[0]}, k = {group.k.iloc[0]}", size=8.5
        )
        ax.set_ylabel("‖A − H‖ / ‖A‖" if exact else "" if i % 3 else "‖A − H‖ / optimum − 1")
        ax.set_xlabel("products" if i >= len(axes) - 3 else "")
    style.legend(fig, product_key(rows), 4)
    return fig


@table
def fit_targets(rows: pd.DataFrame) -> pd.DataFrame:
    """The median relative error of approximate (this project's extension) beside its target, and
    beside GN1 at its largest sketch. For the exact problem errors are divided by the norm of A."""
    rows, summary = scored(rows), []
    for (name, method, budget), group in rows.dropna(subset="target").groupby(
        ["problem", "method", "effort"], sort=False
    ):
        peeled = rows[(rows.problem == name) & (rows.method == "GN1")]
        peeled = peeled[peeled.products == peeled.products.max()]
        summary.append(
            {
                "problem": name + ", Hermitian" * (method == HERMITIAN_FIT),
                "budget": budget,
                "target": group.target.iloc[0],
                "median": f"{group.score.median():.2g}",
                "range": f"{group.score.min():.2g} to {group.score.max():.2g}",
                "GN1 products": peeled.products.max(),
                "GN1 median": f"{peeled.score.median():.2g}",
            }
        )
    return pd.DataFrame(summary, columns=None if summary else ["problem"])


@table
def fit_losses(rows: pd.DataFrame) -> pd.DataFrame:
    """Where approximate does badly or loses: its median error at its smallest budget, where it
    falls back on peeling; its best at any budget tried; and the best of the paper's methods at any
    size tried. Products are in brackets."""
    medians = (
        scored(rows)
        .groupby(["problem", "method", "products"], sort=False)
        .score.median()
        .reset_index()
    )
    summary = []
    for name, group in medians.groupby("problem", sort=False):
        fits, peeled = group[group.method == FIT], group[group.method.isin(PEELING)]
        picks = {
            "smallest budget": fits.loc[fits.products.idxmin()],
            "best fit": fits.loc[fits.score.idxmin()],
            "best peeling": (best := peeled.loc[peeled.score.idxmin()]),
        }
        cells = {label: f"{row.score:.2g} ({row.products})" for label, row in picks.items()}
        summary.append({"problem": name, **cells, "its method": best.method})
    return pd.DataFrame(summary)
