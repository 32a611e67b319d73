"""Error against products at a fixed rank: every method on every problem, and each estimator."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

from experiments.api import (
    COUNT,
    POSITIVE,
    POWER_OF_TWO,
    Job,
    Parameters,
    Row,
    at_least,
    list_of,
    one_of,
    record,
)
from experiments.methods import APPROXIMATE, APPROXIMATE_HERMITIAN, PEELING
from experiments.methods import catalog as method_catalog
from experiments.methods.approximate import check_budgets
from experiments.problems import catalog

PARAMETERS = {
    "problems": list_of(
        record(
            optional=("budgets", "hermitian_budgets", "targets"),
            name=one_of(*catalog.NAMES),
            n=POWER_OF_TWO,
            rank=COUNT,
            budgets=list_of(COUNT),
            hermitian_budgets=list_of(COUNT),
            targets=list_of(
                record(
                    ("hermitian",), budget=COUNT, at_most=POSITIVE, hermitian={"type": "boolean"}
                )
            ),
        )
    ),
    "inverse_betas": list_of(COUNT),
    "trials": COUNT,
    "target_trials": at_least(2),
    # For each problem that is not listed.
    "others": record(n=POWER_OF_TWO, rank=COUNT, budgets=list_of(COUNT)),
    "ablation": record(
        problems=list_of(one_of(*catalog.NAMES)), n=POWER_OF_TWO, rank=COUNT, budgets=list_of(COUNT)
    ),
}
CHOSEN = "chosen from the data"
ESTIMATORS = {CHOSEN: None, "window": "window", "nested": "nested", "fit": "fit"}


def run(name: str, n: int, k: int, runs: list[tuple[str, int, int, float | None]]) -> Iterator[Row]:
    """Each run is a method, its effort, a number of trials, and perhaps a target."""
    measure = method_catalog.at_rank(name, n, k)
    for label, effort, count, target in runs:
        for row in measure(label, effort, count):
            yield row | {"part": "methods", "target": target}


def each_estimator(name: str, n: int, k: int, runs: list[tuple[str, int]]) -> Iterator[Row]:
    """Each run is an estimator of `approximate` and a budget. They share their sketches."""
    measure = method_catalog.at_rank(name, n, k)
    for estimator, budget in runs:
        for row in measure(APPROXIMATE, budget, 1, variant={"estimator": ESTIMATORS[estimator]}):
            yield row | {"part": "ablation", "estimator": estimator}


def _targets(problem: Row, hermitian: bool) -> dict[int, float]:
    goals = problem.get("targets", [])
    return {t["budget"]: t["at_most"] for t in goals if t.get("hermitian", False) == hermitian}


def _runs(p: Parameters, problem: Row) -> Iterator[tuple[str, int, int, float | None]]:
    """The rivals run at the budgets of the targets too, so that each target has a comparison."""
    ours = {
        APPROXIMATE: _targets(problem, False),
        APPROXIMATE_HERMITIAN: _targets(problem, True),
    }
    symmetric = problem["name"] in catalog.SYMMETRIC
    extra: list[int] = problem.get("budgets", [])
    if not symmetric and (ours[APPROXIMATE_HERMITIAN] or "hermitian_budgets" in problem):
        raise ValueError(f"the {problem['name']} problem is not Hermitian")
    plain = [*extra, *ours[APPROXIMATE], *ours[APPROXIMATE_HERMITIAN]]
    if not plain:
        raise ValueError(f"the {problem['name']} problem needs budgets or targets")
    hermitian = [*(problem.get("hermitian_budgets") or extra), *ours[APPROXIMATE_HERMITIAN]]
    for label in method_catalog.labels(symmetric):
        listed = hermitian if method_catalog.is_hermitian(label) else plain
        targets, budgets = ours.get(label, {}), method_catalog.budgets(label, listed)
        if label in (APPROXIMATE, APPROXIMATE_HERMITIAN):
            check_budgets(problem["n"], problem["rank"], budgets, label)
        for budget in budgets:
            yield (
                label,
                budget,
                p["target_trials" if budget in targets else "trials"],
                targets.get(budget),
            )


def jobs(p: Parameters) -> Iterator[Job]:
    # The paper's methods take no points, so problems that have them run only if listed.
    listed = [*(problem["name"] for problem in p["problems"]), *catalog.WITH_POINTS]
    unlisted = [name for name in catalog.NAMES if name not in listed]
    for problem in [*p["problems"], *({"name": name, **p["others"]} for name in unlisted)]:
        name, n = problem["name"], problem["n"]
        catalog.check(name, n)
        peeling = [(m, effort, p["trials"], None) for m in PEELING for effort in p["inverse_betas"]]
        yield Job(
            name,
            {"name": name, "n": n, "k": problem["rank"], "runs": [*peeling, *_runs(p, problem)]},
        )
    yield from _ablations(p["ablation"])


def _ablations(p: Parameters) -> Iterator[Job]:
    """Some estimators need more products than the default before they can start."""
    check_budgets(p["n"], p["rank"], p["budgets"], APPROXIMATE)
    runs = []
    for estimator, budget in product(ESTIMATORS, p["budgets"]):
        with suppress(ValueError):
            check_budgets(p["n"], p["rank"], [budget], APPROXIMATE, estimator=ESTIMATORS[estimator])
            runs.append((estimator, budget))
    for name in p["problems"]:
        catalog.check(name, p["n"])
        settings = {"name": name, "n": p["n"], "k": p["rank"], "runs": runs}
        yield Job(f"{name}-estimators", settings, function="each_estimator")
