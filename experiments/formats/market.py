"""Matrix Market. SciPy reads it, once the entries are known to match the header."""

import io
import re
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from .limits import Limit

NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?)"
FIELDS = {"pattern": [], "complex": [NUMBER, NUMBER], "integer": [r"[-+]?\d+"]}
SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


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
    data = {"symmetric": A.data, "hermitian": A.data.conj(), "skew-symmetric": -A.data}[symmetry]
    return A + scipy.sparse.coo_array((data[off], (A.col[off], A.row[off])), A.shape)


def _lines(text: str) -> tuple[list[str], list[tuple[int, str]]]:
    lines = [
        (i, line.strip()) for i, line in enumerate(text.lower().splitlines(), 1) if line.strip()
    ]
    banner = lines[0][1].split()
    if len(banner) != 5 or banner[2] not in ("array", "coordinate") or banner[4] not in SYMMETRIES:
        raise ValueError(
            "its first line must be like '%%MatrixMarket matrix coordinate real general'"
        )
    return banner, [(i, line) for i, line in lines if not line.startswith("%")]


def _promised(banner: list[str], sizes: str, limit: Limit) -> int:
    """The entries that the header promises."""
    if not re.fullmatch(r"\s+".join([r"\d+"] * (2 + (banner[2] == "coordinate"))), sizes):
        raise ValueError(f"{sizes[:60]!r} is not the line of sizes of a '{banner[2]}' matrix")
    rows, columns, *entries = map(int, sizes.split())
    if rows != columns or not rows:
        raise ValueError(f"it must be square and not empty, and has shape {(rows, columns)}")
    if entries:
        limit.sparse((rows, columns), entries[0])
        return entries[0]
    limit.dense((rows, columns))
    return (
        rows**2
        if banner[4] == "general"
        else rows * (rows + 1 - 2 * (banner[4] == "skew-symmetric")) // 2
    )


def check_header(start: str, limit: Limit) -> None:
    banner, body = _lines(start)
    if len(body) > 1:  # so the first is whole
        _promised(banner, body[0][1], limit)


def read(text: str, limit: Limit) -> Any:
    banner, body = _lines(text)
    promised, sparse = (
        _promised(banner, body[0][1] if body else "", limit),
        banner[2] == "coordinate",
    )
    # SciPy stops reading a number at the first odd character, so "1,5" would become 1.
    entry = re.compile(r"\s+".join([r"\d+"] * 2 * sparse + FIELDS.get(banner[3], [NUMBER])))
    for number, line in body[1:]:
        if not entry.fullmatch(line):
            kind = " ".join(banner[2:4])
            raise ValueError(f"line {number} is not an entry of a '{kind}' matrix: {line[:60]!r}")
    if (found := len(body) - 1) != promised:
        state = "is truncated" if found < promised else "has too many entries"
        raise ValueError(f"it {state}: its header promises {promised}, and it has {found}")
    head = " ".join(["%%MatrixMarket", *banner[1:4], "general" if sparse else banner[4]])
    cleaned = re.sub(r"(?<=\s)\+", "", "\n".join([head, *(line for _, line in body), ""]))
    A = scipy.io.mmread(io.BytesIO(cleaned.encode()))
    return mirrored(scipy.sparse.coo_array(A), banner[4]) if sparse else np.asarray(A)
