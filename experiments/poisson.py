"""The four methods on the Poisson operator, with and without truncation."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from . import methods
from .api import (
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
from .problems import poisson

PARAMETERS = {
    "n": POWER_OF_FOUR,
    "ranks": list_of(COUNT),
    "betas": record(first=FRACTION, last=FRACTION, count=at_least(2)),
    "trials": at_least(2),
}


def jobs(p: Parameters) -> Iterator[Job]:
    if max(p["ranks"]) >= p["n"] // 2:
        raise ValueError("ranks must be below n / 2, or the optimal error is zero")
    betas = np.geomspace(p["betas"]["first"], p["betas"]["last"], p["betas"]["count"])
    for k, beta, method in product(p["ranks"], betas, methods.PEELING):
        beta = float(f"{beta:.14g}")  # the same point has the same digits in every grid
        settings = {"n": p["n"], "k": k, "beta": beta, "method": method, "trials": p["trials"]}
        yield Job(f"k{k}-beta{beta:.4g}-{method}", settings)


def run(n: int, k: int, beta: float, method: str, trials: int) -> Iterator[Row]:
    problem = poisson.problem(n)
    exact = {"optimum": problem.optimum(k), "norm": problem.norm()}
    for truncate, trial in product((True, False), range(trials)):
        rng = rng_for("poisson", n, k, beta, method, truncate, trial)
        H, row = methods.peel(problem.operator, method, k, beta, rng, truncate)
        yield {**row, "trial": trial, "error": problem.error(H), **exact}
