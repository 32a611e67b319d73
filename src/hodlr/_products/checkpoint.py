"""A file to which products are appended as they arrive; docs/file-format.md specifies it."""

import json
import os
import sys
import threading
import zlib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._core.checks import Array

FORMAT, VERSION = "hodlr checkpoint", 1
HEADER_BYTES = 256
START = json.dumps({"format": FORMAT})[:-1].encode()

# The system's locks belong to a process, so they do not keep its threads apart.
_open_here: set[Path] = set()
_guard = threading.Lock()


class Key(NamedTuple):
    """The name of a product: its side, its stream of vectors, and its place in that stream."""

    adjoint: int
    stream: int
    position: int


def _lock(descriptor: int) -> None:
    """The lock ends with the process, however that ends, and workers do not inherit it."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


class Checkpoint:
    """Holds the file and its lock until `close`. `seed` becomes the file's own, if it has one."""

    def __init__(self, path: str | os.PathLike[str], n: int, dtype: np.dtype, seed: int) -> None:
        self.path, self.seed = Path(path).resolve(), seed
        vector = dtype.newbyteorder("<"), (n,)
        self.record = np.dtype(
            [("key", "<u4", (3,)), ("x", *vector), ("y", *vector), ("crc", "<u4")]
        )
        self.places: dict[Key, int] = {}
        if not self.path.parent.is_dir():
            raise FileNotFoundError(f"checkpoint {path}: there is no directory {self.path.parent}")
        busy = RuntimeError(
            f"checkpoint {path} is in use by another run: wait, or use another path"
        )
        with _guard:
            if self.path in _open_here:
                raise busy
            self.file = self.path.open("a+b", buffering=0)
            _open_here.add(self.path)
        try:
            try:
                self.file.seek(0)
                _lock(self.file.fileno())
            except (BlockingIOError, PermissionError):
                raise busy from None
            self._read({"n": n, "dtype": dtype.name})
        except BaseException:
            self.close()
            raise

    def _read(self, matrix: dict[str, object]) -> None:
        head = self.file.read(HEADER_BYTES)
        if not (head.startswith(START) or START.startswith(head)):
            raise ValueError(f"{self.path} exists and is not a checkpoint: use another path")
        if len(head) < HEADER_BYTES:  # new, or interrupted before its first product
            header = {"format": FORMAT, "version": VERSION, **matrix, "seed": self.seed}
            self.file.truncate(0)
            self._append(json.dumps(header).ljust(HEADER_BYTES - 1).encode() + b"\n")
            return
        try:
            header = json.loads(head)
            version, self.seed = int(header["version"]), int(header["seed"])
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(f"the header of checkpoint {self.path} is damaged") from error
        if version > VERSION:
            raise ValueError(f"checkpoint {self.path} has format version {version}: upgrade hodlr")
        if (theirs := {name: header.get(name) for name in matrix}) != matrix:
            raise ValueError(f"checkpoint {self.path} is of another matrix: {theirs}, not {matrix}")
        size = self.record.itemsize
        places = range(HEADER_BYTES, self.path.stat().st_size - size + 1, size)
        for place in places:
            # A damaged record is passed over, and its product made again.
            record = self._record(place)
            if zlib.crc32(record.tobytes()[:-4]) == record["crc"][0]:
                self.places[Key(*record["key"][0].tolist())] = place
        self.file.truncate(HEADER_BYTES + len(places) * size)  # a torn last write

    def _record(self, place: int) -> Array:
        self.file.seek(place)
        return np.frombuffer(self.file.read(self.record.itemsize), self.record)

    def _append(self, data: bytes) -> int:
        place, rest = self.file.seek(0, os.SEEK_END), memoryview(data)
        try:
            while rest:
                rest = rest[self.file.write(rest) :]
            os.fsync(self.file.fileno())
        except OSError as error:
            with suppress(OSError):
                self.file.truncate(place)  # so that a later record starts where it should
            raise OSError(
                error.errno,
                f"cannot write to checkpoint {self.path} ({error.strerror}). The "
                f"{len(self.places)} products in it are safe: make room, and call again",
            ) from error
        return place

    def get(self, key: Key) -> tuple[Array, Array]:
        """A vector and its image."""
        (record,) = self._record(self.places[key])
        return record["x"], record["y"]

    def add(self, keys: list[Key], X: Array, Y: Array) -> None:
        records = np.zeros(len(keys), self.record)
        records["key"], records["x"], records["y"] = keys, X.T, Y.T
        records["crc"] = [zlib.crc32(record.tobytes()[:-4]) for record in records]
        first = self._append(records.tobytes())
        self.places |= {key: first + i * self.record.itemsize for i, key in enumerate(keys)}

    def close(self) -> None:
        self.file.close()
        _open_here.discard(self.path)
