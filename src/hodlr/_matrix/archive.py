"""Versioned ``.npz`` archives: writing one safely, and reading one that may be damaged.

`numpy.load` believes an array's header, and checks the CRC only if the array happens to end where
the member does. Here each member passes its CRC before any of it is parsed.
"""

import io
import math
import os
import shutil
import uuid
import zipfile
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType
from typing import Any, BinaryIO

import numpy as np

from .._core.checks import Array

CHECKPOINT_START = b'{"format": "hodlr checkpoint"'

Fields = Mapping[str, Array]


def write(path: str | os.PathLike[str], fields: Fields) -> None:
    """Write beside the target and then rename, so that a failure leaves any old file whole."""
    target = Path(path).resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot save to {path}: there is no directory {target.parent}")
    if target.exists():
        _require_replaceable(target)
    partial = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("xb") as file:
            if target.exists():
                shutil.copymode(target, partial)
            np.savez(file, **fields)  # type: ignore[arg-type]
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, target)
    finally:
        partial.unlink(missing_ok=True)


def _require_replaceable(target: Path) -> None:
    if not target.is_file():
        raise FileExistsError(f"cannot save to {target}: it exists, and is not a regular file")
    with target.open("rb") as file:
        if file.read(len(CHECKPOINT_START)) == CHECKPOINT_START:
            raise FileExistsError(
                f"{target} is a checkpoint, whose products would be lost: save to another path"
            )


def to_pickle(fields: Fields) -> dict[str, Any]:
    """The whole file, for its checksums; and its version, for older releases to refuse."""
    file = io.BytesIO()
    np.savez(file, **fields)  # type: ignore[arg-type]
    return {key: fields[key].item() for key in ("format", "version")} | {"archive": file.getvalue()}


def from_pickle(pickled: Mapping[str, Any]) -> Fields:
    if "archive" in pickled:
        return read(io.BytesIO(pickled["archive"]), "the pickle")
    return pickled  # versions 1 and 2 of a HODLR matrix hold the entries themselves


def decoded(fields: Fields, name: str, module: ModuleType) -> Any:
    """Decode a file with the module of its format. Whatever is wrong becomes a `ValueError`."""
    if str(fields.get("format")) != module.FORMAT:
        raise ValueError(f"{name} is not a HODLR file: it was not written by HODLR.save")
    version, newest = str(fields.get("version")), module.VERSION
    if version.isdigit() and int(version) > newest:
        raise ValueError(
            f"{name} has format version {version}, and this release reads up to version "
            f"{newest}: upgrade hodlr"
        )
    try:
        if version not in map(str, range(1, newest + 1)):
            raise ValueError(f"its format version is {version}")
        return module.decode(fields)
    except KeyError as error:
        raise ValueError(f"{name} is damaged: the entry {error} is missing") from error
    except (ValueError, TypeError, IndexError, OverflowError) as error:
        raise ValueError(f"{name} is damaged: {error}") from error


def read(file: BinaryIO, name: str) -> Fields:
    """All the arrays, read-only; or none, if the archive names no format and version."""
    if file.read(2) != b"PK":
        raise ValueError(f"{name} is not a HODLR file: it is empty, or not an .npz archive")
    size = file.seek(0, io.SEEK_END)
    try:
        with zipfile.ZipFile(file) as archive:
            members = {info.filename.removesuffix(".npy"): info for info in archive.infolist()}
            if not {"format", "version"} <= members.keys():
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
    read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
    shape, fortran, dtype = read_header(stream)
    if math.prod(shape) * dtype.itemsize != len(data) - stream.tell():
        raise ValueError(f"an entry does not hold the shape {shape} that it claims")
    array = np.frombuffer(data, dtype, offset=stream.tell())
    return array.reshape(shape, order="F" if fortran else "C")
