"""Reading a user's own matrix; docs/own-matrix.md lists the kinds."""

import bz2
import gzip
import runpy
import struct
import sys
import tarfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO, Any

import numpy as np
import scipy.io
import scipy.sparse
from scipy.sparse.linalg import aslinearoperator

from ..formats import arrays, boeing, market, text
from ..formats.limits import GIGABYTES, Limit, choose

START = 2**16  # bytes that the kind of a file, and its header, are read from
DEEPEST = 3  # layers of compression and archives
DAMAGE = (
    ValueError,
    OSError,
    EOFError,
    OverflowError,
    zipfile.BadZipFile,
    zlib.error,
    tarfile.TarError,
    struct.error,
    scipy.io.matlab.MatReadError,
)


def split_name(path: str | Path) -> tuple[Path, str | None]:
    """FILE, or FILE:NAME."""
    file, _, name = str(path).rpartition(":")
    return (Path(path), None) if Path(path).is_file() or not file else (Path(file), name)


def read_matrix(path: str | Path, gigabytes: float = GIGABYTES) -> Any:
    """A finite square array, a CSR array, or a `LinearOperator` from a Python file."""
    (file, name), limit = split_name(path), Limit(gigabytes)
    defined = _run(file) if file.suffix == ".py" else None  # its own errors keep their traceback
    try:
        if defined is not None:
            return _checked(_operator(defined, name), limit)
        limit.check(file.stat().st_size)
        with file.open("rb") as stream:
            return _checked(_parse(stream, limit, name), limit)
    except DAMAGE as error:
        raise ValueError(f"cannot use the matrix in {path}: {error}") from None


def _run(file: Path) -> dict[str, Any]:
    sys.path.insert(0, str(file.resolve().parent))  # so that it can import its neighbours
    return runpy.run_path(str(file), run_name=file.stem)


def _operator(defined: dict[str, Any], name: str | None) -> Any:
    public = [key for key in defined if not key.startswith("_")]
    candidates = [
        key
        for key in public
        if isinstance(shape := getattr(defined[key], "shape", 0), tuple) and len(shape) == 2
    ]
    A = defined[choose(candidates, name, public)]
    A = A() if callable(A) and not isinstance(getattr(A, "shape", 0), tuple) else A
    if isinstance(A, np.ndarray) or scipy.sparse.issparse(A):
        return A
    try:
        A = aslinearoperator(A)
        A.rmatvec(np.zeros(A.shape[0], A.dtype))
    except (TypeError, NotImplementedError):
        raise ValueError(
            "it must be an array, or a LinearOperator with matvec and rmatvec"
        ) from None
    return A


def _parse(stream: IO[bytes], limit: Limit, name: str | None, depth: int = 0) -> Any:
    """The contents decide the kind, whatever the name of the file."""
    start = stream.read(START)
    stream.seek(0)
    if depth > DEEPEST:
        raise ValueError("it is packed too many times over")
    if start.startswith((b"\x1f\x8b", b"BZh")):
        unpack: Any = bz2.open if start.startswith(b"BZh") else gzip.open
        with unpack(stream) as unpacked:
            return _parse(unpacked, limit, name, depth + 1)
    if start[257:262] == b"ustar":
        return _parse(_member(stream, limit, name), limit, None, depth + 1)
    if start.startswith(b"PK\x03\x04"):
        return arrays.npz(stream, limit, name)
    if start.startswith(b"MATLAB") or (
        0 in start[:4] and start[12:20].count(0) >= 6
    ):  # or version 4
        return arrays.mat(stream, limit, name)
    if name is not None:
        raise ValueError(f"it holds one matrix, so there is no {name!r} to choose")
    if start.startswith(b"\x93NUMPY"):
        return arrays.npy(stream, limit)
    opening = text.decode(start)
    if "\0" in opening:
        raise ValueError("it is not text, nor .npy, .npz, .mat or a tar archive")
    if is_market := opening.lstrip().lower().startswith("%%matrixmarket"):
        market.check_header(opening, limit)
    limit.measure(stream)
    whole = text.decode(stream.read())
    if is_market:
        return market.read(whole, limit)
    return boeing.read(whole, limit) if boeing.recognizes(opening) else text.read(whole)


def _member(stream: IO[bytes], limit: Limit, name: str | None) -> Any:
    """In the SuiteSparse collection, the matrix is the file that is named after its folder."""
    archive, files = tarfile.TarFile(fileobj=stream), {}
    for member in archive:
        limit.check(member.offset_data + member.size)
        if member.isfile() and not PurePosixPath(member.name).name.startswith("."):
            files[member.name] = member
    listed = [file for file in files if not file.endswith(".txt") or len(files) == 1]
    named = [file for file in listed if PurePosixPath(file).stem == PurePosixPath(file).parent.name]
    return archive.extractfile(files[choose(named or listed, name, files)])


def _checked(A: Any, limit: Limit) -> Any:
    if len(A.shape) != 2 or A.shape[0] != A.shape[1] or not A.shape[0]:
        raise ValueError(f"it must be square and not empty, and has shape {A.shape}")
    if A.dtype.kind not in "biufc":
        raise ValueError(f"it must hold numbers, and has dtype {A.dtype}")
    single = A.dtype.char in "efF"
    dtype = np.dtype(("F" if single else "D") if A.dtype.kind == "c" else "f" if single else "d")
    if sparse := scipy.sparse.issparse(A):
        limit.sparse(A.shape)
        if hasattr(A, "check_format"):
            A.check_format(full_check=True)
    elif not isinstance(A, np.ndarray):
        A.dtype = dtype
        return A
    A = (scipy.sparse.csr_array(A) if sparse else np.asarray(A)).astype(dtype)
    if not np.isfinite(A.data if sparse else A).all():
        raise ValueError("it contains NaN or Inf")
    return A
