"""Error against products: every method on every problem, at a fixed rank."""

from collections.abc import Iterator
from typing import Any

import hodlr
from experiments import methods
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
    optional,
    record,
)
from experiments.methods import catalog as method_catalog
from experiments.problems import catalog
from experiments.problems.base import Array, operator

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
    "others": optional(record(n=POWER_OF_TWO, rank=COUNT, budgets=list_of(COUNT)), None),
}


class _Accepted(Exception):
    """Raised by the first product."""


def check_budgets(n: int, rank: int, budgets: list[int], method: str, **options: Any) -> None:
    """Raise, without running anything, if `approximate` would refuse one of these budgets."""

    def stop(X: Array) -> Array:
        raise _Accepted

    for budget in budgets:
        try:
            hermitian = method == methods.HERMITIAN_FIT
            hodlr.approximate(
                operator(n, stop, stop), rank, budget=budget, hermitian=hermitian, **options
            )
        except _Accepted:
            continue


def _targets(problem: Row, hermitian: bool) -> dict[int, float]:
    goals = problem.get("targets", [])
    return {t["budget"]: t["at_most"] for t in goals if t.get("hermitian", False) == hermitian}


def _runs(p: Parameters, problem: Row) -> Iterator[tuple[str, int, int, float | None]]:
    """The rivals run at the budgets of the targets too, so that each target has a comparison."""
    ours = {methods.FIT: _targets(problem, False), methods.HERMITIAN_FIT: _targets(problem, True)}
    symmetric = problem["name"] in catalog.SYMMETRIC
    extra: list[int] = problem.get("budgets", [])
    if not symmetric and (ours[methods.HERMITIAN_FIT] or "hermitian_budgets" in problem):
        raise ValueError(f"the {problem['name']} problem is not Hermitian")
    plain = [*extra, *ours[methods.FIT], *ours[methods.HERMITIAN_FIT]]
    if not plain:
        raise ValueError(f"the {problem['name']} problem needs budgets or targets")
    hermitian = [*(problem.get("hermitian_budgets") or extra), *ours[methods.HERMITIAN_FIT]]
    for label in method_catalog.labels(symmetric):
        listed = hermitian if method_catalog.is_hermitian(label) else plain
        targets, budgets = ours.get(label, {}), method_catalog.budgets(label, listed)
        if label in (methods.FIT, methods.HERMITIAN_FIT):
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
    for problem in [
        *p["problems"],
        *({"name": name, **p["others"]} for name in unlisted if p["others"]),
    ]:
        name, n = problem["name"], problem["n"]
        catalog.check(name, n)
        peeling = [
            (m, effort, p["trials"], None) for m in methods.PEELING for effort in p["inverse_betas"]
        ]
        yield Job(
            name,
            {"name": name, "n": n, "k": problem["rank"], "runs": [*peeling, *_runs(p, problem)]},
        )


def run(name: str, n: int, k: int, runs: list[tuple[str, int, int, float | None]]) -> Iterator[Row]:
    """Each run is a method, its effort, a number of trials, and perhaps a target."""
    problem = catalog.problem(name, n, k)
    exact = {"optimum": problem.optimum(k), "norm": problem.norm()}
    known = {"lower_bound": hodlr.bounds.lower_bound(n, k), **exact}
    for label, effort, count, target in runs:
        seed = "comparison", name, n, k
        for row in method_catalog.trials(
            problem.operator, problem.error, label, k, effort, count, *seed
        ):
            yield {"problem": name, **row, "target": target, **known}
