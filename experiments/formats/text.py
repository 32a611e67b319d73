"""A table of numbers, as NumPy, pandas and spreadsheets write it."""

import codecs
import io
import re
from typing import Any

import numpy as np
import pandas as pd

from ..problems.base import Array

GROUPED = r"[-+]?[1-9]\d{{0,2}}{}\d{{3}}"  # which may be a fraction, or thousands
MISSING = ("", "na", "n/a", "null", "none", "-")


def decode(data: bytes) -> str:
    """Only labels can depend on a code page, so any will do for what is not Unicode."""
    encoding = "utf-8-sig"
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(data)
    except UnicodeDecodeError:
        text = data.decode("latin-1")
    return text.replace("\xa0", " ").replace("\u2212", "-").rstrip("\x1a")


def _cells(text: str) -> tuple[Array, list[int], str]:
    """The cells without comments, titles and empty rows or columns; their lines; the separator."""
    lines = {
        i: line
        for i, line in enumerate(text.splitlines(), 1)
        if not re.fullmatch(r'[\s,;|"]*|\s*(%|#(?![A-Z/0]+[!?]|N/A)).*|"?sep=."?', line)
    }
    if not lines:
        raise ValueError("it is empty")
    sample = re.sub(r'".*?"', "0", list(lines.values())[len(lines) // 2].strip())
    if re.search(r"\d,\d+ +[-+]?\d", sample) and not re.search(r"[;\t|]", sample):
        separator = " "  # with decimal commas
    else:
        separator = next((mark for mark in ";\t|," if mark in sample), " ")
    width = max(len(line.split(None if separator == " " else separator)) for line in lines.values())
    table = pd.read_csv(
        io.StringIO("\n".join(lines.values())),
        sep=r"\s+" if separator == " " else separator,
        header=None,
        names=range(width),
        dtype=str,
        na_filter=False,
        skipinitialspace=True,
    )
    cells, numbers = np.strings.strip(table.fillna("").to_numpy(str)), list(lines)
    while (
        len(cells) > 2
        and (cells[0] != "").sum() == 1 < (cells[-1] != "").sum() - 1
        and _number(max(cells[0])) is None
    ):
        cells, numbers = cells[1:], numbers[1:]
    cells = cells[:, (cells != "").any(axis=0)]
    if cells[0, -1] == "" and len(cells) == cells.shape[1] and _are_labels(cells[0, :-1]):
        cells[0] = np.roll(cells[0], 1)  # a header without a cell above the index
    return cells, numbers, separator


def _number(cell: str) -> complex | None:
    if "_" in cell or re.fullmatch(r"\([^ij]*\)", cell):  # Python reads 1_0 as 10, and (2) as +2
        return None
    try:
        return complex(re.sub(r"(?<=\d)i$", "j", cell.replace("+-", "-").replace(",", ".")))
    except ValueError:
        return None


def _counts(cells: Array) -> bool:
    return any(
        cells.tolist() == list(map(str, range(first, first + len(cells)))) for first in (0, 1)
    )


def _are_names(cells: Array) -> bool:
    return all(
        _number(x) is None and x.lower() not in MISSING and re.search(r"[^\W\d]", x) for x in cells
    )


def _are_labels(cells: Array) -> bool:
    return _are_names(cells) or _counts(cells)


def _margins(cells: Array) -> tuple[int, int]:
    """Whether the first row is a header, and whether the first column is an index."""
    (rows, columns), top, side = cells.shape, cells[0, 1:], cells[1:, 0]
    if rows == columns > 1 and _are_labels(top) and _are_labels(side):
        if _number(cells[0, 0]) is None or _are_names(top):
            return 1, 1
        if rows > 3:
            raise ValueError(
                f"its first row and column count from {top[0]}, so it may be a {rows} x {rows} "
                f"matrix, or a {rows - 1} x {rows - 1} one with labels: empty the first cell if "
                "they are labels, and write the second cell with a decimal point if not"
            )
    header = _are_names(cells[0]) or (rows == columns + 1 and _counts(cells[0]))
    index = _are_names(cells[header:, 0]) or (
        columns == rows - header + 1 and _counts(cells[header:, 0])
    )
    return int(header), int(index)


def _with_points(cells: Array, separator: str) -> Array:
    """Turn decimal commas into points, unless a mark could be one for thousands."""
    commas, points = (cells[np.strings.find(cells, mark) >= 0] for mark in ",.")
    if commas.size and points.size:
        raise ValueError(
            f"it has both {str(commas[0])!r} and {str(points[0])!r}: "
            "use one decimal mark, and none for thousands"
        )
    marked, mark = (points, ".") if separator == ";" else (commas, ",")
    if marked.size and all(
        re.fullmatch(GROUPED.format(f"(?:[{mark}]\\d{{3}})*[{mark}]"), x) for x in marked
    ):
        first = str(marked[0])
        raise ValueError(
            f"{first!r} may mean {first.replace(mark, '')} or {first.replace(mark, '.')}: "
            "save it with commas between cells, decimal points, and no marks for thousands"
        )
    return np.strings.replace(cells, ",", ".") if commas.size else cells


def read(text: str) -> Any:
    cells, lines, separator = _cells(text)
    header, index = _margins(cells)
    body = cells[header:, index:]
    if not body.size:
        raise ValueError("it has no numbers")
    body = _with_points(body, separator)
    if not (np.strings.find(body, "_") >= 0).any():
        try:
            return body.astype(float)
        except ValueError:
            pass
    for (i, j), cell in np.ndenumerate(body):
        if _number(cell) is None:
            found = f"{str(cell)[:40]!r}, which is not a number" if cell else "no value"
            raise ValueError(f"line {lines[i + header]}, column {j + index + 1} has {found}")
    return np.vectorize(_number, [complex])(body)
