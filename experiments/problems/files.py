"""Reading a user's own matrix and points; docs/own-matrix.md lists the kinds."""

import json
import math
import runpy
import sys
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import scipy.sparse
from xopen import xopen

from ..formats import arrays, boeing, market, table
from ..formats.wanted import GIGABYTES, Wanted

NPY = b"\x93NUMPY"  # how its files start
PLAIN = {0xA0: " ", 0x2212: "-", 0x1A: None}  # a hard space, a minus sign, and DOS's end of file
COPIES, TEXT_COPIES = 4, 30  # the memory that reading takes, over the unpacked size


def split_name(path: str | Path) -> tuple[Path, str | None]:
    """FILE, or FILE:NAME."""
    file, _, name = str(path).rpartition(":")
    return (Path(path), None) if Path(path).is_file() or not file else (Path(file), name)


def read_matrix(path: str | Path, gigabytes: float = GIGABYTES) -> Any:
    """A finite square array, a CSR array, or a `LinearOperator` from a Python file."""
    return _read(path, Wanted(gigabytes, split_name(path)[1]))


def read_points(path: str | Path, n: int, gigabytes: float = GIGABYTES) -> Any:
    """A finite real array of shape (n, dimension). It prints which entries or columns it took.

    FILE:X,Y puts the entries or columns X and Y side by side.
    """
    (file, names), taken = split_name(path), list[str]()
    chosen = [Wanted(gigabytes, name, n, taken) for name in (names.split(",") if names else [None])]
    parts = [_read(path, wanted) for wanted in chosen]
    points = np.hstack([(x if len(x) == n else x.T).reshape(n, -1) for x in parts])
    source = ", ".join(taken) or "the array"
    if n > 1 and (points == points[0]).all():
        raise ValueError(f"cannot use the points in {path}: {source} puts them all in one place")
    print(f"points: took {source} from {file.name}, as shape {points.shape}; FILE:X,Y chooses")
    return points


def megabytes_to_read(path: str | Path, gigabytes: float, what: str = "matrix") -> int:
    """A bound on the memory that reading takes, found without parsing any numbers."""
    with _blaming(f"{what} in {path}"):
        data = _unpacked(split_name(path)[0], Wanted(gigabytes))
    copies = COPIES if data.startswith((NPY, arrays.NPZ, arrays.MAT)) else TEXT_COPIES
    return math.ceil(copies * arrays.size(data) / 1e6)


@contextmanager
def _blaming(what: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise ValueError(f"cannot use the {what}: there is too little memory to read it") from None
    except Exception as error:  # each library has its own for a damaged file
        raise ValueError(f"cannot use the {what}: {error}") from error


def _read(path: str | Path, wanted: Wanted) -> Any:
    file, defined = split_name(path)[0], None
    if file.suffix == ".py":  # its own errors are not the reader's
        sys.path.insert(0, str(file.resolve().parent))  # so that it can import its neighbours
        defined = runpy.run_path(str(file), run_name=file.stem)
    with _blaming(f"{'matrix' if wanted.points is None else 'points'} in {path}"):
        if defined is not None:
            return _checked(arrays.variable(defined, wanted), wanted)
        return _checked(_parse(_unpacked(file, wanted), wanted), wanted)


def _unpacked(file: Path | bytes, wanted: Wanted) -> bytes:
    if isinstance(file, Path):
        wanted.limit(file.stat().st_size)
        file = file.read_bytes()
    with xopen(packed := BytesIO(file), "rb", threads=0) as stream:  # so the contents decide
        plain = packed if stream is packed else BytesIO()
        while plain is not packed and plain.write(stream.read(2**20)):
            wanted.limit(plain.tell())
        wanted.limit(arrays.size(data := plain.getvalue()))
    return data


def _parse(data: bytes, wanted: Wanted) -> Any:
    if data[257:262] == b"ustar":
        with tarfile.open(fileobj=BytesIO(data)) as archive:
            files = [x.name for x in archive if x.isfile() and PurePosixPath(x.name).name[0] != "."]
            listed = [name for name in files if not name.endswith(".txt") or len(files) == 1]
            member: Any = archive.extractfile(wanted.choose(listed, files))
            return _parse(_unpacked(member.read(), wanted), replace(wanted, name=None))
    if data.startswith(arrays.NPZ):
        return arrays.npz(data, wanted)
    if data.startswith(arrays.MAT) or data[12:20].count(0) >= 7:  # format 4 starts with no mark
        return arrays.mat(data, wanted)
    if data.startswith(NPY):
        return _only(wanted, np.load(BytesIO(data)))
    text = data.decode(json.detect_encoding(data), "replace")  # a code page affects only labels
    if "\0" in text:
        raise ValueError("it is not text, nor .npy, .npz, .mat or a tar archive")
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    text = text.rstrip("\x1a") if text.isascii() else text.translate(PLAIN)
    for kind in market, boeing:
        if header := kind.HEADER.match(text):
            return _only(wanted, kind.read(text, header, wanted))
    return table.read(text, wanted) if wanted.points else _only(wanted, table.read(text, wanted))


def _only(wanted: Wanted, A: Any) -> Any:
    if wanted.name is not None:
        raise ValueError(f"it holds one array, so there is no {wanted.name!r} to choose")
    return A


def _checked(A: Any, wanted: Wanted) -> Any:
    if A.dtype.kind not in "biufc":
        raise ValueError(f"it must hold numbers, and has dtype {A.dtype}")
    if wanted.points is not None and A.dtype.kind == "c":
        raise ValueError("it must be real: give real and imaginary parts as two coordinates")
    single = A.dtype.char in "efF"
    dtype = np.dtype(("F" if single else "D") if A.dtype.kind == "c" else "f" if single else "d")
    wanted.check(A.shape, not isinstance(A, np.ndarray), dtype.itemsize)
    if hasattr(A, "check_format"):
        A.check_format(full_check=True)
    if scipy.sparse.issparse(A):
        A = A.toarray() if wanted.points else scipy.sparse.csr_array(A)
    elif not isinstance(A, np.ndarray):
        A.dtype = dtype
        return A
    A = A.astype(dtype, copy=False)
    if not np.isfinite(A if isinstance(A, np.ndarray) else A.data).all():
        raise ValueError("it contains NaN or Inf")
    return A
