"""Each estimator of `approximate` by itself, beside the choice that it makes from the data."""

from collections.abc import Iterator
from itertools import product

from experiments import methods
from experiments.api import (
    COUNT,
    POWER_OF_TWO,
    Job,
    Parameters,
    Row,
    list_of,
    one_of,
    optional,
    rng_for,
)
from experiments.extension.comparison.trials import check_budgets
from experiments.problems import catalog

PARAMETERS = {
    "problems": list_of(one_of(*catalog.NAMES)),
    "n": POWER_OF_TWO,
    "rank": COUNT,
    "budget": COUNT,  # the largest
    "trials": COUNT,
    # Released configs have these two, which no longer do anything.
    "working_ranks": optional(list_of(COUNT), None),
    "sweeps": optional(COUNT, None),
}
SHARES = (0.25, 0.4, 0.63, 1)  # of the largest budget
CHOSEN = "chosen from the data"
ESTIMATORS: dict[str, Row] = {CHOSEN: {}}


def jobs(p: Parameters) -> Iterator[Job]:
    budgets = [round(share * p["budget"]) for share in SHARES]
    check_budgets(p["n"], p["rank"], budgets, methods.FIT)
    for name in p["problems"]:
        catalog.check(name, p["n"])
        settings = {key: p[key] for key in ("n", "rank", "trials")}
        yield Job(name, {"name": name, "budgets": budgets, **settings})


def run(name: str, n: int, rank: int, budgets: list[int], trials: int) -> Iterator[Row]:
    problem = catalog.problem(name, n, rank)
    known = {"problem": name, "optimum": problem.optimum(rank)}
    for budget, trial, estimator in product(budgets, range(trials), ESTIMATORS):
        rng, options = rng_for("ablation", name, budget, trial), ESTIMATORS[estimator]
        H, row = methods.fit(problem.operator, methods.FIT, rank, rng, budget=budget, **options)
        yield {**known, **row, "estimator": estimator, "trial": trial, "error": problem.error(H)}
