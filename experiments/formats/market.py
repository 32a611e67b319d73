"""Matrix Market, by SciPy.

Its reader stops a number at the first odd character, so that "1,5" is 1 and "2D+01" is 2. It also
fills up a truncated symmetric array with zeros, and adds up both triangles of a symmetric file.
"""

import re
from collections.abc import Iterator
from io import BytesIO
from itertools import chain
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from .wanted import Wanted

HEADER = re.compile(r"\s*%%matrixmarket[ \t]+(.*)\s*(?:%.*\s*)*(.*)", re.I)
# To check its lines, a file's digits all become 0, which leaves few lines that differ.
ZEROS = bytes.maketrans(b"123456789", b"000000000")
REAL = rb"[-+]?((0+\.?0*|\.0+)(e[-+]?0+)?|nan|inf(inity)?)"
CHUNK = 2**17  # characters that are checked at a time, so that they stay in the cache
FIELDS = {"pattern": [], "complex": [REAL, REAL], "integer": [rb"[-+]?0+"]}


def mirrored(A: Any, symmetry: str) -> Any:
    """The whole of a sparse matrix from the one triangle that a file lists."""
    if symmetry == "general":
        return A
    if (A.row < A.col).any() and (A.row > A.col).any():
        raise ValueError(f"it is marked {symmetry} and lists both triangles: mark it general")
    if symmetry == "skew-symmetric" and A.diagonal().any():
        raise ValueError("it is marked skew-symmetric and has entries on its diagonal")
    other = (A - scipy.sparse.diags_array(A.diagonal(), dtype=A.dtype)).T
    return A + {"symmetric": other, "hermitian": other.conj(), "skew-symmetric": -other}[symmetry]


def _entries(text: str, start: int, parts: list[bytes], field: str) -> Iterator[bytes]:
    """The lines from `start` on, checked, without comments and plus signs, which SciPy refuses."""
    entry, checked = re.compile(rb"\s*(%b)?\s*" % rb"\s+".join(parts), re.I), set[bytes]()
    while start < len(text):
        end = text.find("\n", start + CHUNK) + 1 or len(text)
        lines = text[start:end].encode()
        lines = re.sub(rb"(?m)^[ \t]*%.*", b"", lines) if b"%" in lines else lines
        outlines = lines.translate(ZEROS).split(b"\n")
        checked |= (new := set(outlines) - checked)
        if odd := [outlines.index(line) for line in new if not entry.fullmatch(line)]:
            number, line = text.count("\n", 0, start) + min(odd) + 1, lines.split(b"\n")[min(odd)]
            message = f"line {number} is not an entry of a '{field}' matrix: {line.decode()[:60]!r}"
            raise ValueError(message)
        yield lines.replace(b"+", b"")
        start = end


def _words(text: memoryview) -> int:
    return int(np.count_nonzero(np.diff(np.frombuffer(text, np.uint8) > ord(" "))) + 1) // 2


def read(text: str, header: re.Match[str], wanted: Wanted) -> Any:
    start = f"%%MatrixMarket {header[1].lower()}\n{header[2]}".encode()
    n, columns, entries, layout, field, symmetry = scipy.io.mminfo(BytesIO(start))
    wanted.check((n, columns), sparse := layout == "coordinate")
    wanted.limit(16 * entries)
    if symmetry != "general" and n != columns:
        raise ValueError(f"it is marked {symmetry}, and has shape {(n, columns)}")
    parts = [rb"0+", rb"0+"] * sparse + FIELDS.get(field.removeprefix("unsigned-"), [REAL])
    start = start.replace(symmetry.encode(), b"general") if sparse else start
    (file := BytesIO()).writelines(chain([start], _entries(text, header.end(), parts, field)))
    if symmetry != "general" and not sparse:
        promised = n * (n - 1 if symmetry == "skew-symmetric" else n + 1) // 2
        if (found := _words(file.getbuffer()[len(start) :]) // len(parts)) != promised:
            raise ValueError(f"its header promises {promised} entries, and it has {found}")
    file.seek(0)
    return mirrored(scipy.io.mmread(file), symmetry if sparse else "general")
