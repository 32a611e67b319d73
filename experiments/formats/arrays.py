"""NumPy's .npz, MATLAB's .mat, and the variables of a Python file."""

import struct
import zipfile
import zlib
from collections.abc import Iterator
from io import BytesIO
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
from scipy.io.matlab import MatlabFunction, MatlabOpaque, matfile_version
from scipy.sparse.linalg import aslinearoperator

from .wanted import Wanted

NPZ, MAT = b"PK\x03\x04", b"MATLAB"  # how their files start
COMPRESSED = 15  # MATLAB's type of a compressed variable


def size(data: bytes) -> int:
    """What a file unpacks to, if it compresses its arrays by itself."""
    if data.startswith(NPZ):
        return sum(member.file_size for member in zipfile.ZipFile(BytesIO(data)).infolist())
    if not data.startswith(MAT):
        return len(data)
    if matfile_version(BytesIO(data))[0] == 2:
        raise ValueError("it is in MATLAB's format 7.3, which is HDF5: save it again with -v7")
    tag, place, total = struct.Struct("<2I" if data[126:128] == b"IM" else ">2I"), 128, 0
    while place + 8 <= len(data):
        kind, length = tag.unpack_from(data, place)
        start, place = data[place + 8 : place + 4096], place + 8 + length
        if kind == COMPRESSED:  # the tag inside has the unpacked length
            _, length = tag.unpack(zlib.decompressobj().decompress(start, 8))
        total += length
    return total


def npz(data: bytes, wanted: Wanted) -> Any:
    found = {key: x for key, x in np.load(BytesIO(data)).items() if isinstance(x, np.ndarray)}
    if not found:
        raise ValueError("it is a zip without NumPy arrays: unpack it, or save a sheet as CSV")
    if {"format", "shape", "data"} <= set(found):
        return scipy.sparse.load_npz(BytesIO(data))
    return found[wanted.choose([key for key, x in found.items() if wanted.fits(x.shape)], found)]


def _fields(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """A variable, or the fields of a structure under their dotted names."""
    if isinstance(value, MatlabFunction | MatlabOpaque) or not hasattr(value, "dtype"):
        yield name, np.array(None)
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _fields(f"{name}.{field}", value[field].item())
    else:
        yield name, value


def mat(data: bytes, wanted: Wanted) -> Any:
    only = wanted.name and wanted.name.split(".")[:1]  # then no other variable can be in the way
    loaded = scipy.io.loadmat(BytesIO(data), variable_names=only)
    if all(key.startswith("_") for key in loaded):  # the message is to list what there is
        loaded = scipy.io.loadmat(BytesIO(data))
    found = dict(pair for key, x in loaded.items() if key[0] != "_" for pair in _fields(key, x))
    numeric = {key: x.shape for key, x in found.items() if x.dtype.kind in "biufc"}
    candidates = [key for key, shape in numeric.items() if wanted.fits(shape) and shape != (1, 1)]
    return found[wanted.choose(candidates, found)]


def variable(defined: dict[str, Any], wanted: Wanted) -> Any:
    """From the globals of a Python file."""
    shapes = {key: getattr(x, "shape", 0) for key, x in defined.items() if not key.startswith("_")}
    fitting = [key for key, x in shapes.items() if isinstance(x, tuple) and wanted.fits(x)]
    name = wanted.choose(fitting, shapes)
    A = defined[name]() if callable(defined[name]) and not shapes[name] else defined[name]
    if scipy.sparse.issparse(A):
        return A
    if isinstance(A, np.ndarray) or wanted.points is not None:
        return np.asarray(A)
    try:
        (A := aslinearoperator(A)).rmatvec(np.zeros(A.shape[0], A.dtype))
    except (TypeError, NotImplementedError):
        raise ValueError("it must be an array, or a LinearOperator that has rmatvec") from None
    return A
