"""Products against tolerance, for every method that can aim at one, and for peeling."""

import math
from collections.abc import Iterator
from functools import partial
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
PROBES = 128  # that no method sees; they give an error to 6% if it has rank one, and else better
HIDDEN_RANK = 8  # of the problems that are built from a HODLR matrix


def jobs(p: Parameters) -> Iterator[Job]:
    for problem in p["problems"]:
        catalog.check(problem["name"], p["n"])
        yield Job(problem["name"], {**problem, "n": p["n"], "trials": p["trials"]})


def _stream(name: tuple, trial: int, rtol: float) -> np.random.Generator:
    return rng_for("rivals", *name, rtol, trial)


def run(name: str, n: int, rtols: list[float], trials: int) -> Iterator[Row]:
    dense, symmetric = catalog.matrix(name, n, HIDDEN_RANK), name in catalog.SYMMETRIC
    A = dense_operator(dense, symmetric)
    G = rng_for("rivals", "probes").standard_normal((n, PROBES))
    images = A @ G

    def error(H: Any) -> float:
        return float(np.linalg.norm(images - H @ G) / np.linalg.norm(images))

    known = {
        "problem": name,
        "n": n,
        "trivial": error(identity.build(A, None, identity.PROBES, rng_for("rivals"))),
    }
    for label in methods.labels(symmetric):
        for trial in range(trials):
            rng_of = partial(_stream, (name, n, label), trial)
            for rtol, H, products in methods.to_tolerances(A, label, rtols, rng_of):
                outcome = {
                    "products": products,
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
