"""A table of numbers, as NumPy, pandas and spreadsheets write it. pandas cuts it into cells."""

import re
from contextlib import suppress
from io import BytesIO
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

from . import margins
from .wanted import Wanted

# Empty rows, comments that are no spreadsheet's errors, and Excel's hint at the separator.
IGNORED = re.compile(r'[\s,;|"]*|\s*(%|#(?![A-Z/0]+[!?]|N/A|###+[,;\t])).*|"?sep=."?')
GROUPED = r"[-+]?[1-9]\d{{0,2}}(?:[{0}]\d{{3}})+"  # which may be a fraction, or thousands
FIRST = 20  # rows, among which titles and the header are looked for


def _separator(line: str) -> str:
    line = re.sub(r'".*?"', "0", line.strip())
    decimal_commas = re.search(r"\d,\d+ +[-+]?\d", line)
    return next((mark for mark in (";\t|" if decimal_commas else ";\t|,") if mark in line), r"\s+")


def _cut(lines: list[str], mark: str, width: int, as_text: bool) -> Any:
    how: Any = {"names": range(width), "na_filter": False, "skipinitialspace": True}
    how |= {"sep": mark, "low_memory": False, "dtype": object if as_text else None}
    cells = pd.read_csv(BytesIO("\n".join(lines).encode()), **how).to_numpy(object)
    return np.frompyfunc(str.strip, 1, 1)(cells) if as_text else cells


def _cells(text: str, wanted: Wanted) -> tuple[pd.DataFrame, str]:
    """The cells, labelled by line and column, without titles; and their separator.

    Below the first rows, pandas converts the columns of plain numbers, unless a cell may have a
    decimal comma or a mark for thousands.
    """
    numbered = {i: x for i, x in enumerate(text.split("\n"), 1) if not IGNORED.fullmatch(x)}
    if not (lines := list(numbered.values())):
        raise ValueError("it is empty")
    mark = _separator(lines[len(lines) // 2])
    width = max(len(x.split()) if mark == r"\s+" else x.count(mark) + 1 for x in lines)
    wanted.limit(8 * width * len(lines), "its table")
    commas = mark == ";" or ("," in text and (mark != "," or '"' in text))
    parts = (lines[:FIRST], True), (lines[FIRST:], commas)
    cells = np.vstack([_cut(part, mark, width, as_text) for part, as_text in parts if part])
    if len(cells) != len(lines):
        raise ValueError("it has a line break between quotation marks")
    filled = cells != ""
    # A lone word above two columns with commas may head one column that has decimal commas.
    if filled[-1].sum() > 1 and (mark, width) != (",", 2):
        for i in takewhile(lambda i: filled[i].sum() == 1, range(min(len(cells), FIRST - 1))):
            filled[i] &= margins.number(max(cells[i])) is not None  # or else it is a title
    table = pd.DataFrame(cells, list(numbered), range(1, width + 1), object)
    return table.loc[filled.any(axis=1), filled.any(axis=0)], mark


def _numbers(body: pd.DataFrame, separator: str) -> Any:
    """Decimal commas are read, unless a mark could be one for thousands."""
    texts = [x for x in body.values.flat if isinstance(x, str)]
    joined, doubtful = "".join(texts), "." if separator == ";" else ","
    if "," in joined and "." in joined:
        comma, point = (next(x for x in texts if mark in x) for mark in ",.")
        raise ValueError(f"it has both {comma!r} and {point!r}: use one mark, none for thousands")
    marked = [x for x in texts if doubtful in x]
    if marked and all(map(re.compile(GROUPED.format(doubtful)).fullmatch, marked)):
        meanings = " or ".join(marked[0].replace(doubtful, mark) for mark in ("", "."))
        raise ValueError(f"{marked[0]!r} may mean {meanings}: save it with commas between cells")
    if "_" not in joined:
        with suppress(ValueError):
            return body.values.astype(float)
    if None in (numbers := [margins.number(str(x)) for x in body.values.flat]):
        i, j = np.unravel_index(numbers.index(None), body.shape)
        found = f"{body.iat[i, j][:40]!r}, which is not a number" if body.iat[i, j] else "no value"
        raise ValueError(f"line {body.index[i]}, column {body.columns[j]} has {found}")
    A = np.reshape(np.array(numbers), body.shape)
    return A if A.imag.any() else A.real


def _listed(A: Any, titles: list[str]) -> Any:
    """The sparse matrix, if these three columns are i, j and value. Repeated entries add up."""
    places, values = A[:, :2].real, A[:, 2]
    if not np.isfinite(A).all() or (A[:, :2] != np.abs(places).round()).any():
        return A
    if len(A) == 3 and not re.match(r"(i,j|j,i|row|col)", ",".join(titles).lower()):
        if (values.real % 1).any():
            raise ValueError("it may be 3 x 3, or a list of entries: title a list i, j and value")
        return A
    first, n = min(1, places.min()), places.max() + (places.min() == 0)
    if (places[0] == places.max()).all() and values[0] == len(A) - 1:  # a line of sizes
        n, places, values = places.max(), places[1:], values[1:]
    rows, columns = (places - first).astype(int).T
    listed = scipy.sparse.coo_array((values, (rows, columns)), (int(n), int(n)))
    return listed.T if titles and re.match(r"j$|col", titles[0].lower()) else listed


def read(text: str, wanted: Wanted) -> Any:
    table, separator = _cells(text, wanted)
    cells = table.values.copy()
    cells[:, 0] = [str(x).strip() for x in cells[:, 0]]
    *top, last = cells[0]
    side, square = cells[1:, 0], len(cells) == len(top) + 1
    labelled = margins.are_labels(top) or margins.are_alike(top, side)
    if top and not last and labelled and (square or margins.are_labels(side)):
        cells[0] = ["", *top]  # a header without a cell above the index
    if wanted.points is not None:
        header, kept = margins.of_points(cells, list(table.columns), wanted)
    else:
        header, index = margins.of_matrix(cells)
        kept = list(range(index, cells.shape[1]))
    if (body := table.iloc[int(header) :, kept]).empty:
        raise ValueError("it has no numbers")
    A = _numbers(body, separator)
    if wanted.points is None and len(kept) == 3:
        return _listed(A, list(cells[0, kept]) if header else [])
    return A
