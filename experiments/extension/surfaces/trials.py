"""Products for a tolerance on problems that have points."""

from collections.abc import Iterator

from experiments.api import (
    COUNT,
    FRACTION,
    POWER_OF_TWO,
    Job,
    Parameters,
    Row,
    list_of,
    one_of,
    rng_for,
)
from experiments.methods import FIT, HERMITIAN_FIT, catalog, hss, hss_hermitian, identity
from experiments.problems import catalog as problems
from experiments.problems.base import bisected, probed_error, reordered

NAME = one_of(*(name for name in problems.WITH_POINTS if name not in problems.HELD_OUT))
PARAMETERS = {
    "problems": list_of(NAME),
    "n": POWER_OF_TWO,
    "rtols": list_of(FRACTION),
    "trials": COUNT,  # of the default. The others have one, since wide sketches are slow
}
NESTED = "approximate, nested"
METHODS = {"default": FIT, "nested": NESTED, "hss": hss.LABEL}
HIDDEN_RANK = 8  # of a problem that is built from a HODLR matrix


def jobs_at(name: str, n: int, rtols: list[float], trials: int) -> Iterator[Job]:
    problems.check(name, n)
    for short, method in METHODS.items():
        count = trials if method == FIT else 1
        settings = {"name": name, "n": n, "rtols": rtols, "method": method, "trials": count}
        yield Job(f"{name}-n{n}-{short}", settings)


def jobs(p: Parameters) -> Iterator[Job]:
    for name in p["problems"]:
        yield from jobs_at(name, p["n"], p["rtols"], p["trials"])


def run(name: str, n: int, rtols: list[float], method: str, trials: int) -> Iterator[Row]:
    """Every method is told of symmetry. The rival takes no points, and gets their order."""
    A, points = problems.products(name, n, HIDDEN_RANK), problems.points(name, n)
    assert points is not None
    symmetric, options = name in problems.SYMMETRIC, {}
    if method == hss.LABEL:
        A = reordered(A, bisected(points))
        label = hss_hermitian.LABEL if symmetric else hss.LABEL
    else:
        options = {"points": points, "estimator": "nested" if method == NESTED else None}
        label = HERMITIAN_FIT if symmetric else FIT
    error = probed_error(A, rng_for("surfaces", "probes"))
    trivial = identity.build(A, None, identity.PROBES, rng_for("surfaces", "trivial"))
    known = {"problem": name, "n": n, "method": method, "trivial": error(trivial)}
    seed = "surfaces", name, n
    for row in catalog.tolerance_trials(A, error, label, rtols, trials, *seed, **options):
        yield row | known
