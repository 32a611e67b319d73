"""Products on an executor, one column in each task.

A task names the operator by a token, and threads need no more. Another process that does not know
the token says so, and the task goes out again with the operator, which that process then keeps.
"""

import os
import pickle
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, as_completed
from contextlib import suppress
from functools import partial
from itertools import count
from queue import SimpleQueue
from typing import Any

import numpy as np

from ..._core.checks import Array
from ..._core.warning import warn
from .pickling import pickles

KEPT = 2  # operators in one worker, so that two calls can share a pool
GRACE = 1.0  # seconds that an error waits, beyond the slowest product so far, for those under way
PROGRAM = uuid.uuid4().hex  # tells a forked worker, which shares it, from any other
INHERITED = b""  # sent in place of a pickle: a forked worker is to use the copy in its memory
FORKED_EARLIER = (
    "A cannot be pickled, and the executor's processes were forked before this call, "
    "so the products are made in this process: use a new pool, or threads"
)

Task = tuple[bool, Array]  # whether it is for the adjoint, and the columns to multiply
Deliver = Callable[[int, Callable[[], Array]], None]

_offered: dict[tuple[int, str], Any] = {}  # in the caller: operators by process and token
_loaded: dict[str, Any] = {}  # in a worker: operators by token
_loading = threading.Lock()


class Unloadable(TypeError):
    """A worker cannot rebuild the operator from its pickle."""


def _load(token: str, pickled: bytes | None) -> Any:
    if pickled == INHERITED:
        return _offered.get((os.getppid(), token))
    with _loading:
        if pickled and token not in _loaded:
            for old in list(_loaded)[: 1 - KEPT]:
                del _loaded[old]
            try:
                _loaded[token] = pickle.loads(pickled)
            except (AttributeError, ImportError) as error:
                raise Unloadable(
                    f"the executor's processes cannot load A ({error}): define its functions in a "
                    "module that they can import, install cloudpickle, or use threads"
                ) from error
        return _loaded.get(token)


def _multiply(token: str, pickled: bytes | None, task: Task, serial: int) -> Any:
    """In a worker: the image and the seconds that it took, or `PROGRAM` for want of the operator.

    Without `serial`, Dask would answer with an equal task's old result.
    """
    sides = _offered.get((os.getpid(), token)) or _load(token, pickled)
    if sides is None:
        return PROGRAM
    (adjoint, x), start = task, time.monotonic()
    return np.array(sides[adjoint](x.copy())), time.monotonic() - start


class Workers:
    """Sends products to an executor, which stays the caller's: `close` does not shut it down.

    If `patient`, an error waits a little for the products under way, so that they can be stored.
    """

    def __init__(self, executor: Executor, sides: Any, patient: bool) -> None:
        self.executor, self.sides, self.patient = executor, sides, patient
        self.forms, self.serials = pickles(sides, executor), count()
        self.pickled: bytes | None = None  # until a worker asks
        self.slowest, self.warned = 0.0, False
        self._offer()

    def _offer(self) -> None:
        self.token = uuid.uuid4().hex
        _offered[os.getpid(), self.token] = self.sides

    def close(self) -> None:
        del _offered[os.getpid(), self.token]

    def run(self, tasks: Sequence[Task], deliver: Deliver) -> None:
        """Call ``deliver(i, result)`` as task i ends; after an error too, for those under way."""
        waiting = deque(range(len(tasks)))
        pending: dict[Future, tuple[int, partial]] = {}
        finished: SimpleQueue[Future] = SimpleQueue()
        supplied = -1  # the serial of the last task that went out with the operator

        def submit(i: int, pickled: bytes | None = None) -> int:
            call = partial(_multiply, self.token, pickled, tasks[i], serial := next(self.serials))
            pending[future := self.executor.submit(call)] = i, call
            future.add_done_callback(finished.put)
            return serial

        try:
            while waiting or pending:
                if waiting and finished.empty():
                    submit(waiting.popleft())
                    continue
                i, call = pending.pop(future := finished.get())
                token, pickled, _, serial = call.args
                if self._in_wrong_form(future, token):
                    waiting.append(i)
                elif future.exception() or not isinstance(future.result(), str):
                    deliver(i, partial(self._image, future))
                elif pickled == INHERITED:
                    deliver(i, partial(self._multiply_here, tasks[i]))
                elif self.pickled and serial < supplied:  # one copy at a time, since it is large
                    waiting.append(i)
                else:
                    supplied = submit(i, self._pickle(forked=future.result() == PROGRAM))
        except BaseException as error:
            waits = self.patient and isinstance(error, Exception)  # Ctrl-C does not
            under_way = {future: i for future, (i, _) in pending.items()}
            self._salvage(under_way, deliver, GRACE + self.slowest if waits else 0)
            raise

    def _pickle(self, forked: bool) -> bytes:
        if self.pickled is None:
            try:
                self.pickled = next(self.forms)
            except TypeError:
                if not forked:
                    raise
                self.pickled = INHERITED
        return self.pickled

    def _multiply_here(self, task: Task) -> Array:
        if not self.warned:
            self.warned = True
            warn(RuntimeWarning, FORKED_EARLIER)
        return _multiply(self.token, None, task, 0)[0]

    def _in_wrong_form(self, future: Future, token: str) -> bool:
        """Whether the worker lacks a name that another form of the operator brings along."""
        if not (self.pickled and isinstance(future.exception(), Unloadable | NameError)):
            return False
        if token == self.token and (other := next(self.forms, None)):
            self.close()
            self._offer()
            self.pickled = other
        return token != self.token

    def _image(self, future: Future) -> Array:
        image, seconds = future.result()
        self.slowest = max(self.slowest, seconds)
        return image

    def _salvage(self, under_way: dict[Future, int], deliver: Deliver, seconds: float) -> None:
        # Dask's futures never say that they are running, and cancelling one would lose its product.
        told = any(future.running() for future in under_way)
        running = [future for future in under_way if not (told and future.cancel())]
        with suppress(TimeoutError):
            for future in as_completed(running, seconds):
                with suppress(Exception):  # the first error is the one to report
                    deliver(under_way[future], partial(self._image, future))
        for future in running:
            future.cancel()
