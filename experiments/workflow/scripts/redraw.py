"""Replace the committed figures, tables and documents by those that were redrawn."""

import os
import shutil
from pathlib import Path
from typing import Any

from experiments.workflow import ROOT, start

snakemake: Any


def main(rule: Any, here: Path) -> None:
    """The copies are dated before the pins, so that Snakemake never takes them for up to date."""
    date = (ROOT / "requirements.txt").stat().st_mtime - 2
    for copy, result in rule.params.copies.items():
        (here / copy).parent.mkdir(parents=True, exist_ok=True)
        os.utime(shutil.copyfile(here / result, here / copy), (date, date))
    copied = " Copies have replaced those in figures/ and paper/." * bool(rule.params.copies)
    print(f"Redrawn from the committed trials: no trial was computed.{copied}")


if __name__ == "__main__":
    start(main, snakemake)
