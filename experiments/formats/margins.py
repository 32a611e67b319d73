"""Telling a table's numbers from the labels above and beside them."""

import re
from typing import Any

from .wanted import Wanted

MISSING = ("", "na", "n/a", "#n/a", "null", "none", "-")
INDEX_TITLES = ("", "id", "index", "node", "vertex", "point", "name", "label", "unnamed: 0")
AXIS = re.compile(r"([xyz]\d?)\s*([(\[].*)?")  # as in x, x2 and z [m]


def number(cell: str) -> complex | None:
    # Python reads 1_0 as 10, (2) as +2, and J as the imaginary unit.
    if "_" in cell or re.fullmatch(r"\([^ij]*\)|[-+]?[jJ]", cell):
        return None
    try:
        return complex(re.sub(r"(?<=\d)i$", "j", cell.replace("+-", "-").replace(",", ".")))
    except ValueError:
        return None


def _is_name(cell: str) -> bool:
    """A word, a date or a time, which cannot stand for a value, its lack or an error like #REF!."""
    if number(cell) is not None or cell.lower() in MISSING or cell.startswith("#"):
        return False
    return bool(re.search(r"[^\W\d]|\d[-/:]\d+[-/:]\d", cell))


def _are_names(cells: Any) -> bool:
    """Among other names, "Inf" and "NA" are names too."""
    return all(cell.isalpha() or _is_name(cell) for cell in cells) and any(map(_is_name, cells))


def _count(cells: Any) -> bool:
    return any(all(cell == str(i) for i, cell in enumerate(cells, first)) for first in (0, 1))


def are_labels(cells: Any) -> bool:
    return _are_names(cells) or _count(cells)


def are_alike(top: Any, side: Any) -> bool:
    """Whether rows and columns have the same distinct labels, which may then be numbers."""
    same = (a == b or number(a) == number(b) is not None for a, b in zip(top, side, strict=True))
    return len(set(top)) == len(top) == len(side) > 1 and all(same)


def _has_both(cells: Any) -> bool:
    """Whether a square table has a header and an index, where its first row alone does not tell."""
    n, corner, top, side = len(cells), cells[0, 0], cells[0, 1:], cells[1:, 0]
    both, blank = are_labels(top) and are_labels(side), corner == "" or _is_name(corner)
    if both and (blank or _are_names(top)):
        return True
    if both and n > 3 and number(corner) is not None:
        raise ValueError(
            f"its first row and column count from {top[0]}, so it may be a {n} x {n} matrix, or a "
            f"{n - 1} x {n - 1} one with labels: empty the first cell if they are labels, and "
            "write the second cell with a decimal point if not"
        )
    if blank and are_alike(top, side):
        # A symmetric matrix with a damaged first cell looks the same, so more must speak for them.
        rising = all(map(str.isdigit, top)) and list(top) == sorted(top, key=int)
        second = cells[1, 2:], map(str, cells[2:, 1])
        symmetric = all(number(a) == number(b) for a, b in zip(*second, strict=True))
        return rising or any(map(_is_name, top)) or not symmetric
    return blank and n > 2 and (are_labels(top) or are_labels(side))


def of_matrix(cells: Any) -> tuple[bool, bool]:
    """Whether the first row is a header, and whether the first column is an index."""
    (rows, columns), top = cells.shape, cells[0]
    if rows == columns > 1 and _has_both(cells):
        return True, True

    def label(line: Any, spare: bool) -> bool:
        """One name is enough where the table has a line too many to be square."""
        return _are_names(line) or (spare and (_count(line) or any(map(_is_name, line))))

    if columns == 4 and top[0] == "" and _are_names(top[1:]):  # i, j and value, from pandas or R
        return True, True
    header = label(top, rows == columns + 1)
    return header, label(cells[int(header) :, 0], columns == rows - header + 1)


def of_points(cells: Any, places: list[int], wanted: Wanted) -> tuple[bool, list[int]]:
    """Whether the first row is a header, and the columns of the points.

    `places` has the number of each column in the file, which names it if it has no title.
    """
    top, one_more = list(cells[0]), len(cells) - 1 == wanted.points
    indexed = top[0].lower() in INDEX_TITLES and len(top) > 1
    counted = one_more and top[0] == str(wanted.points) and "".join(top).isdigit()
    header = counted or _are_names(top[indexed:]) or (one_more and _count(top[indexed:]))
    if one_more and "" in top[1:] and not counted:
        raise ValueError("a column has no title: name it, or write decimal commas as points")
    titled, first = header and not counted, cells[int(header) :, 0]
    titles = top if titled else list(map(str, places))
    if wanted.name is not None:
        return header, [titles.index(wanted.choose([], titles))]

    kept = [j for j, x in enumerate(titles) if len(top) == 1 or x.lower() not in INDEX_TITLES]
    kept = [j for j in kept if j or not _are_names(first)]
    if axes := {j: found[1] for j in kept if (found := AXIS.fullmatch(titles[j].lower()))}:
        # A lone x may count the rows, as R's does, and z beside lon and lat is not all.
        names = set(axes.values())
        plane = {"x", "y"} <= names or {"x1", "x2"} <= names
        clear = len(names) == len(axes) and (plane or len(axes) == len(kept))
        kept = list(axes)
    else:  # a first column that counts may be an index or a coordinate
        explained = titled and (indexed or re.fullmatch(r"t?\d?", top[0]))
        clear = bool(explained) or len(top) == 1 or len(first) != wanted.points or not _count(first)
    if not (clear and kept):
        raise ValueError(f"any of the columns {titles} may be coordinates: choose as FILE:X,Y")
    wanted.taken.extend(titles[j] for j in kept)
    return header, kept
