"""The paper's open question on truncation: RSVD peeling fails without it too."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import hodlr
from experiments.api import POWER_OF_TWO, Job, Parameters, Row, at_least, list_of, one_of, rng_for
from experiments.problems import hard

PARAMETERS = {
    "sizes": list_of(POWER_OF_TWO, 2),
    "s_right": one_of(2, 4, 8, 16),
    "trials": at_least(2),
}
RSVD, SIGNS, NYSTROM = "randomized SVD", "with random signs", "generalized Nyström"
STACKED, PAPERS = "stacked", "the paper's"


def run(sizes: list[int], s_right: int, trials: int) -> Iterator[Row]:
    methods: dict[str, Callable[..., hodlr.HODLR]] = {
        RSVD: hodlr.rsvd_peel,
        SIGNS: partial(hodlr.rsvd_peel, signs=True),
        NYSTROM: partial(hodlr.nystrom_peel, s_left=16 * s_right),
    }
    runs = [*((STACKED, method) for method in methods), (PAPERS, RSVD)]
    for n, (name, method), trial in product(sizes, runs, range(trials)):
        problem = hard.stacked_problem(n, s_right) if name == STACKED else hard.problem(n)
        rng = rng_for("untruncated", name, n, s_right, method, trial)
        H = methods[method](problem.operator, 1, s_right=s_right, truncate=False, rng=rng)
        # Over the norm, the errors on the paper's instance are seen to be round-off.
        error, optimum = (x / problem.norm() for x in (problem.error(H), problem.optimum(1)))
        case = {"problem": name, "n": n, "method": method, "trial": trial}
        yield case | {"error": error, "optimum": optimum, "bound": least_ratio(n, s_right)}


def jobs(p: Parameters) -> Iterator[Job]:
    hard.stacked(min(p["sizes"]), p["s_right"])
    yield Job("all", {key: p[key] for key in PARAMETERS})


def least_ratio(n: int, s_right: int) -> float:
    """The report's lower bound on the error over the optimum at rank 1, which every trial obeys."""
    return n / (8 * s_right) * s_right**0.5 / hard.stacked_problem(n, s_right).optimum(1)
