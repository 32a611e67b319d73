"""How the products for a tolerance grow with n in two dimensions."""

from collections.abc import Iterator
from itertools import product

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
from experiments.extension.surfaces import trials as surfaces
from experiments.methods import FIT, hss
from experiments.problems import catalog
from experiments.problems.base import STORED, probed_error

PARAMETERS = {
    "cases": list_of(record(name=surfaces.NAME, rtol=FRACTION)),
    "sizes": list_of(POWER_OF_TWO, 2),
    "trials": COUNT,  # of the default, whose products vary by a tenth. The others have one
}


def jobs(p: Parameters) -> Iterator[Job]:
    for case, n, (short, method) in product(p["cases"], p["sizes"], surfaces.METHODS.items()):
        catalog.check(case["name"], n)
        if method != hss.LABEL or n < max(p["sizes"]):
            settings = {**case, "n": n, "method": method, "trials": p["trials"]}
            megabytes = 1200 + 8 * min(n, STORED) ** 2 // 2**20
            yield Job(f"{case['name']}-n{n}-{short}", settings, mem_mb=megabytes)


def run(name: str, rtol: float, n: int, method: str, trials: int) -> Iterator[Row]:
    if method != FIT:
        yield from surfaces.run(name, n, [rtol], method, 1)
        return
    A = catalog.products(name, n, surfaces.HIDDEN_RANK)
    hermitian, points = name in catalog.SYMMETRIC, catalog.points(name, n)
    error = probed_error(A, rng_for("steadiness", "probes"))
    for trial in range(trials):
        rng = rng_for("steadiness", name, n, trial)
        H = hodlr.approximate(A, rtol=rtol, hermitian=hermitian, points=points, rng=rng)
        row = {"problem": name, "rtol": rtol, "n": n, "method": method, "trial": trial}
        yield row | {"products": H.report.products, "nbytes": H.nbytes, "error": error(H)}
        del H  # before the next is built
