"""Reading an ``.npz`` archive that may be damaged.

`numpy.load` believes an array's header, and checks the CRC only if the array happens to end where
the member does. Here each member passes its CRC before any of it is parsed.
"""

import io
import math
import zipfile
from collections.abc import Collection
from typing import BinaryIO

import numpy as np

from .._core.checks import Array


def read_arrays(file: BinaryIO, name: str, required: Collection[str]) -> dict[str, Array]:
    """All the arrays, read-only; or none, if one that is required is not among them."""
    if file.read(2) != b"PK":
        raise ValueError(f"{name} is not a HODLR file: it is empty, or not an .npz archive")
    size = file.seek(0, io.SEEK_END)
    try:
        with zipfile.ZipFile(file) as archive:
            members = {info.filename.removesuffix(".npy"): info for info in archive.infolist()}
            if not all(key in members for key in required):
                return {}
            if any(info.compress_size > size for info in members.values()):
                raise ValueError("an entry is larger than the file")
            return {key: _parse(archive.read(info)) for key, info in members.items()}
    except MemoryError:
        raise
    except Exception as error:  # the parsers and decompressors have a dozen kinds between them
        raise ValueError(f"{name} is truncated or damaged: {error}") from error


def _parse(data: bytes) -> Array:
    stream, npy = io.BytesIO(data), np.lib.format
    old = npy.read_magic(stream) == (1, 0)
    shape, fortran, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(
        stream
    )
    if math.prod(shape) * dtype.itemsize != len(data) - stream.tell():
        raise ValueError(f"an entry does not hold the shape {shape} that it claims")
    array = np.frombuffer(data, dtype, offset=stream.tell())
    return array.reshape(shape, order="F" if fortran else "C")
