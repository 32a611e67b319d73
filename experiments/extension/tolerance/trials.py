"""The products that a tolerance takes: beside rivals, in two dimensions, as n grows, and often."""

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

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
from experiments.methods import (
    APPROXIMATE,
    APPROXIMATE_HERMITIAN,
    hss,
    hss_hermitian,
    identity,
    late_truncation,
)
from experiments.methods import catalog as methods
from experiments.problems import catalog
from experiments.problems.base import STORED, bisected, probed_error, reordered

NAME, RTOLS = one_of(*catalog.NAMES), list_of(FRACTION)
SURFACE = one_of(*(name for name in catalog.WITH_POINTS if name not in catalog.HELD_OUT))
# Each key is a part of the experiment, and the column `part` of its rows.
PARAMETERS = {
    "rivals": record(n=POWER_OF_TWO, trials=COUNT, cases=list_of(record(name=NAME, rtols=RTOLS))),
    "surfaces": record(n=POWER_OF_TWO, trials=COUNT, problems=list_of(SURFACE), rtols=RTOLS),
    "growth": record(
        sizes=list_of(POWER_OF_TWO, 2),
        trials=COUNT,
        cases=list_of(record(name=SURFACE, rtol=FRACTION)),
    ),
    "repeats": record(
        trials=COUNT, cases=list_of(record(name=NAME, n=POWER_OF_TWO, rtol=FRACTION))
    ),
}
NESTED = "approximate, nested"
METHODS = {"default": APPROXIMATE, "nested": NESTED, "hss": hss.LABEL}  # by their jobs' names
HIDDEN_RANK = 2  # of a problem that is built from a HODLR matrix


def run(
    part: str, name: str, n: int, rtols: list[float], method: str, trials: int
) -> Iterator[Row]:
    """One of `METHODS`, told of the problem's symmetry and points. HSS gets the points' order."""
    points, symmetric = catalog.points(name, n), name in catalog.SYMMETRIC
    if method == hss.LABEL:
        order = None if points is None else bisected(points)
        label, options = hss_hermitian.LABEL if symmetric else hss.LABEL, {}
    else:
        order, label = None, APPROXIMATE_HERMITIAN if symmetric else APPROXIMATE
        options = {"points": points, "estimator": "nested" if method == NESTED else None}
    A, error, facts = _case(part, name, n, order)
    for row in methods.tolerance_trials(A, error, label, rtols, trials, part, name, n, **options):
        yield facts | row | {"method": method}


def every_method(name: str, n: int, rtols: list[float], trials: int) -> Iterator[Row]:
    """No method is given points. Those that use symmetry have one trial, to save time."""
    A, error, facts = _case("rivals", name, n)
    for label in methods.labels(name in catalog.SYMMETRIC):
        count = 1 if methods.is_hermitian(label) else trials
        for row in methods.tolerance_trials(A, error, label, rtols, count, "rivals", name, n):
            yield facts | row

    # Peeling cannot reuse a sketch that proves too narrow, so it is told the width in hindsight.
    label, waiting, width = late_truncation.LABEL, sorted(rtols), 1
    while waiting and width < n:
        levels = range(1, n.bit_length())
        budget = min(4 * level * width + math.ceil(n / 2**level) for level in levels)
        variant = methods.variants(label, n, None, budget)[0]
        H, row = methods.once(A, label, None, budget, variant, rng_for("rivals", name, n, width))
        reached, width = error(H), max(width + 1, int(1.1 * width))
        while waiting and reached <= waiting[-1]:
            outcome = {"products": row["products"], "error": reached, "nbytes": H.nbytes}
            yield {**facts, "method": label, "rtol": waiting.pop(), "trial": 0, **outcome}


def _case(part: str, name: str, n: int, order: Any = None) -> tuple[Any, Callable, Row]:
    """The operator, the relative error of a result, and the columns that all rows share.

    The error is exact for the small repeats, and otherwise from probes that no method sees.
    """
    if part == "repeats":
        problem = catalog.problem(name, n, HIDDEN_RANK)
        A, norm = problem.operator, problem.norm()
        error: Callable[[Any], float] = lambda H: problem.error(H) / norm  # noqa: E731
    else:
        A = catalog.products(name, n, HIDDEN_RANK)
        A = A if order is None else reordered(A, order)
        error = probed_error(A, rng_for(part, "probes"))
    trivial = identity.build(A, None, identity.PROBES, rng_for(part, "trivial"))
    return A, error, {"part": part, "problem": name, "n": n, "trivial": error(trivial)}


def job(part: str, name: str, n: int, rtols: list[float], short: str, trials: int) -> Job:
    """Only the default is repeated, since the wide sketches of the others are slow."""
    catalog.check(name, n)
    settings = {"part": part, "name": name, "n": n, "rtols": rtols, "method": METHODS[short]}
    settings["trials"] = trials if short == "default" else 1
    megabytes = 1200 + 8 * min(n, STORED) ** 2 // 2**20
    return Job(f"{part}-{name}-n{n}-rtol{min(rtols)}-{short}", settings, mem_mb=megabytes)


def jobs(p: Parameters) -> Iterator[Job]:
    rivals, surfaces, growth, repeats = (p[part] for part in PARAMETERS)
    for case in rivals["cases"]:
        catalog.check(case["name"], rivals["n"])
        settings = {**case, "n": rivals["n"], "trials": rivals["trials"]}
        yield Job(f"rivals-{case['name']}", settings, function="every_method")
    for name, short in product(surfaces["problems"], METHODS):
        yield job("surfaces", name, surfaces["n"], surfaces["rtols"], short, surfaces["trials"])
    for case, n, short in product(growth["cases"], growth["sizes"], METHODS):
        if short != "hss" or n < max(growth["sizes"]):
            yield job("growth", case["name"], n, [case["rtol"]], short, growth["trials"])
    for case in repeats["cases"]:
        yield job("repeats", case["name"], case["n"], [case["rtol"]], "default", repeats["trials"])
