"""The four methods on the Poisson operator, which multiplies by FFT: Figures 4 and 5."""

from collections.abc import Iterator
from itertools import product

import numpy as np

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
    record,
    rng_for,
)
from experiments.methods import added
from experiments.problems import poisson

POINT = record(rank=COUNT, beta=FRACTION, method=one_of(*methods.PEELING), trials=at_least(2))
CONFIG = ["methods"]
PARAMETERS = {
    "n": POWER_OF_FOUR,
    "ranks": list_of(COUNT),
    "betas": record(first=FRACTION, last=FRACTION, count=at_least(2)),
    "trials": at_least(2),
    "fresh": list_of(POINT, 0),
}
WIDE = 10_000  # products in a trial, beyond which each method gets a job of its own


def run(
    n: int, k: int, beta: float, names: list[str], trials: int, fresh: bool = False
) -> Iterator[Row]:
    """The paper's methods run with and without truncation, from the same seed.

    `fresh` trials are truncated, have seeds of their own, and only judge a value read off Figure 4.
    """
    problem = poisson.problem(n)
    facts = {"optimum": problem.optimum(k), "norm": problem.norm(), "fresh": fresh}
    for method, trial in product(names, range(trials)):
        for truncate in (True, False) if method in methods.PEELING and not fresh else (True,):
            rng = rng_for("poisson fresh" if fresh else "poisson", n, k, beta, method, trial)
            H, row = methods.peel(problem.operator, method, k, beta, rng, truncate)
            yield {**row, "trial": trial, "error": problem.error(H), **facts}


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
        for name in added.at(p, p["n"], k, beta):
            yield Job(f"k{k}-beta{beta:.4g}-{name}", {**settings, "names": [name]})
    for point in p["fresh"]:
        k, beta, method = point["rank"], point["beta"], point["method"]
        if k not in p["ranks"] or not np.isclose(betas, beta).any():
            continue  # so that the grid can be changed on its own
        settings = {"n": p["n"], "k": k, "beta": beta, "trials": point["trials"], "fresh": True}
        yield Job(f"k{k}-beta{beta:.4g}-{method}-fresh", {**settings, "names": [method]})
