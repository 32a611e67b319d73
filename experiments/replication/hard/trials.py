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
    record,
    rng_for,
)
from experiments.methods import added
from experiments.problems import hard

SHRINKING = "1/log2(n)"
RULE = {"anyOf": [FRACTION, one_of(SHRINKING)]}
POINT = record(n=POWER_OF_TWO, beta=RULE, method=one_of(*methods.PEELING), trials=at_least(2))
CONFIG = ["methods"]
PARAMETERS = {
    "sizes": list_of(POWER_OF_TWO, 2),
    "betas": list_of(RULE),
    "trials": at_least(2),
    "fresh": list_of(POINT, 0),
}


def run(
    n: int, rule: float | str, names: list[str], trials: int, fresh: bool = False
) -> Iterator[Row]:
    """`fresh` trials have seeds of their own, and only judge a value read off Figure 8."""
    problem, beta = hard.problem(n), _beta(n, rule)
    for method, trial in product(names, range(trials)):
        rng = rng_for("hard fresh" if fresh else "hard", n, beta, method, trial)
        H, row = methods.peel(problem.operator, method, 1, beta, rng)
        errors = {"error": problem.error(H), "optimum": problem.optimum(1)}
        yield {**row, "rule": f"beta = {rule}", "trial": trial, "fresh": fresh, **errors}


def _name(n: int, rule: float | str) -> str:
    return f"n{n}-beta{'log' if rule == SHRINKING else rule}"


def _beta(n: int, rule: float | str) -> float:
    return 1 / math.log2(n) if rule == SHRINKING else float(rule)


def jobs(p: Parameters) -> Iterator[Job]:
    for n, rule in product(p["sizes"], p["betas"]):
        settings = {"n": n, "rule": rule, "trials": p["trials"]}
        yield Job(_name(n, rule), {**settings, "names": methods.PEELING})
        for name in added.at(p, n, 1, _beta(n, rule), symmetric=False):
            yield Job(f"{_name(n, rule)}-{name}", {**settings, "names": [name]})
    for point in p["fresh"]:
        n, rule, method = point["n"], point["beta"], point["method"]
        if n not in p["sizes"] or rule not in p["betas"]:
            continue  # so that the grid can be changed on its own
        settings = {"n": n, "rule": rule, "trials": point["trials"], "fresh": True}
        yield Job(f"{_name(n, rule)}-{method}-fresh", {**settings, "names": [method]})
