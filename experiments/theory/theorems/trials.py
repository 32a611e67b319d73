"""Every bound and equality of the paper, and the repaired theorem, beside a measurement."""

from collections.abc import Callable, Iterable, Iterator
from itertools import product

import numpy as np

from experiments.api import (
    COUNT,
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
from experiments.measurement import Measurement
from experiments.problems import catalog
from experiments.problems.base import dense_operator
from experiments.theory.checks import guarantees, low_rank, lower_bounds, signs, structure

PROBLEM = one_of("poisson", "kernel", "hard", "noisy", "faint")
PARAMETERS = {
    "samples": at_least(200),
    "instances": at_least(2),
    "problems": list_of(PROBLEM),
    "peeling": list_of(record(n=POWER_OF_TWO, trials=at_least(3))),
    "further": list_of(
        record(name=PROBLEM, n=POWER_OF_TWO, rank=COUNT, beta=FRACTION, trials=at_least(3)), 0
    ),
}
Checks = tuple[Callable[[int, np.random.Generator], Iterable[Measurement]], ...]
MONTE_CARLO: Checks = (
    low_rank.rsvd_perturbation,
    low_rank.gaussian_expectation,
    low_rank.right_factor,
    low_rank.nystrom_perturbation,
    structure.perforation,
    signs.levels,
    signs.leaves,
)
DETERMINISTIC: Checks = (
    structure.exact_recovery,
    structure.product_counts,
    structure.non_adaptivity,
    lower_bounds.indistinguishable,
    lower_bounds.reduction,
)
PEELING: dict[str, guarantees.Method] = {
    "nystrom": guarantees.nystrom,
    "rsvd": guarantees.rsvd,
    "signed": signs.rsvd,
}


def run(name: str, trials: int, n: int = 0) -> Iterator[Row]:
    return _rows(_measure(name, trials, n))


def jobs(p: Parameters) -> Iterator[Job]:
    yield Job("monte_carlo", {"name": "monte_carlo", "trials": p["samples"]})
    yield Job("deterministic", {"name": "deterministic", "trials": p["instances"]})
    for name, size in product(p["problems"], p["peeling"]):
        if name in catalog.NAMES:
            catalog.check(name, size["n"])
        yield Job(f"{name}-n{size['n']}", {"name": name, **size})
    for case in p["further"]:
        yield Job("{name}-n{n}-k{rank}-beta{beta}".format(**case), case, function="run_further")


def _measure(name: str, trials: int, n: int) -> Iterable[Measurement]:
    if not n:
        checks = MONTE_CARLO if name == "monte_carlo" else DETERMINISTIC
        return (m for check in checks for m in check(trials, rng_for("theorems", check.__name__)))
    A, case = guarantees.matrix(name, n), f"{name}, n = {n}"
    products = dense_operator(A)
    nystrom, rsvd, signed = (
        [method(products, rng=rng_for("theorems", case, label, trial)) for trial in range(trials)]
        for label, method in PEELING.items()
    )
    return [
        *guarantees.nystrom_guarantees(A, case, nystrom),
        guarantees.total_error("thm:main_full_RSVD", A, case, rsvd),
        signs.total(A, case, signed),
    ]


def run_further(name: str, n: int, rank: int, beta: float, trials: int) -> Iterator[Row]:
    """The main theorem at another rank and beta."""
    A, case = guarantees.matrix(name, n, rank), f"{name}, n = {n}, k = {rank}, beta = {beta}"
    streams = (rng_for("theorems", case, trial) for trial in range(trials))
    results = [guarantees.nystrom(dense_operator(A), rank, beta, rng=rng) for rng in streams]
    return _rows(guarantees.nystrom_guarantees(A, case, results, rank, beta))


def _rows(measurements: Iterable[Measurement]) -> Iterator[Row]:
    for m in measurements:
        for trial, (predicted, measured) in enumerate(np.broadcast(m.predicted, m.measured)):
            what = {
                "theorem": m.theorem,
                "case": m.case,
                "relation": m.relation,
                "trivial": m.trivial,
                "sketched": m.sketched,
            }
            yield {**what, "trial": trial, "predicted": predicted, "measured": measured}
