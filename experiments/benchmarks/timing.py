"""Timers for the benchmarks."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

from scipy.sparse.linalg import LinearOperator

from experiments.problems.base import Array, operator

T = TypeVar("T")


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def fastest(work: Callable[[], object], repeats: int) -> float:
    return min(timed(work)[0] for _ in range(repeats))


def outside_products(work: Callable[[LinearOperator], T], A: Any) -> tuple[float, T]:
    """The seconds that ``work(A)`` takes, less those inside products with the symmetric A."""
    inside = []

    def product(X: Array) -> Array:
        seconds, Y = timed(lambda: A @ X)
        inside.append(seconds)
        return Y

    total, result = timed(lambda: work(operator(A.shape[0], product, product)))
    return total - sum(inside), result
