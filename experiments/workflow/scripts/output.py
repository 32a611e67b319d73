"""Make one figure or table from an experiment's trials."""

import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from experiments.outputs import outputs_of
from experiments.plots.style import STYLE
from experiments.workflow import start
from experiments.workflow.returns import WrongResult, as_figure, as_frame
from experiments.workflow.tables import read_rows, write_table

snakemake: Any


def _name(*parts: str) -> str:
    return " ".join(": ".join(filter(None, parts)).split())


def points(figure: Figure) -> str:
    """The numbers behind a figure's lines, by which two runs can be compared.

    A panel is named by its title and what its y axis shows, and a line by its label.
    """
    rows = []
    for i, ax in enumerate(figure.axes, start=1):
        shared = (other.get_ylabel() for other in ax.get_shared_y_axes().get_siblings(ax))
        panel = _name(ax.get_title(), ax.get_ylabel() or max(shared)) or ax.get_xlabel()
        for j, line in enumerate(ax.lines, start=1):
            label = str(line.get_label())
            names = f"{panel or f'panel {i}'}\t{f'line {j}' if label[:1] in '_' else _name(label)}"
            xy = np.asarray(line.get_xydata())
            rows += [f"{i}\t{j}\t{x:.6g}\t{y:.6g}\t{names}\n" for x, y in xy]
    return "".join(["panel\tline\tx\ty\tpanel_name\tline_name\n", *rows])


def _mark_single_points(figure: Figure) -> None:
    """A line through one point would not show, and its usual marker hardly."""
    for line in (line for ax in figure.axes for line in ax.lines):
        if (
            len(np.unique(np.asarray(line.get_xydata()), axis=0)) == 1
            and line.get_linestyle() != "None"
        ):
            marker = "o" if line.get_marker() == "None" else line.get_marker()
            line.set(marker=marker, markersize=max(line.get_markersize(), 7))


def write_figure(figure: Figure, stem: Path) -> None:
    Path(f"{stem}.tsv").write_text(points(figure), "utf-8")
    _mark_single_points(figure)
    figure.savefig(f"{stem}.pdf", metadata={"CreationDate": None})  # the same bytes every time
    figure.savefig(f"{stem}.png")


def main(rule: Any, here: Path) -> None:
    plt.switch_backend("agg")
    plt.style.use(STYLE)
    module, name = import_module(rule.params.module), rule.wildcards.name
    output = next(x for x in outputs_of(module) if x.name == name)
    made = output.make(*(read_rows(here / file) for file in rule.input.trials))
    stem = (here / rule.output[0]).with_suffix("")
    try:
        if "csv" in output.suffixes:
            write_table(as_frame(made), stem, output.caption)
        else:
            write_figure(as_figure(made), stem)
    except WrongResult as error:
        sys.exit(f"{module.__file__}: {name} {error}")


if __name__ == "__main__":
    start(main, snakemake)
