"""The products that a proved ratio to the optimum takes, and the true ratio beside it."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from experiments import methods
from experiments.api import (
    COUNT,
    POWER_OF_TWO,
    Job,
    Parameters,
    Row,
    list_of,
    one_of,
    record,
    rng_for,
)
from experiments.problems import catalog
from experiments.problems.base import dense_problem, dense_products

RATIOS = list_of({"type": "number", "exclusiveMinimum": 1})
PARAMETERS = {
    "problems": list_of(record(name=one_of(*catalog.NAMES), n=POWER_OF_TWO, rank=COUNT)),
    "ratios": RATIOS,
    "budget": COUNT,  # a limit, so that a ratio that is out of reach does not read the matrix
    "trials": COUNT,
    # For the figure, on the first problem, with one trial each.
    "more_ratios": RATIOS,
    "inverse_betas": list_of(COUNT),
}


def jobs(p: Parameters) -> Iterator[Job]:
    for problem in p["problems"]:
        catalog.check(problem["name"], problem["n"])
        runs, inverse_betas = list(product(p["ratios"], range(p["trials"]))), []
        if problem == p["problems"][0]:
            runs += [(ratio, 0) for ratio in p["more_ratios"] if ratio not in p["ratios"]]
            inverse_betas = p["inverse_betas"]
        settings = {"runs": runs, "inverse_betas": inverse_betas, "budget": p["budget"]}
        yield Job("{name}-n{n}-k{rank}".format(**problem), problem | settings)


def run(
    name: str,
    n: int,
    rank: int,
    runs: list[tuple[float, int]],
    inverse_betas: list[int],
    budget: int,
) -> Iterator[Row]:
    """Each run is a ratio and a trial. Symmetry and points are used if the problem has them."""
    dense, symmetric = catalog.matrix(name, n, rank), name in catalog.SYMMETRIC
    A, points = dense_products(dense, symmetric), catalog.points(name, n)
    method, optimum = methods.HERMITIAN_FIT if symmetric else methods.FIT, None
    for ratio, trial in runs:
        rng = rng_for("within", name, n, rank, ratio, trial)
        H, row = methods.fit(A, method, rank, rng, points, within=ratio, budget=budget)
        if optimum is None:  # on the tree that the points gave, which is the same in every run
            order = np.arange(n) if H.tree.order is None else H.tree.order
            ordered = dense[np.ix_(order, order)]
            optimum = dense_problem(ordered, A, symmetric).optimum(rank)
        error = np.linalg.norm(dense - H.toarray())
        yield {"problem": name, **row, "trial": trial, "error": error, "optimum": optimum}
    for inverse_beta in inverse_betas:
        rng = rng_for("within", name, n, rank, "GN1", inverse_beta)
        H, row = methods.peel(
            dense_products(ordered, symmetric), "GN1", rank, 1 / inverse_beta, rng
        )
        error = np.linalg.norm(ordered - H.toarray())
        yield {"problem": name, **row, "trial": 0, "error": error, "optimum": optimum}
