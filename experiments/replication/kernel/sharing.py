"""Trials that share their passes over a dense matrix.

At n = 16384 a product with 16 columns costs little more than one with 2: memory sets its speed.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import Any, TypeVar

import numpy as np
from scipy.sparse.linalg import LinearOperator

from experiments.problems.base import Array, operator

Result = TypeVar("Result")


def in_step(A: Any, tasks: Sequence[Callable[[LinearOperator], Result]]) -> list[Result]:
    """Give each task a view of a symmetric A, and join queries that have the same nonzero rows.

    The first unfinished task sets the pace, so the threads' timing decides nothing.
    """
    queries: list[SimpleQueue[Array | None]] = [SimpleQueue() for _ in tasks]
    answers: list[SimpleQueue[Array | None]] = [SimpleQueue() for _ in tasks]

    def work(i: int) -> Result:
        def ask(X: Array) -> Array:
            queries[i].put(X)
            if (Y := answers[i].get()) is None:
                raise RuntimeError("the shared product failed")
            return Y

        try:
            return tasks[i](operator(A.shape[0], ask, ask))
        finally:
            queries[i].put(None)

    with ThreadPoolExecutor(len(tasks) or 1) as pool:
        futures = [pool.submit(work, i) for i in range(len(tasks))]
        try:
            latest = [queue.get() for queue in queries]
            while waiting := {i: X for i, X in enumerate(latest) if X is not None}:
                rows = waiting[min(waiting)].any(axis=1)
                joined = {i: X for i, X in waiting.items() if np.array_equal(X.any(axis=1), rows)}
                ends = np.cumsum([X.shape[1] for X in joined.values()])
                product = A @ np.hstack(list(joined.values()))
                for i, Y in zip(joined, np.hsplit(product, ends[:-1]), strict=True):
                    answers[i].put(Y)
                    latest[i] = queries[i].get()
        finally:
            for queue in answers:
                queue.put(None)
    return [future.result() for future in futures]
