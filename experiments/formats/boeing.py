"""Harwell-Boeing and Rutherford-Boeing, by fortranformat.

SciPy's reader takes only real unsymmetric matrices with no right-hand side, which leaves out
most of the published ones.
"""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import scipy.sparse
from fortranformat import FortranRecordReader

from .market import mirrored
from .wanted import Wanted

HEADER = re.compile(
    r".*\n([\d ]+)\n *([rcpi])([surhz])([ae]) +(\d+) +(\d+) +(\d+).*\n(.*\(.*)", re.I
)
FORMAT = re.compile(r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)")  # up to three brackets deep
EXPONENT = re.compile(r"D|(?<=[\d.])(?=[-+]\d+(?!\S))")  # as in 1.5D+01 and 0.2+001
SYMMETRIES = {"s": "symmetric", "h": "hermitian", "z": "skew-symmetric"}


def _section(cards: list[str], layout: str, count: int, what: str) -> Any:
    """The numbers on these cards.

    Many programs, SciPy among them, separate the numbers by spaces and ignore the columns that they
    declare. Such words are taken as they stand, unless the format implies a point or a scale.
    """
    words = EXPONENT.sub("E", " ".join(cards).upper()).split()
    needed = "" if "I" in layout else "E" if "P" in layout else "."
    if len(words) == count and all(needed in word for word in words):
        with suppress(ValueError):
            return np.array(words, float)
    try:
        reader = FortranRecordReader(layout)
        found = [x for card in cards for x in reader.read(card.rstrip()) if x is not None]
    except Exception as error:  # fortranformat's have no common class
        raise ValueError(f"its {what} do not keep to the format {layout}: {error}") from None
    if len(found) < count:
        raise ValueError(f"its header promises {count} {what} as {layout}, and it has {len(found)}")
    return np.array(found[:count], float)


def read(text: str, header: re.Match[str], wanted: Wanted) -> Any:
    counts, field, symmetry, storage, *sizes, formats = map(str.lower, header.groups())
    rows, columns, entries = map(int, sizes)
    if storage == "e":
        raise ValueError("it holds unassembled elements, which cannot be read")
    wanted.check((rows, columns), sparse=True)
    wanted.limit(16 * entries)
    _, *lengths = [*map(int, counts.split()), 0, 0, 0, 0]
    ends = np.cumsum([1 if lengths[3] else 0, *lengths[:3]])  # right-hand sides add a header line
    cards = list(filter(str.strip, text[header.end() :].splitlines()))
    layouts = [*FORMAT.findall(formats.upper()), "", "", ""]

    def section(i: int, count: int, what: str) -> Any:
        return _section(cards[ends[i] : ends[i + 1]], layouts[i], count, what)

    pointers, indices = section(0, columns + 1, "pointers"), section(1, entries, "row indices")
    if pointers[-1] != entries + 1:
        raise ValueError(
            f"it promises {entries} entries, and its columns have {pointers[-1] - 1:g}"
        )
    if ((indices < 1) | (indices > rows) | (indices % 1 != 0)).any():
        raise ValueError(f"its row indices must be whole numbers from 1 to {rows}")
    count = 2 * entries if field == "c" else entries
    values = np.ones(count) if field == "p" else section(2, count, "values")
    parts = values.view(complex if field == "c" else float), indices - 1, pointers - 1
    (A := scipy.sparse.csc_array(parts, (rows, columns))).check_format(full_check=True)
    return mirrored(A.tocoo(), SYMMETRIES.get(symmetry, "general"))
