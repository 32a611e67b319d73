"""Whether a run's numbers are the committed ones, apart from round-off."""

import csv
import re
import shutil
import subprocess
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path

NUMBER = re.compile(r"(?<![\w.])(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
TOLERANCE = 0.005  # relative, on top of one unit in the last printed digit
ROUND_OFF = 1e-11  # smaller numbers are all round-off
DERIVED = 2 / 3  # so a fraction that their row derives from them may differ by a factor of 3
LARGE = 1000  # from here on, tables print numbers without their fractions
# The hard instance's sketches have dependent columns, so round-off picks part of each basis. At the
# largest n, another BLAS kernel moves one trial by up to 28%, and a mean of twenty by 4%.
SENSITIVE = dict.fromkeys(["hard_growth", "hard-readings", "hard-bounded", "level_errors"], 0.15)
MEASURES_THE_MACHINE = ("costs", "machine")


def compared(files: list[str]) -> list[Path]:
    """Those of the published files that hold results as numbers."""
    tables = [path for path in map(Path, files) if path.suffix in (".csv", ".tsv")]
    return [
        path
        for path in tables
        if path.parent.name == "figures" and path.stem not in MEASURES_THE_MACHINE
    ]


def keep_committed(files: list[Path], folder: Path) -> None:
    """Copy the committed versions aside. Without git, they are what the first run finds."""
    first = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        try:
            show = ["git", "show", f"HEAD:./{file}"]
            (folder / file.name).write_bytes(
                subprocess.check_output(show, stderr=subprocess.DEVNULL)
            )
        except (OSError, subprocess.CalledProcessError):
            if first and file.exists():
                shutil.copy(file, folder)


def _same_number(first: str, second: str, tolerance: float, beside_round_off: bool) -> bool:
    a, b = float(first), float(second)
    size = max(abs(a), abs(b))
    if size < ROUND_OFF:
        return True
    fractions = [text for text in (first, second) if not text.lstrip("-").isdigit()]
    if not fractions:  # a count, or a large number that has lost its fraction in print
        return a == b if size < LARGE else abs(a - b) <= tolerance * size
    # The finer of the two last digits: "0.1" may be 0.1000 without its zeros, and is not 0.19.
    last_digit = min(int(Decimal(text).as_tuple().exponent) for text in fractions)
    if beside_round_off:
        tolerance = DERIVED
    return abs(a - b) <= 1.001 * 10.0**last_digit + tolerance * size


def _same_row(old: list[str], new: list[str], tolerance: float) -> bool:
    first, second = (NUMBER.split("|".join(row)) for row in (old, new))
    beside_round_off = any(0 < abs(float(text)) < ROUND_OFF for text in first[1::2])
    return first[::2] == second[::2] and all(
        _same_number(a, b, tolerance, beside_round_off)
        for a, b in zip(first[1::2], second[1::2], strict=True)
    )


def difference(committed: Path, new: Path) -> str | None:
    """Where two versions of a table first really differ, if they do."""
    if not committed.exists():
        return "not committed"
    delimiter = "\t" if new.suffix == ".tsv" else ","
    versions = (
        csv.reader(f.read_text("utf-8").splitlines(), delimiter=delimiter) for f in (committed, new)
    )
    for line, (old, row) in enumerate(zip_longest(*versions, fillvalue=[""]), start=1):
        tolerance = SENSITIVE.get(new.stem) or SENSITIVE.get("".join(row[:1]), TOLERANCE)
        if not _same_row(old, row, tolerance):
            cells = zip_longest(old, row, fillvalue="")
            was, now = next(
                ((a, b) for a, b in cells if not _same_row([a], [b], tolerance)), ("", "")
            )
            return f"line {line} had {was[:40]!r}, and has {now[:40]!r}"
    return None
