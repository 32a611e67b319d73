"""The four methods on the Poisson operator, with and without truncation."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.sparse.linalg import LinearOperator

from experiments import methods
from experiments.api import (
    COUNT,
    FRACTION,
    POWER_OF_FOUR,
    Job,
    Parameters,
    Row,
    at_least,
    list_of,
    one_of,
    optional,
    record,
    rng_for,
)
from experiments.problems import poisson
from experiments.problems.base import FEW_ROWS, Array, dense_operator, operator

POINT = record(rank=COUNT, beta=FRACTION, method=one_of(*methods.PEELING), trials=at_least(2))
PARAMETERS = {
    "n": POWER_OF_FOUR,
    "ranks": list_of(COUNT),
    "betas": record(first=FRACTION, last=FRACTION, count=at_least(2)),
    "trials": at_least(2),
    "fresh": optional(list_of(POINT, 0), []),
}
WIDE = 10_000  # products in a trial, beyond which each method gets a job of its own


def jobs(p: Parameters) -> Iterator[Job]:
    if max(p["ranks"]) >= p["n"] // 2:
        raise ValueError("ranks must be below n / 2, or the optimal error is zero")
    betas = np.geomspace(p["betas"]["first"], p["betas"]["last"], p["betas"]["count"])
    for k, beta in product(p["ranks"], betas):
        beta = float(f"{beta:.14g}")  # the same point has the same digits in every grid
        settings = {"n": p["n"], "k": k, "beta": beta, "trials": p["trials"]}
        columns = 2 * p["n"].bit_length() * k / beta**2
        for names in [[name] for name in methods.PEELING] if columns > WIDE else [methods.PEELING]:
            megabytes = 500 + int(8 * p["n"] * columns / 2**20)
            yield Job(
                f"k{k}-beta{beta:.4g}-{'-'.join(names)}",
                {**settings, "names": names},
                mem_mb=megabytes,
            )
    for point in p["fresh"]:
        k, beta, method = point["rank"], point["beta"], point["method"]
        if k not in p["ranks"] or not np.isclose(betas, beta).any():
            continue  # so that the grid can be changed on its own
        settings = {"n": p["n"], "k": k, "beta": beta, "trials": point["trials"], "fresh": True}
        yield Job(f"k{k}-beta{beta:.4g}-{method}-fresh", {**settings, "names": [method]})


def _solver(n: int) -> LinearOperator:
    """The products of `poisson.solver`, by dense algebra, which is quicker on a small grid.

    The Hartley transform is real, is its own inverse, and diagonalizes the Laplacian. Along one
    side of the grid, it leaves a small matrix to apply to each line along the other.
    """
    side, by_entries = math.isqrt(n), dense_operator(poisson.matrix(n), symmetric=True)
    fourier = np.fft.fft(np.eye(side), norm="ortho")
    hartley = fourier.real - fourier.imag
    by_line = hartley / poisson.eigenvalues(side)[:, None] @ hartley

    def multiply(X: Array) -> Array:
        if np.count_nonzero(X[:, 0]) <= FEW_ROWS:
            return by_entries @ X
        lines = (hartley @ X.reshape(side, -1)).reshape(side, side, -1)
        return (hartley @ (by_line @ lines).reshape(side, -1)).reshape(n, -1)

    return operator(n, multiply, multiply)


def _twice(A: LinearOperator, adaptive: bool) -> tuple[LinearOperator, LinearOperator]:
    """Two views of a symmetric A. The second answers the first's queries again, from memory.

    If the queries to the adjoint are `adaptive`, both views compute those afresh.
    """
    answers: deque[tuple[Array, Array]] = deque()

    def record(X: Array) -> Array:
        answers.append((X[:, 0].copy(), A @ X))
        return answers[-1][1]

    def replay(X: Array) -> Array:
        first_column, Y = answers.popleft()
        if not np.array_equal(X[:, 0], first_column):
            raise RuntimeError("the second run's queries differ from the first's")
        return Y

    n = A.shape[0]
    first, second = (operator(n, f, A.dot if adaptive else f) for f in (record, replay))
    return first, second


def run(
    n: int, k: int, beta: float, names: list[str], trials: int, fresh: bool = False
) -> Iterator[Row]:
    """A trial has one seed with and without truncation. So its random sketches serve both.

    `fresh` trials are truncated, have seeds of their own, and only judge a value read off Figure 4.
    """
    problem, solver = poisson.problem(n), _solver(n)
    facts = {"optimum": problem.optimum(k), "norm": problem.norm(), "fresh": fresh}
    for method, trial in product(names, range(trials)):
        views = [solver] if fresh else _twice(solver, adaptive=method.startswith("RSVD"))
        for truncate, A in zip((True, False), views, strict=False):
            rng = rng_for("poisson fresh" if fresh else "poisson", n, k, beta, method, trial)
            H, row = methods.peel(A, method, k, beta, rng, truncate)
            yield {**row, "trial": trial, "error": problem.error(H), **facts}
