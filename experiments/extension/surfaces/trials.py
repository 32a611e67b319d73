"""Products for a tolerance on problems that have points, and how they grow with n."""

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
    record,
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
    "trials": COUNT,  # of the default at that n. All else has one, since wide sketches are slow
    "growth": list_of(record(name=NAME, rtol=FRACTION, sizes=list_of(POWER_OF_TWO))),
}
NESTED = "approximate, nested"
HIDDEN_RANK = 8  # of a problem that is built from a HODLR matrix


def jobs_at(name: str, n: int, rtols: list[float], trials: int, rival: bool) -> Iterator[Job]:
    problems.check(name, n)
    counts = {"default": (FIT, trials), "nested": (NESTED, 1)}
    if rival:
        counts["hss"] = (hss.LABEL, 1)
    for short, (method, count) in counts.items():
        settings = {"name": name, "n": n, "rtols": rtols, "method": method, "trials": count}
        yield Job(f"{name}-n{n}-{short}", settings)


def jobs(p: Parameters) -> Iterator[Job]:
    for name in p["problems"]:
        yield from jobs_at(name, p["n"], p["rtols"], p["trials"], rival=True)
    for case in p["growth"]:
        if case["name"] not in p["problems"] or case["rtol"] not in p["rtols"]:
            raise ValueError("growth must name a problem and a tolerance that are listed")
        if p["n"] in case["sizes"]:
            raise ValueError("the sizes of growth are run beside n, and must not repeat it")
        for n in case["sizes"]:
            yield from jobs_at(case["name"], n, [case["rtol"]], 1, rival=n < p["n"])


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
