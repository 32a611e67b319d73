"""The joint fit with its choices fixed by hand: the working rank, the sweeps, the shrinkage.

No public argument fixes them, so this experiment alone reaches into the library.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

import hodlr
from experiments.api import COUNT, POWER_OF_TWO, Job, Parameters, Row, list_of, one_of, rng_for
from experiments.problems import catalog
from hodlr._approximate.fit import LEAST_WEIGHT, Fit
from hodlr._approximate.sweeps import fit_depth, unknowns
from hodlr._matrix.expansion import Expansion

PARAMETERS = {
    "problems": list_of(one_of("kernel", "poisson", "noisy", "wishart")),
    "n": POWER_OF_TWO,
    "rank": COUNT,
    "budget": COUNT,
    "working_ranks": list_of(COUNT),
    "sweeps": COUNT,
    "trials": COUNT,
}


def jobs(p: Parameters) -> Iterator[Job]:
    if (
        unknowns(hodlr.Tree(p["n"], p["rank"]), max(p["working_ranks"]), p["rank"])
        >= p["budget"] // 2
    ):
        raise ValueError("budget is too small for the largest of working_ranks")
    for name in p["problems"]:
        catalog.check(name, p["n"])
        yield Job(name, {"name": name, **{key: p[key] for key in PARAMETERS if key != "problems"}})


def run(
    name: str, n: int, rank: int, budget: int, working_ranks: list[int], sweeps: int, trials: int
) -> Iterator[Row]:
    """The error is recorded after the last sweep, and after each at the largest working rank."""
    problem, tree = catalog.problem(name, n, rank), hodlr.Tree(n, rank)
    A, optimum, depth = problem.operator, problem.optimum(rank), fit_depth(tree, rank)
    for trial in range(trials):
        Omega, Psi = rng_for("ablation", name, trial).standard_normal((2, n, budget // 2))
        sketches = (Omega, np.ascontiguousarray(A @ Omega)), (Psi, np.ascontiguousarray(A.T @ Psi))
        for width, shrink in product(working_ranks, (True, False)):
            rng = rng_for("ablation", name, trial, width)
            fit = Fit(tree, depth, rng, LEAST_WEIGHT if shrink else 1)
            fit.resize([min(width, tree.width(level + 1)) for level in range(depth)], Omega.dtype)
            for sweep in range(1, sweeps + 1):
                factors, leaves = fit.sweep(*sketches)
                if sweep == sweeps or width == max(working_ranks):
                    expansion = Expansion.of(tree, tree, factors, leaves, hermitian=False)
                    H = hodlr.HODLR(
                        tree,
                        *expansion.truncated(expansion.ranks(rank), float),
                        hodlr.Report("fit"),
                    )
                    choices = {"working_rank": width, "shrink": shrink, "sweep": sweep}
                    errors = {"error": problem.error(H), "optimum": optimum}
                    yield {"problem": name, "k": rank, **choices, "trial": trial, **errors}
