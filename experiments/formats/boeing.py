"""Harwell-Boeing and Rutherford-Boeing.

SciPy's reader takes only real unsymmetric matrices with no right-hand side, which leaves out
most of the published ones.
"""

import re
from typing import Any

import numpy as np
import scipy.sparse

from .limits import Limit
from .market import mirrored

THIRD_LINE = re.compile(r"\s*([rcpi])([surhz])([ae])\s+(\d+)\s+(\d+)\s+(\d+)", re.I)
SYMMETRIES = {"s": "symmetric", "h": "hermitian", "z": "skew-symmetric"}


def recognizes(start: str) -> bool:
    lines = start.splitlines()
    return len(lines) > 3 and bool(THIRD_LINE.match(lines[2])) and "(" in lines[3]


def _numbers(lines: list[str], layout: str, count: int, what: str) -> list[str]:
    """Separated by spaces, or else in Fortran's fixed columns, where they may touch."""
    fields = " ".join(lines).split()
    if len(fields) != count and (found := re.search(r"[iedfg](\d+)", layout, re.I)):
        width = int(found[1])
        fields = [
            line[i : i + width] for line in lines for i in range(0, len(line.rstrip()), width)
        ]
    if len(fields) != count:
        raise ValueError(f"its header promises {count} {what}, and it has {len(fields)}")
    return [
        re.sub(r"(?<=[\d.])[de]?([-+]\d+)$|[de](\d+)$", r"e\1\2", x.replace(" ", "").lower())
        for x in fields
    ]


def read(text: str, limit: Limit) -> Any:
    lines = text.splitlines()
    field, symmetry, storage, *sizes = re.findall(THIRD_LINE, lines[2].lower())[0]
    rows, columns, entries = map(int, sizes)
    limit.sparse((rows, columns), entries)
    if storage == "e":
        raise ValueError("it holds unassembled elements, which cannot be read")
    _, *cards = map(int, lines[1].split())
    layouts = [*re.findall(r"\(.*?\)", lines[3]), "", "", ""]
    body = [line for line in lines[4 + any(cards[3:]) :] if line.strip()]
    counts = {
        "column pointers": columns + 1,
        "row indices": entries,
        "values": entries * {"p": 0, "c": 2}.get(field, 1),
    }
    ends = np.cumsum([0, *cards[:3], 0, 0, 0])
    pointers, indices, values = (
        _numbers(body[ends[i] : ends[i + 1]], layouts[i], count, what)
        for i, (what, count) in enumerate(counts.items())
    )
    data = (
        np.ones(entries)
        if field == "p"
        else np.array(values, float).view(complex if field == "c" else float)
    )
    structure = np.array(indices, int) - 1, np.array(pointers, int) - 1
    if structure[1][-1] != entries:
        raise ValueError(
            f"its header promises {entries} entries, and its columns have {structure[1][-1]}"
        )
    A = scipy.sparse.csc_array((data, *structure), (rows, columns))
    A.check_format(full_check=True)
    return mirrored(A.tocoo(), SYMMETRIES.get(symmetry, "general"))
