"""Products against tolerance, for every method that can aim at one, and for peeling."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from experiments.api import (
    COUNT,
    FRACTION,
    POWER_OF_TWO,
    Job,
    Parameters,
    Row,
    list_of,
    one_of,
    record,
    rng_for,
)
from experiments.methods import catalog as methods
from experiments.methods import identity, late_truncation
from experiments.problems import catalog
from experiments.problems.base import dense_operator

PARAMETERS = {
    "n": POWER_OF_TWO,
    "problems": list_of(record(name=one_of(*catalog.NAMES), rtols=list_of(FRACTION))),
    "trials": COUNT,
}
HIDDEN_RANK = 8  # of the problems that are built from a HODLR matrix


def jobs(p: Parameters) -> Iterator[Job]:
    for problem in p["problems"]:
        catalog.check(problem["name"], p["n"])
        yield Job(problem["name"], {**problem, "n": p["n"], "trials": p["trials"]})


def run(name: str, n: int, rtols: list[float], trials: int) -> Iterator[Row]:
    dense, symmetric = catalog.matrix(name, n, HIDDEN_RANK), name in catalog.SYMMETRIC
    A, norm = dense_operator(dense, symmetric), np.linalg.norm(dense)

    def error(H: Any) -> float:
        return float(
            np.linalg.norm(dense - (H.toarray() if hasattr(H, "toarray") else H @ np.eye(n))) / norm
        )

    known = {
        "problem": name,
        "n": n,
        "trivial": error(identity.build(A, None, identity.PROBES, rng_for("rivals"))),
    }
    for label in methods.labels(symmetric):
        if within := getattr(methods.MODULES[label], "within", None):
            for rtol, trial in ((rtol, trial) for rtol in rtols for trial in range(trials)):
                H = within(
                    counted := methods.Counted(A),
                    rtol,
                    rng_for("rivals", name, n, label, rtol, trial),
                )
                outcome = {
                    "products": counted.products,
                    "error": error(H),
                    "nbytes": getattr(H, "nbytes", None),
                }
                yield {**known, "method": label, "rtol": rtol, "trial": trial, **outcome}

    # Peeling cannot reuse a sketch that proves too narrow, so it is told the width in hindsight.
    label, waiting, width = late_truncation.LABEL, sorted(rtols), 1
    while waiting and width < n:
        budget = min(
            4 * level * width + math.ceil(n / 2**level) for level in range(1, n.bit_length())
        )
        variant = methods.variants(label, n, None, budget)[0]
        H, row = methods.once(A, label, None, budget, variant, rng_for("rivals", name, n, width))
        reached, width = error(H), max(width + 1, int(1.1 * width))
        while waiting and reached <= waiting[-1]:
            outcome = {"products": row["products"], "error": reached, "nbytes": H.nbytes}
            yield {**known, "method": label, "rtol": waiting.pop(), "trial": 0, **outcome}
