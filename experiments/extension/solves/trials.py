"""All the products for 1, 10 and 100 right-hand sides, set-up included, beside the real rivals."""

import math
from collections.abc import Iterator
from functools import cache, partial
from itertools import islice, product
from typing import Any

import numpy as np
import scipy.sparse as sp

import hodlr
from experiments.api import (
    COUNT,
    FRACTION,
    POSITIVE,
    Job,
    Parameters,
    Row,
    list_of,
    one_of,
    record,
    rng_for,
)
from experiments.extension.ordinary.systems import SYSTEMS
from experiments.problems import diffusion, systems
from experiments.problems.base import Array
from experiments.solvers import (
    ALONE,
    HODLR,
    INVERSE,
    NYSTROM,
    PROBING,
    SPARSE,
    SetUp,
    fitted,
    no_set_up,
    prepared,
    rivals,
)
from experiments.solvers.recycling import Recycler

PARAMETERS = {
    "problems": list_of(record(name=one_of(*systems.NAMES, *SYSTEMS), n=COUNT)),
    "sides": list_of(COUNT, 2),
    "residual": FRACTION,
    # The settings that are tried, from the cheapest on.
    "tols": list_of(POSITIVE),
    "rtols": list_of(FRACTION),
    "probing_columns": list_of(COUNT),
    "nystrom_ranks": list_of(COUNT),
}
METHODS = ALONE, PROBING, NYSTROM, SPARSE, HODLR, INVERSE
REFINEMENTS = 3
FINALISTS = 2  # settings that go on to the last number of right-hand sides
QUICK = 8  # products for a solve, below which a dearer setting that gained nothing ends the search


def run(name: str, n: int, sides: list[int], residual: float, **p: Any) -> Iterator[Row]:
    """Each method at the setting that is best, in hindsight, for that many right-hand sides."""
    system = SYSTEMS[name](n) if name in SYSTEMS else systems.system(name, n)
    A = system.A @ np.eye(n := len(system.points))
    *_, few, many = sides = sorted(sides)
    B = rng_for("solves", name, n).standard_normal((many, n)).astype(A.dtype)
    for method, set_ups in _settings(name, A, system, p).items():
        runs, found, forecasts = {}, {}, {}
        for setting, set_up in set_ups.items():
            runs[setting] = totals(A, set_up, B, residual, rng_for("solves", name, n, setting))
            found[setting] = spent = list(islice(runs[setting], few))
            each = spent[-1] - spent[-2] if spent[-1] < math.inf and few > 1 else spent[-1]
            forecasts[setting] = spent[-1] + each * (many - few)
            if each <= QUICK and forecasts[setting] > min(forecasts.values()):
                break
        for setting in sorted(forecasts, key=forecasts.__getitem__)[:FINALISTS]:
            found[setting] += runs[setting]
        for count in sides:
            products, setting = min(
                (x[count - 1], key) for key, x in found.items() if len(x) >= count
            )
            case = {"problem": name, "n": n, "method": method, "sides": count}
            yield case | {"variant": setting, "products": products}


def jobs(p: Parameters) -> Iterator[Job]:
    for problem in p["problems"]:
        if problem["name"] not in SYSTEMS:
            systems.check(problem["name"], problem["n"])
        settings = {key: p[key] for key in PARAMETERS if key != "problems"}
        yield Job("{name}-n{n}".format(**problem), problem | settings)


def _products(solver: Recycler, b: Array, residual: float) -> float:
    """For one solve. If round-off spoils it, it is refined from its true residual, at a product."""
    x, r, spent, allowed = 0 * b, b, 0, residual * np.linalg.norm(b)
    for refinement in range(REFINEMENTS + 1):
        change, history = solver.solve(r, allowed / np.linalg.norm(r))
        x, spent = x + change, spent + len(history) - 1
        if np.linalg.norm(r := b - solver.A @ x) < 2 * allowed:
            return spent + refinement
    return math.inf


def totals(A: Array, set_up: SetUp, B: Array, residual: float, rng: Any) -> Iterator[float]:
    """The products so far, after each row of B is solved for; infinite once a solve has failed."""
    solver, spent = prepared(A, set_up, rng, len(A))
    total = float(spent)
    for b in B:
        total += _products(solver, b, residual) if total < math.inf else 0
        yield total


def _settings(
    name: str, A: Array, system: systems.System, p: Parameters
) -> dict[str, dict[str, SetUp]]:
    """For each method that applies, its set-ups by name."""
    how = {"symmetric": system.symmetric, "points": system.points}
    bands = cache(partial(rivals.band_filters, system.points))

    def inverse(tol: float, A: Any, rng: np.random.Generator) -> rivals.Preconditioner:
        return hodlr.approximate_inverse(A, tol, **how, rng=rng).dot

    def inverted(rtol: float, A: Any, rng: np.random.Generator) -> rivals.Preconditioner:
        return hodlr.approximate(A, rtol=rtol, **how, rng=rng).inverse().dot

    shapes = product(p["probing_columns"], range(2, system.points.shape[1] + 1))
    found: dict[str, dict[str, SetUp]] = {
        ALONE: {"none": no_set_up},
        PROBING: {
            f"{m} columns, {d}-D": fitted(partial(rivals.probing, bands(d)), m) for m, d in shapes
        },
        HODLR: {f"rtol={rtol:g}": partial(inverted, rtol) for rtol in p["rtols"]},
        INVERSE: {f"tol={tol:g}": partial(inverse, tol) for tol in p["tols"]},
    }
    if system.symmetric and A.dtype.kind != "c" and (least := np.linalg.eigvalsh(A)[0]) > 0:
        fit = partial(rivals.nystrom, shift=0.99 * least)  # it is told the shift
        found[NYSTROM] = {f"rank {rank}": fitted(fit, rank) for rank in p["nystrom_ranks"]}
    if name == "diffusion":
        difference, _ = diffusion.edges(len(A))
        fit = partial(rivals.sparse_inverse, sp.csr_array(difference.T @ difference))
        found[SPARSE] = {"five points": fitted(fit, 5)}
    return found
