"""Nystrom peeling beside this project's bound on it, and wrong algorithms beside the same bound."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
import scipy.sparse
from numpy.linalg import norm

import hodlr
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
from experiments.measurement import trivial_error
from experiments.problems import catalog, tight
from experiments.problems.base import Array
from hodlr import bounds

Sizes = dict[str, int]
TIGHT = {"spike": tight.spike, "pair": tight.pair}
CORRECT = "correct"
# What each algorithm really uses, when it is asked for these sizes.
ALGORITHMS: dict[str, Callable[[Sizes], Sizes]] = {
    CORRECT: lambda sizes: sizes,
    "a quarter fewer right columns": lambda sizes: sizes | {"s_right": sizes["s_right"] * 3 // 4},
    "a fifth fewer left columns": lambda sizes: sizes | {"s_left": sizes["s_left"] * 4 // 5},
    "t_right ignored": lambda sizes: sizes | {"t_right": 1},
    "t_left ignored": lambda sizes: sizes | {"t_left": 1},
}
SIZES = record(("t_right", "t_left"), s_right=COUNT, s_left=COUNT, t_right=COUNT, t_left=COUNT)
CASE = {"matrix": one_of(*TIGHT), "rank": COUNT, "sizes": SIZES, "trials": at_least(3)}
PARAMETERS = {
    "tight": list_of(record(("wrong",), **CASE, wrong=one_of(*list(ALGORITHMS)[1:]))),
    "problems": list_of(record(name=one_of(*catalog.NAMES), ranks=list_of(COUNT))),
    "n": POWER_OF_TWO,
    "factors": list_of(POSITIVE),
    "trials": at_least(3),
}


def run(name: str, n: int, ranks: list[int], factors: list[float], trials: int) -> Iterator[Row]:
    """At the cheapest sizes that guarantee each factor."""
    for rank, factor, perforate in product(ranks, factors, (False, True)):
        sizes = bounds.cheapest_nystrom_sizes(n, rank, factor, perforate=perforate).arguments()
        rng = rng_for("factor", name, n, rank, factor, perforate)
        yield from measure(name, catalog.matrix(name, n, rank), rank, sizes, trials, rng)


def jobs(p: Parameters) -> Iterator[Job]:
    for name in dict.fromkeys(case["matrix"] for case in p["tight"]):
        cases = [case for case in p["tight"] if case["matrix"] == name]
        yield Job(name, {"cases": cases}, function="run_tight")
    for problem in p["problems"]:
        catalog.check(problem["name"], p["n"])
        yield Job(problem["name"], problem | {key: p[key] for key in ("n", "factors", "trials")})


def measure(
    name: str,
    A: Array,
    rank: int,
    sizes: Sizes,
    trials: int,
    rng: np.random.Generator,
    algorithm: str = CORRECT,
) -> Iterator[Row]:
    """Squared errors over the optimal one, and the bound for the sizes that were asked for."""
    n, leaf_size = len(A), tight.LEAF_SIZE if name in TIGHT else rank
    optimum = norm(A - hodlr.best_approximation(A, rank, leaf_size=leaf_size).toarray())
    case = {
        "problem": name,
        "n": n,
        "k": rank,
        "leaf_size": leaf_size,
        "t_right": 1,
        "t_left": 1,
    } | sizes
    case["bound"] = bounds.nystrom_error_factor(n, rank, leaf_size=leaf_size, **sizes)
    case["trivial"] = (trivial_error(A) / optimum) ** 2
    operator = scipy.sparse.csr_array(A) if name in TIGHT else A
    used: dict[str, Any] = ALGORITHMS[algorithm](sizes)
    for trial in range(trials):
        H = hodlr.nystrom_peel(operator, rank, leaf_size=leaf_size, rng=rng, **used)
        outcome = {"products": H.report.products, "factor": (norm(A - H.toarray()) / optimum) ** 2}
        yield case | {"algorithm": algorithm, "trial": trial} | outcome


def run_tight(cases: list[dict[str, Any]]) -> Iterator[Row]:
    for case in cases:
        name, rank, sizes = case["matrix"], case["rank"], case["sizes"]
        for algorithm in filter(None, (CORRECT, case.get("wrong"))):
            rng = rng_for("factor", name, rank, sorted(sizes.items()), algorithm)
            yield from measure(name, TIGHT[name](rank), rank, sizes, case["trials"], rng, algorithm)
