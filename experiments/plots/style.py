"""The look of every figure: method by line style, parameter by colour, spread as a band."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter
from numpy.typing import ArrayLike

from ..methods import (
    APPROXIMATE,
    APPROXIMATE_HERMITIAN,
    PEELING,
    hss,
    hss_hermitian,
    identity,
    late_truncation,
)

# Okabe and Ito's colours, which stay distinct with the common kinds of colour blindness.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
LINES = {
    "GN1": "-",
    "GN2": ":",
    "RSVD1": "--",
    "RSVD2": "-.",
    APPROXIMATE: "-",
    APPROXIMATE_HERMITIAN: "--",
}
# Thin, open and on top, so that a rival and our line both show where they coincide.
RIVAL = {"linewidth": 0.9, "markersize": 5.5, "fillstyle": "none", "zorder": 4}
LOOKS: dict[str, dict[str, Any]] = {
    APPROXIMATE: {"color": COLOURS[1], "linewidth": 2, "marker": "o", "zorder": 3},
    APPROXIMATE_HERMITIAN: {"color": COLOURS[4], "linestyle": "--", "marker": "s", "zorder": 3},
    hss.LABEL: {"color": COLOURS[0], "marker": "^", **RIVAL},
    hss_hermitian.LABEL: {"color": COLOURS[5], "linestyle": "--", "marker": "v", **RIVAL},
    late_truncation.LABEL: {"color": COLOURS[2], "marker": "D", "markersize": 3},
    identity.LABEL: {"color": COLOURS[3], "linestyle": (0, (5, 2)), "linewidth": 1.2},
    **{
        method: {"color": "0.1", "linestyle": LINES[method], "linewidth": 0.9, "marker": marker}
        for method, marker in zip(PEELING, ".+12", strict=True)
    },
}
NEW_MARKERS = "xP*hv"  # for methods that have no look of their own
GUIDE: dict[str, Any] = {"color": "0.45", "linewidth": 0.8}
EXTENSION = "this project's extension"
STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "lines.linewidth": 1.4,
    "lines.markersize": 3.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": plt.cycler(color=COLOURS),
    "figure.constrained_layout.use": True,
    "savefig.dpi": 170,
    "pdf.fonttype": 42,
}


def panels(
    count: int = 1, columns: int = 3, height: float = 2.9, **options: Any
) -> tuple[Figure, list[Axes]]:
    columns = min(count, columns)
    rows = -(-count // columns)
    size = (5.4 if count == 1 else 7.2, height * rows)
    figure, grid = plt.subplots(rows, columns, figsize=size, squeeze=False, **options)
    for spare in grid.flat[count:]:
        spare.remove()
    return figure, list(grid.flat[:count])


def palette(values: Iterable[Any]) -> dict[Any, str]:
    return {value: COLOURS[i % len(COLOURS)] for i, value in enumerate(dict.fromkeys(values))}


def looks(methods: Iterable[str]) -> dict[str, dict[str, Any]]:
    """For figures that compare methods, in the legend's order. New methods get unused markers."""
    present = list(dict.fromkeys(methods))
    new = (method for method in present if method not in LOOKS)
    extra = {
        m: {"color": "#882255", "marker": marker} for m, marker in zip(new, cycle(NEW_MARKERS))
    }
    return {method: look for method, look in (LOOKS | extra).items() if method in present}


def band(ax: Axes, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: Any) -> None:
    """Its edges keep it visible where it is narrow, or lies on another."""
    fill, edge = to_rgba(colour, 0.2), to_rgba(colour, 0.45)
    ax.fill_between(x, low, high, facecolor=fill, edgecolor=edge, linewidth=0.4)


def curve(ax: Axes, rows: pd.DataFrame, x: str, y: str, centre: str = "mean", **style: Any) -> None:
    """The mean or median over trials, in a band from their 10th to their 90th percentile."""
    groups = rows.groupby(x)[y]
    middle = groups.agg(centre)
    (line,) = ax.plot(middle.index, middle, **style)
    band(ax, middle.index, groups.quantile(0.1), groups.quantile(0.9), line.get_color())


def method_lines(methods: Iterable[str]) -> dict[str, dict[str, Any]]:
    """The paper's methods differ in the style of their lines, and any others in their markers."""
    present = list(dict.fromkeys(methods))
    lines: dict[str, dict[str, Any]] = {m: {"linestyle": LINES[m]} for m in present if m in PEELING}
    others = zip((m for m in present if m not in PEELING), cycle(NEW_MARKERS))
    return lines | {m: {"marker": marker, "markersize": 4.5, "lw": 0.8} for m, marker in others}


def with_floor(rows: pd.DataFrame, y: str) -> pd.DataFrame:
    """Lift an added method's values to a power of ten below those of the paper's methods.

    A logarithmic axis can then show a method that has no excess error. Its label says so.
    """
    papers = rows.method.isin(PEELING)
    floor = 10 ** np.floor(np.log10(rows[y][papers & (rows[y] > 0)].min()))
    low = ~papers & (rows[y] < floor)
    lifted = rows.method.isin(rows.method[low])
    labels = rows.method.mask(lifted, rows.method + f" (drawn at {floor:g} or more)")
    return rows.assign(method=labels, **{y: rows[y].mask(low, floor)})


def method_curves(ax: Axes, rows: pd.DataFrame, x: str, y: str, by: str, label: str = "{}") -> None:
    """A line for each method and each value of the column `by`, which `label` formats."""
    colours, lines = palette(rows[by]), method_lines(rows.method)
    for (value, method), group in rows.groupby([by, "method"]):
        name = f"{method}, {label.format(value)}"
        curve(ax, group, x, y, color=colours[value], label=name, **lines[method])


def method_key(rows: pd.DataFrame, by: str, label: str = "{}") -> list[Line2D]:
    """Legend entries for `method_curves`."""
    styles = [key(name, color="black", **line) for name, line in method_lines(rows.method).items()]
    return styles + [
        key(label.format(v), color=c, linewidth=4) for v, c in palette(rows[by]).items()
    ]


def key(label: str, **style: Any) -> Line2D:
    return Line2D([], [], label=label, **style)


def legend(figure: Figure, handles: list[Any], columns: int = 0) -> None:
    """Below the panels if given a number of columns, and beside them if not."""
    place: Any = "outside lower center" if columns else "outside right center"
    figure.legend(handles=handles, loc=place, ncols=columns or 1)


def plain_ticks(ax: Axes, values: Iterable[float]) -> None:
    """Label a logarithmic x axis at these values only."""
    ticks = np.unique(list(values))
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.xaxis.set_minor_formatter(NullFormatter())
