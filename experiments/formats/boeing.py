"""Harwell-Boeing and Rutherford-Boeing.

SciPy's reader takes only real unsymmetric matrices with no right-hand side, which leaves out
most of the published ones.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import IO, Any

import numpy as np
import scipy.sparse

from . import fortran
from .limits import Limit
from .lines import numbered
from .market import mirrored
from .wanted import Wanted

THIRD_LINE = re.compile(r"\s*([rcpi])([surhz])([ae])\s+(\d+)\s+(\d+)\s+(\d+)", re.I)
SYMMETRIES = {"s": "symmetric", "h": "hermitian", "z": "skew-symmetric"}


def recognizes(start: str) -> bool:
    lines = start.splitlines()
    return len(lines) > 3 and bool(THIRD_LINE.match(lines[2])) and "(" in lines[3]


def _section(stream: IO[bytes], place: range, layout: str, count: int, what: str) -> Any:
    """The numbers on the cards at `place`, which counts from the end of the first four lines."""

    def cards() -> Iterator[str]:
        body = (line for number, line in numbered(stream) if number > 4 and line.strip())
        return islice(body, place.start, place.stop)

    def taken(numbers: Iterator[float]) -> Any:
        found = np.fromiter(islice(numbers, count + 1), float)
        if len(found) != count:
            raise ValueError(f"it has {len(found) if len(found) < count else 'more'}")
        return found

    with suppress(ValueError):
        return taken(fortran.in_columns(cards(), layout, count, blanks=False))
    with suppress(ValueError):
        return taken(fortran.between_spaces(cards(), layout))
    try:
        return taken(fortran.in_columns(cards(), layout, count, blanks=True))
    except ValueError as error:
        raise ValueError(f"its header promises {count} {what} as ({layout}), and {error}") from None


def read(stream: IO[bytes], limit: Limit, wanted: Wanted) -> Any:
    _, second, third, fourth = (line for _, line in islice(numbered(stream), 4))
    field, symmetry, storage, *sizes = re.findall(THIRD_LINE, third.lower())[0]
    rows, columns, entries = map(int, sizes)
    limit.sparse((rows, columns), entries)
    if storage == "e":
        raise ValueError("it holds unassembled elements, which cannot be read")
    wanted.check((rows, columns))
    _, *cards = [*map(int, second.split()), 0, 0, 0, 0]
    layouts = [*fortran.formats(fourth), "", "", ""]
    # Right-hand sides add a line to the header.
    ends = np.cumsum([1 if cards[3] else 0, *cards[:3]])

    def section(i: int, count: int, what: str) -> Any:
        return _section(stream, range(ends[i], ends[i + 1]), layouts[i], count, what)

    def positions(i: int, count: int, what: str, largest: int) -> Any:
        found = section(i, count, what)
        if ((found < 1) | (found > largest) | (found % 1 != 0)).any():
            raise ValueError(f"its {what} must be whole numbers from 1 to {largest}")
        return found.astype(scipy.sparse.get_index_dtype(maxval=largest)) - 1

    pointers = positions(0, columns + 1, "column pointers", entries + 1)
    if pointers[-1] != entries:
        raise ValueError(
            f"its header promises {entries} entries, and its columns have {pointers[-1]}"
        )
    indices = positions(1, entries, "row indices", rows)
    if field == "p":
        data = np.ones(entries)
    elif field == "c":
        data = section(2, 2 * entries, "values").view(complex)
    else:
        data = section(2, entries, "values")
    A = scipy.sparse.csc_array((data, indices, pointers), (rows, columns))
    A.check_format(full_check=True)
    return mirrored(A.tocoo(copy=False), SYMMETRIES.get(symmetry, "general"))
