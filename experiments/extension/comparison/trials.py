"""Error against products: the paper's four methods, and this project's `approximate`."""

from collections.abc import Iterator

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
    record,
    rng_for,
)
from experiments.problems import catalog
from experiments.problems.base import Array, operator

PARAMETERS = {
    "problems": list_of(
        record(
            optional=("hermitian_budgets", "targets"),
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
}


class _Accepted(Exception):
    """Raised by the first product."""


def check_budgets(n: int, rank: int, budgets: list[int], method: str) -> None:
    """Raise, without running anything, if `approximate` would refuse one of these budgets."""

    def stop(X: Array) -> Array:
        raise _Accepted

    for budget in budgets:
        try:
            hermitian = method == methods.HERMITIAN_FIT
            hodlr.approximate(operator(n, stop, stop), rank, budget=budget, hermitian=hermitian)
        except _Accepted:
            continue


def jobs(p: Parameters) -> Iterator[Job]:
    for problem in p["problems"]:
        name, n, k = problem["name"], problem["n"], problem["rank"]
        catalog.check(name, n)
        common = {"name": name, "n": n, "k": k}
        for family in ("GN", "RSVD"):
            runs = [
                (f"{family}{i}", effort, p["trials"])
                for i in (1, 2)
                for effort in p["inverse_betas"]
            ]
            yield Job(f"{name}-{family}", {**common, "runs": runs})
        for hermitian, key in enumerate(["budgets", "hermitian_budgets"]):
            method = methods.HERMITIAN_FIT if hermitian else methods.FIT
            goals = problem.get("targets", [])
            targets = {
                t["budget"]: t["at_most"] for t in goals if t.get("hermitian", False) == hermitian
            }
            if not (budgets := sorted({*problem.get(key, []), *targets})):
                continue
            if hermitian and name not in catalog.SYMMETRIC:
                raise ValueError(f"the {name} problem is not Hermitian")
            check_budgets(n, k, budgets, method)
            runs = [(method, b, p["target_trials" if b in targets else "trials"]) for b in budgets]
            yield Job(f"{name}-{key}", {**common, "runs": runs, "targets": list(targets.items())})


def run(
    name: str,
    n: int,
    k: int,
    runs: list[tuple[str, int, int]],
    targets: tuple[tuple[int, float], ...] = (),
) -> Iterator[Row]:
    """Each run is a method, its effort and a number of trials. Targets are listed by budget."""
    problem = catalog.problem(name, n, k)
    exact = {"optimum": problem.optimum(k), "norm": problem.norm()}
    known = {"lower_bound": hodlr.bounds.lower_bound(n, k), **exact}
    for method, effort, trials in runs:
        for trial in range(trials):
            rng = rng_for("comparison", name, n, k, method, effort, trial)
            H, row = methods.spend(problem.operator, method, k, effort, rng)
            outcome = {"error": problem.error(H), "target": dict(targets).get(effort)}
            yield {"problem": name, **row, "trial": trial, **outcome, **known}
