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
ESTIMATORS = {CHOSEN: None, "window": "window", "nested": "nested", "fit": "fit"}


def _accepts(n: int, rank: int, name: str, budget: int) -> bool:
    """Some estimators need more products than the default before they can start."""
    try:
        check_budgets(n, rank, [budget], methods.FIT, estimator=ESTIMATORS[name])
    except ValueError:
        return False
    return True


def jobs(p: Parameters) -> Iterator[Job]:
    check_budgets(p["n"], p["rank"], [p["budget"]], methods.FIT)
    budgets = [round(share * p["budget"]) for share in SHARES]
    runs = [run for run in product(ESTIMATORS, budgets) if _accepts(p["n"], p["rank"], *run)]
    for name in p["problems"]:
        catalog.check(name, p["n"])
        settings = {key: p[key] for key in ("n", "rank", "trials")}
        yield Job(name, {"name": name, "runs": runs, **settings})


def run(name: str, n: int, rank: int, runs: list[tuple[str, int]], trials: int) -> Iterator[Row]:
    """Each run is an estimator and a budget."""
    problem = catalog.problem(name, n, rank)
    known = {"problem": name, "optimum": problem.optimum(rank)}
    for (estimator, budget), trial in product(runs, range(trials)):
        rng = rng_for("ablation", name, budget, trial)
        options: Row = {"budget": budget, "estimator": ESTIMATORS[estimator]}
        H, row = methods.fit(problem.operator, methods.FIT, rank, rng, **options)
        yield {**known, **row, "estimator": estimator, "trial": trial, "error": problem.error(H)}
