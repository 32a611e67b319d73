"""Preconditioners from products: `approximate_inverse`, the inverse of a HODLR matrix, and none."""

import math
import warnings
from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy.sparse import eye_array

import hodlr
from experiments.api import (
    COUNT,
    POWER_OF_TWO,
    Job,
    Parameters,
    Row,
    list_of,
    one_of,
    record,
    rng_for,
)
from experiments.problems import catalog, systems
from experiments.solvers.quality import Measure

PARAMETERS = {
    # To save time, the search for HODLR's tolerance may start at rtol = 2^-start.
    "problems": list_of(
        record(("start",), name=one_of(*systems.NAMES), sizes=list_of(POWER_OF_TWO), start=COUNT)
    ),
    "trials": COUNT,
    "held_out_n": POWER_OF_TWO,
    # Many small runs, to count how often `tol` is truly met.
    "repeats": record(
        problems=list_of(record(name=one_of(*systems.NAMES), n=POWER_OF_TWO)), trials=COUNT
    ),
}
INVERSE, HODLR, NONE, REPEATS = "approximate_inverse", "H.inverse()", "none", "repeats"
HALVINGS = 40  # of rtol, after which no HODLR matrix will do


def run(name: str, n: int, trials: int, repeats: bool, start: int = 1) -> Iterator[Row]:
    system, case = systems.system(name, n), {"problem": name, "n": n}
    A, how = system.A, {"symmetric": system.symmetric, "points": system.points}
    rngs = (rng_for("inverse", name, n, trial) for trial in range(trials))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hodlr.AccuracyWarning)  # the errors are measured here
        if repeats:
            dense = A @ np.eye(n)
            for rng in rngs:
                M = hodlr.approximate_inverse(dense, **how, rng=rng)
                error = np.linalg.norm(np.eye(n) - M @ dense)
                yield {**case, "method": REPEATS, "error": error, "strategy": M.report.method}
            return
        measure = Measure(A)
        for rng in rngs:
            M = hodlr.approximate_inverse(A, **how, rng=rng)
            yield {**case, "method": INVERSE, **measure.row(M, M)}
        yield {**case, "method": HODLR, **_best_hodlr(system, measure, start, "inverse", name, n)}
        # The best multiple of the identity, which changes no iteration.
        scale = np.vdot(measure.images, measure.G) / np.vdot(measure.images, measure.images)
        yield {**case, "method": NONE, **measure.row(scale * eye_array(n))}


def jobs(p: Parameters) -> Iterator[Job]:
    cases = [(x["name"], n, x.get("start", 1)) for x in p["problems"] for n in x["sizes"]]
    for name, n, start in cases + [(name, p["held_out_n"], 1) for name in catalog.HELD_OUT]:
        systems.check(name, n)
        trials = 1 if name in catalog.HELD_OUT else p["trials"]
        settings = {"name": name, "n": n, "trials": trials, "repeats": False, "start": start}
        yield Job(f"{name}-n{n}", settings)
    for problem in p["repeats"]["problems"]:
        systems.check(problem["name"], problem["n"])
        settings = {**problem, "trials": p["repeats"]["trials"], "repeats": True}
        yield Job("{name}-n{n}-repeats".format(**problem), settings)


def _best_hodlr(system: systems.System, measure: Measure, start: int, *seed: object) -> Row:
    """At the largest ``rtol = 2^-k`` whose inverse has an error of at most 1, in hindsight."""

    @cache
    def attempt(k: int) -> tuple[float, hodlr.HODLR]:
        how = {"symmetric": system.symmetric, "points": system.points, "rng": rng_for(*seed, k)}
        H = hodlr.approximate(system.A, rtol=2.0**-k, **how)
        return measure.error(H.inverse()), H

    k = start
    while (error := attempt(k)[0]) > 1 and k < HALVINGS:
        k += min(3, math.ceil(math.log2(error)))
    while k > 1 and attempt(k - 1)[0] <= 1:
        k -= 1
    H = attempt(k)[1]
    return {"rtol": 2.0**-k, **measure.row(H.inverse(), H)}
