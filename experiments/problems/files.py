"""Reading a user's own matrix."""

import bz2
import codecs
import gzip
import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from hodlr._core.checks import working_dtype

NUMBER = rb"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?)"
FIELDS = {b"pattern": [], b"complex": [NUMBER, NUMBER], b"integer": [rb"[-+]?\d+"]}


def read_matrix(path: str | Path) -> Any:
    """A finite square array or CSR array from a .npy, .npz or Matrix Market file.

    The contents decide the kind, whatever the name, and may be compressed with gzip or bzip2.
    """
    try:
        return _checked(_parse(Path(path).read_bytes()))
    except (ValueError, OSError, EOFError, OverflowError, zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(f"cannot use the matrix in {path}: {error}") from error


def _parse(data: bytes) -> Any:
    if data.startswith(b"\x1f\x8b"):
        return _parse(gzip.decompress(data))
    if data.startswith(b"BZh"):
        return _parse(bz2.decompress(data))
    if data.startswith(b"\x93NUMPY"):
        return np.load(io.BytesIO(data), allow_pickle=False)
    if data.startswith(b"PK"):
        return _archive(data)
    return _matrix_market(data)


def _archive(data: bytes) -> Any:
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        if {"format", "shape", "data"} <= set(archive):
            return scipy.sparse.load_npz(io.BytesIO(data))
        matrices = {name: x for name, x in archive.items() if np.ndim(x) == 2}
        if len(matrices) != 1:
            raise ValueError(
                f"it must hold exactly one matrix, and its entries are {list(archive)}"
            )
    return matrices.popitem()[1]


def _matrix_market(data: bytes) -> Any:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16").encode()
    text = data.removeprefix(codecs.BOM_UTF8).replace(b"\xc2\xa0", b" ").rstrip(b"\x1a").lower()
    lines = [(i, line.strip()) for i, line in enumerate(text.splitlines(), 1) if line.strip()]
    banner = lines[0][1].split() if lines else []
    if len(banner) != 5 or banner[0] != b"%%matrixmarket":
        raise ValueError(
            "it is not .npy or .npz, nor Matrix Market, which starts with a line such as "
            "'%%MatrixMarket matrix coordinate real general'"
        )
    body = [(i, line) for i, line in lines if not line.startswith(b"%")]
    # SciPy stops reading a number at the first odd character, so "1,5" would become 1.
    indices = [rb"\d+"] * 2 * (banner[2] == b"coordinate")
    entry = re.compile(rb"\s+".join(indices + FIELDS.get(banner[3], [NUMBER])))
    for number, line in body[1:]:
        if not entry.fullmatch(line):
            kind, shown = b" ".join(banner[2:4]).decode("latin-1"), line[:60].decode("latin-1")
            raise ValueError(f"line {number} is not an entry of a '{kind}' matrix: {shown!r}")
    head = b" ".join([b"%%MatrixMarket", *banner[1:]])
    cleaned = b"\n".join([head, *(line for _, line in body), b""])
    return scipy.io.mmread(io.BytesIO(re.sub(rb"(?<=\s)\+", b"", cleaned)))


def _checked(A: Any) -> Any:
    if A.ndim != 2 or A.shape[0] != A.shape[1] or not A.shape[0]:
        raise ValueError(f"it must be square and not empty, and has shape {A.shape}")
    if A.dtype.kind not in "biufc":
        raise ValueError(f"it must hold numbers, and has dtype {A.dtype}")
    sparse = scipy.sparse.issparse(A)
    A = (scipy.sparse.csr_array(A) if sparse else A).astype(working_dtype(A.dtype))
    if not np.isfinite(A.data if sparse else A).all():
        raise ValueError("it contains NaN or Inf")
    return A
