"""The four methods on the hard instance, as n grows."""

import math
from collections.abc import Iterator
from itertools import product

from experiments import methods
from experiments.api import (
    FRACTION,
    POWER_OF_TWO,
    Job,
    Parameters,
    Row,
    at_least,
    list_of,
    one_of,
    rng_for,
)
from experiments.problems import hard

SHRINKING = "1/log2(n)"
PARAMETERS = {
    "sizes": list_of(POWER_OF_TWO, 2),
    "betas": list_of({"anyOf": [FRACTION, one_of(SHRINKING)]}),
    "trials": at_least(2),
}


def jobs(p: Parameters) -> Iterator[Job]:
    for n, rule in product(p["sizes"], p["betas"]):
        name = f"n{n}-beta{'log' if rule == SHRINKING else rule}"
        yield Job(name, {"n": n, "rule": rule, "trials": p["trials"]})


def run(n: int, rule: float | str, trials: int) -> Iterator[Row]:
    problem, beta = hard.problem(n), 1 / math.log2(n) if rule == SHRINKING else float(rule)
    for method, trial in product(methods.PEELING, range(trials)):
        rng = rng_for("hard", n, beta, method, trial)
        H, row = methods.peel(problem.operator, method, 1, beta, rng)
        errors = {"error": problem.error(H), "optimum": problem.optimum(1)}
        yield {**row, "rule": f"beta = {rule}", "trial": trial, **errors}
