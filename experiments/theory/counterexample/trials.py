"""RSVD peeling on the hard instance, as the paper has it and with random signs (erratum 10)."""

from collections.abc import Iterator
from itertools import product

import hodlr
from experiments.api import COUNT, POWER_OF_TWO, Job, Parameters, Row, at_least, list_of, rng_for
from experiments.problems import hard

PARAMETERS = {
    "sizes": list_of(POWER_OF_TWO, 2),
    "buckets": list_of(COUNT),
    "s_right": COUNT,
    "trials": at_least(2),
}


def run(sizes: list[int], t: int, s_right: int, trials: int) -> Iterator[Row]:
    for n, signs, trial in product(sizes, (False, True), range(trials)):
        problem, rng = hard.problem(n), rng_for("counterexample", n, t, signs, trial)
        H = hodlr.rsvd_peel(
            problem.operator, 1, s_right=s_right, t_right=t, t_left=t, signs=signs, rng=rng
        )
        ratio = (problem.error(H) / problem.optimum(1)) ** 2
        yield {
            "n": n,
            "t": t,
            "signs": signs,
            "trial": trial,
            "ratio": ratio,
            "bound": least_ratio(n, t),
        }


def jobs(p: Parameters) -> Iterator[Job]:
    for t in p["buckets"]:
        yield Job(f"t{t}", {"t": t, **{key: p[key] for key in ("sizes", "s_right", "trials")}})


def least_ratio(n: int, t: int) -> float:
    """The report's lower bound on the expected squared error, over the optimal one."""
    return 1 + (n / 2 - 1) / (t**2 + n.bit_length() - 1)
