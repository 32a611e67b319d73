"""The four methods on the Poisson operator, with and without truncation."""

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
    record,
    rng_for,
)
from experiments.problems import poisson
from experiments.problems.base import Array, operator

PARAMETERS = {
    "n": POWER_OF_FOUR,
    "ranks": list_of(COUNT),
    "betas": record(first=FRACTION, last=FRACTION, count=at_least(2)),
    "trials": at_least(2),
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
            megabytes = 400 + int(8 * p["n"] * columns / 2**20)
            yield Job(
                f"k{k}-beta{beta:.4g}-{'-'.join(names)}",
                {**settings, "names": names},
                mem_mb=megabytes,
            )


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


def run(n: int, k: int, beta: float, names: list[str], trials: int) -> Iterator[Row]:
    """A trial has one seed with and without truncation. So its random sketches serve both."""
    problem = poisson.problem(n)
    exact = {"optimum": problem.optimum(k), "norm": problem.norm()}
    for method, trial in product(names, range(trials)):
        views = _twice(problem.operator, adaptive=method.startswith("RSVD"))
        for truncate, A in zip((True, False), views, strict=True):
            rng = rng_for("poisson", n, k, beta, method, trial)
            H, row = methods.peel(A, method, k, beta, rng, truncate)
            yield {**row, "trial": trial, "error": problem.error(H), **exact}
