"""NumPy's .npy and .npz, and MATLAB's .mat."""

import struct
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import scipy.io
import scipy.sparse

from .limits import CHUNK, Limit, choose

COMPRESSED = 15  # MATLAB's type of a compressed variable


def _shape(stream: IO[bytes], limit: Limit) -> tuple[int, ...]:
    """From the header of a .npy, which NumPy would allocate for unchecked."""
    first = np.lib.format.read_magic(stream) == (1, 0)
    header = np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
    shape, _, dtype = header(stream)
    limit.dense(shape, max(dtype.itemsize, 8 * (dtype.kind in "biu")))
    stream.seek(0)
    return shape


def npy(stream: IO[bytes], limit: Limit) -> Any:
    _shape(stream, limit)
    return np.lib.format.read_array(stream, allow_pickle=False)


def npz(stream: IO[bytes], limit: Limit, name: str | None) -> Any:
    with zipfile.ZipFile(stream) as archive:
        limit.check(sum(member.file_size for member in archive.infolist()))
        arrays = [file for file in archive.namelist() if file.endswith(".npy")]
        if not arrays:
            raise ValueError(
                "it is a zip archive without NumPy arrays: unpack it, or save a spreadsheet as CSV"
            )
        shapes = {file[:-4]: _shape(archive.open(file), limit) for file in arrays}
        if {"format", "shape", "data"} <= set(shapes):
            limit.sparse(npy(archive.open("shape.npy"), limit))
            stream.seek(0)
            return scipy.sparse.load_npz(stream)
        candidates = [
            key for key, shape in shapes.items() if len(shape) == 2 and shape[0] == shape[1]
        ]
        return npy(archive.open(f"{choose(candidates, name, shapes)}.npy"), limit)


def _measure_variables(stream: IO[bytes], limit: Limit) -> None:
    """Count what a version 5 file's variables unpack to."""
    stream.seek(126)
    layout, size = "<2I" if stream.read(2) == b"IM" else ">2I", 0
    while len(tag := stream.read(8)) == 8:
        kind, length = struct.unpack(layout, tag)
        start = stream.tell()
        if kind == COMPRESSED:  # its own tag has its unpacked length
            length_unpacked = struct.unpack(
                layout, zlib.decompressobj().decompress(stream.read(min(length, CHUNK)), 8)
            )[1]
        limit.check(size := size + (length_unpacked if kind == COMPRESSED else length))
        stream.seek(start + length)


def _variables(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """A variable, or the fields of a structure under their dotted names."""
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _variables(f"{name}.{field}", value[field].item())
    else:
        yield name, value


def mat(stream: IO[bytes], limit: Limit, name: str | None) -> Any:
    version = scipy.io.matlab.matfile_version(stream)[0]
    if version == 2:
        raise ValueError("it is in MATLAB's format 7.3, which is HDF5: save it again with -v7")
    if version == 1:
        _measure_variables(stream, limit)
    for _, shape, kind in scipy.io.whosmat(stream):
        (limit.sparse if kind in ("sparse", "logical") else limit.dense)(shape)
    loaded = scipy.io.loadmat(stream)
    found = dict(pair for key, x in loaded.items() if key[0] != "_" for pair in _variables(key, x))
    candidates = [
        key
        for key, x in found.items()
        if x.ndim == 2 and x.shape[0] == x.shape[1] > 1 and x.dtype.kind in "biufc"
    ]
    # The SuiteSparse collection keeps other matrices beside this one.
    return found[choose(["Problem.A"] if "Problem.A" in found else candidates, name, found)]
