"""Matrix Market. SciPy's reader stops a number at the first odd character, so "1,5" would be 1."""

import re
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import scipy.sparse

from .limits import Limit
from .lines import numbered
from .wanted import Wanted

NUMBER = r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?)"
FIELDS = {
    "pattern": [],
    "real": [NUMBER],
    "double": [NUMBER],
    "complex": [NUMBER, NUMBER],
    "integer": [r"[-+]?\d+"],
    "unsigned-integer": [r"\d+"],
}
MIRRORS: dict[str, Any] = {
    "symmetric": np.positive,
    "hermitian": np.conj,
    "skew-symmetric": np.negative,
}
BANNER = re.compile(
    rf"%%matrixmarket matrix (array(?! pattern)|coordinate) ({'|'.join(FIELDS)}) "
    rf"(general|{'|'.join(MIRRORS)})"
)


def recognizes(start: str) -> bool:
    return start.lstrip().lower().startswith("%%matrixmarket")


def mirrored(A: Any, symmetry: str) -> Any:
    """The whole of a sparse matrix from the one triangle that a file lists."""
    if symmetry == "general":
        return A
    if (A.row < A.col).any() and (A.row > A.col).any():
        raise ValueError(
            f"it is marked {symmetry} and lists both triangles: list one, or mark it general"
        )
    if symmetry == "skew-symmetric" and A.diagonal().any():
        raise ValueError("it is marked skew-symmetric and has entries on its diagonal")
    off = A.row != A.col
    data = MIRRORS[symmetry](A.data[off])
    other = scipy.sparse.csr_array((data, (A.col[off], A.row[off])), A.shape)
    return A + other


def _table(body: Iterator[tuple[int, str]], parts: list[str], promised: int, kind: str) -> Any:
    """The entries, one in each row."""
    entry = re.compile(r"\s+".join(parts))

    def numbers() -> Iterator[str]:
        found = 0
        for number, line in body:
            if not entry.fullmatch(line):
                raise ValueError(
                    f"line {number} is not an entry of a '{kind}' matrix: {line[:60]!r}"
                )
            found += 1
            if found <= promised:
                yield from line.split()
        if found != promised:
            state = "is truncated" if found < promised else "has too many entries"
            raise ValueError(f"it {state}: its header promises {promised}, and it has {found}")

    return np.fromiter(map(float, numbers()), float).reshape(promised, len(parts))


def _values(columns: Any, field: str) -> Any:
    if field == "pattern":
        return np.ones(len(columns))
    return np.ascontiguousarray(columns).view(complex if field == "complex" else float)[:, 0]


def _from_triangle(values: Any, n: int, symmetry: str, below: int) -> Any:
    """The triangle starts `below` the diagonal, and is listed by columns."""
    A, start = np.zeros((n, n), values.dtype), 0
    for j in range(n):
        column = values[start : start + n - j - below]
        A[j, j + below :] = MIRRORS[symmetry](column)
        A[j + below :, j] = column
        start += len(column)
    return A


def read(stream: IO[bytes], limit: Limit, wanted: Wanted) -> Any:
    lines = ((i, line.strip().lower()) for i, line in numbered(stream) if line.strip())
    if not (banner := BANNER.fullmatch(" ".join(next(lines)[1].split()))):
        raise ValueError(
            "its first line must be like '%%MatrixMarket matrix coordinate real general'"
        )
    layout, field, symmetry = banner.groups()
    body = ((i, line) for i, line in lines if not line.startswith("%"))
    _, sizes = next(body, (0, ""))
    if not re.fullmatch(r"\d+\s+\d+" if layout == "array" else r"\d+\s+\d+\s+\d+", sizes):
        raise ValueError(f"{sizes[:60]!r} is not the line of sizes of a '{layout}' matrix")
    rows, columns, *entries = map(int, sizes.split())
    shape, parts, kind = (rows, columns), FIELDS[field], f"{layout} {field}"
    wanted.check(shape)
    if symmetry != "general" and rows != columns:
        raise ValueError(f"it is marked {symmetry}, and has shape {shape}")

    if layout == "coordinate":
        limit.sparse(shape, entries[0])
        table = _table(body, [r"\d+", r"\d+", *parts], entries[0], kind)
        if ((table[:, :2] < 1) | (table[:, :2] > shape)).any():
            raise ValueError(f"it has an index outside its shape {shape}; indices start at 1")
        index = scipy.sparse.get_index_dtype(maxval=max(shape))
        places = tuple(table[:, axis].astype(index) - 1 for axis in (0, 1))
        A = scipy.sparse.coo_array((_values(table[:, 2:], field), places), shape)
        del table
        return mirrored(A, symmetry)

    limit.dense(shape, 8 * len(parts))
    if symmetry == "general":
        return _values(_table(body, parts, rows * columns, kind), field).reshape(columns, rows).T
    below = 1 if symmetry == "skew-symmetric" else 0
    table = _table(body, parts, (rows - below) * (rows - below + 1) // 2, kind)
    return _from_triangle(_values(table, field), rows, symmetry, below)
