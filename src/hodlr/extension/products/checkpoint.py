"""A file to which products are appended as they arrive; docs/file-format.md specifies it."""

import errno
import json
import os
import zlib
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._core.checks import Array
from ..._core.warning import warn
from ..._matrix.archive import CHECKPOINT_START as START

FORMAT, VERSION = "hodlr checkpoint", 2
HEADER_BYTES = 256
UNSUPPORTED = errno.EINVAL, errno.ENOSYS, errno.ENOTSUP


class Key(NamedTuple):
    """The name of a product: its side, its stream of vectors, and its place in that stream."""

    adjoint: int
    stream: int
    position: int


def _header(version: int, n: int, dtype: str, seed: int) -> bytes:
    fields = {"format": FORMAT, "version": version, "n": n, "dtype": dtype, "seed": seed}
    if version > 1:
        fields["crc"] = zlib.crc32(json.dumps(fields).encode())
    return json.dumps(fields).ljust(HEADER_BYTES - 1).encode() + b"\n"


def _checksum(record: Array | np.void) -> int:
    return zlib.crc32(record.tobytes()[:-4])


class Checkpoint:
    """Holds the file and its lock until `close`. `seed` becomes the file's own, if it has one."""

    def __init__(self, path: str | os.PathLike[str], n: int, dtype: np.dtype, seed: int) -> None:
        self.path, self.seed, self.version = Path(path).resolve(), seed, VERSION
        vector = dtype.newbyteorder("<"), (n,)
        self.record = np.dtype(
            [("key", "<u4", (3,)), ("x", *vector), ("y", *vector), ("crc", "<u4")]
        )
        self.places: dict[Key, int] = {}
        if not self.path.parent.is_dir():
            raise FileNotFoundError(f"checkpoint {path}: there is no directory {self.path.parent}")
        with ExitStack() as held:
            self._lock(held)
            self.file = held.enter_context(self.path.open("a+b", buffering=0))
            self._read_header(n, dtype.name)
            self._find_records()
            self.close = held.pop_all().close

    def _lock(self, held: ExitStack) -> None:
        import filelock  # which is slow to import

        try:
            held.enter_context(filelock.FileLock(f"{self.path}.lock", blocking=False))
        except filelock.Timeout:
            message = f"checkpoint {self.path} is in use by another run: wait, or use another path"
            raise RuntimeError(message) from None
        except OSError as error:
            problem = f"checkpoint {self.path} cannot be locked ({error.strerror})"
            warn(RuntimeWarning, f"{problem}: make sure that no other run uses it at the same time")

    def _read_header(self, n: int, dtype: str) -> None:
        self.file.seek(0)
        head = self.file.read(HEADER_BYTES)
        if not (head.startswith(START) or START.startswith(head)):
            raise ValueError(f"{self.path} exists and is not a checkpoint: use another path")
        if len(head) < HEADER_BYTES:  # new, or interrupted before its first product
            self.file.truncate(0)
            self._append(_header(VERSION, n, dtype, self.seed))
            return
        damaged = ValueError(f"the header of checkpoint {self.path} is damaged")
        try:
            header = json.loads(head)
            self.version, self.seed = int(header["version"]), int(header["seed"])
        except (ValueError, KeyError, TypeError, OverflowError) as error:
            raise damaged from error
        if self.version > VERSION:
            raise ValueError(
                f"checkpoint {self.path} has format version {self.version}: upgrade hodlr"
            )
        its_n, its_dtype = header.get("n"), header.get("dtype")
        if head != _header(self.version, its_n, its_dtype, self.seed):
            raise damaged
        if (its_n, its_dtype) != (n, dtype):
            raise ValueError(
                f"checkpoint {self.path} is of another matrix: {its_dtype} of order {its_n}, "
                f"not {dtype} of order {n}"
            )

    def _find_records(self) -> None:
        size = self.record.itemsize
        count = (self.file.seek(0, os.SEEK_END) - HEADER_BYTES) // size
        end = HEADER_BYTES + count * size
        for place in range(HEADER_BYTES, end, size):
            # A damaged record is passed over, and its product made again.
            if (record := self._record(place)) is not None:
                self.places[Key(*record["key"].tolist())] = place
        self.file.truncate(end)  # a torn last write

    def _record(self, place: int) -> Array | None:
        """The record that starts there, if it is whole."""
        self.file.seek(place)
        data = self.file.read(self.record.itemsize)
        if len(data) < self.record.itemsize:
            return None
        (record,) = np.frombuffer(data, self.record)
        return record if _checksum(record) == record["crc"] else None

    def _append(self, data: bytes) -> int:
        place, rest = self.file.seek(0, os.SEEK_END), memoryview(data)
        try:
            while rest:
                rest = rest[self.file.write(rest) :]
            self._sync()
        except OSError as error:
            with suppress(OSError):
                self.file.truncate(place)  # so that a later record starts where it should
            raise OSError(
                error.errno,
                f"cannot write to checkpoint {self.path} ({error.strerror}). The "
                f"{len(self.places)} products in it are safe: make room, and call again",
            ) from error
        return place

    def _sync(self) -> None:
        try:
            os.fsync(self.file.fileno())
        except OSError as error:
            if error.errno not in UNSUPPORTED:
                raise

    def get(self, key: Key) -> tuple[Array, Array]:
        """A vector and its image."""
        record = self._record(self.places[key])
        if record is None or Key(*record["key"].tolist()) != key:
            raise ValueError(f"checkpoint {self.path} was changed by something else during the run")
        return record["x"], record["y"]

    def add(self, keys: list[Key], X: Array, Y: Array) -> None:
        records = np.zeros(len(keys), self.record)
        records["key"], records["x"], records["y"] = keys, X.T, Y.T
        records["crc"] = [_checksum(record) for record in records]
        first = self._append(records.tobytes())
        self.places |= {key: first + i * self.record.itemsize for i, key in enumerate(keys)}
