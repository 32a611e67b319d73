"""Make figures and tables. Arguments: MODULE TRIALS DIRECTORY."""

import sys
from importlib import import_module
from pathlib import Path

import matplotlib.pyplot as plt

from ..outputs import outputs_of
from ..plots.style import STYLE
from .files import replacing
from .tables import read_rows, write_caption, write_table


def main(module: str, trials: str, directory: str) -> None:
    plt.switch_backend("agg")
    plt.style.use(STYLE)
    rows = read_rows(trials)
    for output in outputs_of(import_module(module)):
        made, stem = output.make(rows.copy()), Path(directory, output.name)
        if "csv" in output.suffixes:
            write_table(made, stem, output.caption)
            continue
        # Without a date, the same results give the same bytes.
        for suffix, metadata in [("pdf", {"CreationDate": None}), ("png", {})]:
            with replacing(f"{stem}.{suffix}") as path:
                made.savefig(path, metadata=metadata)
        write_caption(stem, output.caption)
        plt.close(made)


if __name__ == "__main__":
    main(*sys.argv[1:])
