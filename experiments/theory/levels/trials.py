"""Where on the tree the error arises, on the hard instance."""

from collections.abc import Iterator
from itertools import product

from experiments import methods
from experiments.api import FRACTION, POWER_OF_TWO, Job, Parameters, Row, at_least, list_of, rng_for
from experiments.problems import hard

PARAMETERS = {"sizes": list_of(POWER_OF_TWO, 2), "beta": FRACTION, "trials": at_least(2)}


def run(n: int, beta: float, trials: int) -> Iterator[Row]:
    """One row for each level of each trial, with squared errors. The leaves come last."""
    A, optima = hard.matrix(n), [*hard.level_optima(n), 0]
    for method, trial in product(methods.PEELING, range(trials)):
        H, row = methods.peel(A, method, 1, beta, rng_for("levels", n, beta, method, trial))
        for level, error in enumerate(hard.level_errors(H), start=1):
            place = {"trial": trial, "level": level, "leaves": level > H.tree.levels}
            yield {**row, **place, "error": error, "optimum": optima[level - 1]}


def jobs(p: Parameters) -> Iterator[Job]:
    for n in p["sizes"]:
        yield Job(f"n{n}", {"n": n, "beta": p["beta"], "trials": p["trials"]})
