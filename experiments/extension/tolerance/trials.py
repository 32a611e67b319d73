"""How often `approximate` really meets the tolerance that it is given."""

from collections.abc import Iterator

from experiments import methods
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
from experiments.problems import catalog

PARAMETERS = {
    "problems": list_of(record(name=one_of(*catalog.NAMES), n=POWER_OF_TWO, rtol=FRACTION)),
    "trials": COUNT,
}
HIDDEN_RANK = 2  # of the problems that are built from a HODLR matrix


def jobs(p: Parameters) -> Iterator[Job]:
    for problem in p["problems"]:
        catalog.check(problem["name"], problem["n"])
        yield Job("{name}-n{n}-rtol{rtol}".format(**problem), {**problem, "trials": p["trials"]})


def run(name: str, n: int, rtol: float, trials: int) -> Iterator[Row]:
    problem, points = catalog.problem(name, n, HIDDEN_RANK), catalog.points(name, n)
    norm = problem.norm()
    method = methods.HERMITIAN_FIT if name in catalog.SYMMETRIC else methods.FIT
    for trial in range(trials):
        rng = rng_for("tolerance", name, n, rtol, trial)
        H, row = methods.fit(problem.operator, method, None, rng, points, rtol=rtol)
        errors = {"error": problem.error(H), "norm": norm}
        yield {"problem": name, **row, "k": H.rank, "trial": trial, **errors}
