"""Fresh trials of the growth with n, since one run's products vary by a tenth."""

from collections.abc import Iterator

import hodlr
from experiments.api import (
    COUNT,
    FRACTION,
    POWER_OF_TWO,
    Job,
    Parameters,
    Row,
    list_of,
    record,
    rng_for,
)
from experiments.extension.surfaces.trials import HIDDEN_RANK, NAME
from experiments.problems import catalog

PARAMETERS = {
    # Products are quicker with the `dense` matrix, unless the problem has a solver.
    "cases": list_of(record(name=NAME, rtol=FRACTION, dense={"type": "boolean"})),
    "sizes": list_of(POWER_OF_TWO, 2),
    "trials": COUNT,
}


def jobs(p: Parameters) -> Iterator[Job]:
    for case in p["cases"]:
        for n in p["sizes"]:
            catalog.check(case["name"], n)
            yield Job(f"{case['name']}-n{n}", {**case, "n": n, "trials": p["trials"]})


def run(name: str, rtol: float, dense: bool, n: int, trials: int) -> Iterator[Row]:
    A = catalog.matrix(name, n, HIDDEN_RANK) if dense else catalog.products(name, n, HIDDEN_RANK)
    hermitian, points = name in catalog.SYMMETRIC, catalog.points(name, n)
    for trial in range(trials):
        rng = rng_for("steadiness", name, n, trial)
        report = hodlr.approximate(A, rtol=rtol, hermitian=hermitian, points=points, rng=rng).report
        yield {"problem": name, "rtol": rtol, "n": n, "trial": trial, "products": report.products}
