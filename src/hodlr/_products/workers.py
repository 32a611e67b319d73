"""Products on an executor, one column in each task.

A task names the operator by a token. A worker that does not know it yet is pointed to a file, and
only one that cannot read the file is sent the operator itself. Threads share it without a copy.
"""

import hashlib
import os
import pickle
import socket
import tempfile
import threading
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._core.checks import Array

_offered: dict[str, Any] = {}  # by calls in this process
_loaded: dict[str, Any] = {}  # as a worker; only the latest is kept
_loading = threading.Lock()


class Missing(NamedTuple):
    """A worker's answer when it lacks the operator."""

    worker: tuple[str, int]


class Stored(NamedTuple):
    path: str
    digest: bytes


def _multiply(token: str, source: Stored | bytes | None, adjoint: bool, x: Array) -> Any:
    if (sides := _offered.get(token)) is None:
        with _loading:
            if token not in _loaded and isinstance(source, Stored):
                with suppress(OSError):  # the file is on another machine
                    data = Path(source.path).read_bytes()
                    source = data if hashlib.sha256(data).digest() == source.digest else None
            if token not in _loaded:
                if not isinstance(source, bytes):
                    return Missing((socket.gethostname(), os.getpid()))
                _loaded.clear()
                _loaded[token] = pickle.loads(source)
            sides = _loaded[token]
    return np.array(sides[adjoint](x.copy()))


def _pickled(sides: Any) -> bytes:
    dumps = pickle.dumps
    with suppress(ImportError):
        from cloudpickle import dumps  # type: ignore[no-redef]  # which can send lambdas too
    try:
        return dumps(sides)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise TypeError(
            f"A cannot be sent to the executor's processes ({error}): define its functions at the "
            "top of a module, install cloudpickle, or use threads"
        ) from error


class Workers:
    """The executor stays the caller's: `close` does not shut it down."""

    def __init__(self, executor: Executor, sides: Any) -> None:
        self.executor, self.sides, self.token = executor, sides, uuid.uuid4().hex
        self.stored: Stored | None = None
        _offered[self.token] = sides

    def _store(self) -> Stored:
        data = _pickled(self.sides)
        descriptor, path = tempfile.mkstemp(prefix="hodlr-operator-")
        self.stored = Stored(path, hashlib.sha256(data).digest())
        with open(descriptor, "wb") as file:
            file.write(data)
        return self.stored

    def run(
        self, tasks: Sequence[tuple[bool, Array]], deliver: Callable[[int, Callable[[], Any]], None]
    ) -> None:
        """Call ``deliver(i, result)`` as task i ends; after an error too, for those under way."""
        pending: dict[Future, tuple[int, Any, Missing | None]] = {}

        def submit(i: int, source: Stored | bytes | None, meant_for: Missing | None = None) -> None:
            future = self.executor.submit(partial(_multiply, self.token, source, *tasks[i]))
            pending[future] = i, source, meant_for

        def answer(future: Future) -> Missing | None:
            lacking = (
                not future.cancelled()
                and not future.exception()
                and isinstance(future.result(), Missing)
            )
            return future.result() if lacking else None

        try:
            for i in range(len(tasks)):
                submit(i, self.stored)
            while pending:
                for future in wait(pending, return_when=FIRST_COMPLETED).done:
                    (i, source, _), missing = pending.pop(future), answer(future)
                    if not missing:
                        deliver(i, future.result)
                    elif source is None or missing in (task[2] for task in pending.values()):
                        submit(i, self.stored or self._store())
                    else:
                        submit(i, Path(source.path).read_bytes(), missing)
        except BaseException as error:
            running = [future for future in pending if not future.cancel()]
            # Ctrl-C does not wait.
            for future in wait(running, None if isinstance(error, Exception) else 0).done:
                with suppress(Exception):
                    if not answer(future):
                        deliver(pending[future][0], future.result)
            raise

    def close(self) -> None:
        del _offered[self.token]
        if self.stored:
            os.unlink(self.stored.path)
