"""Every method by its label, and how a comparison runs one; see docs/experiments.md."""

import copy
import inspect
import json
import pkgutil
import warnings
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

import hodlr

from ..api import Row, rng_for
from ..problems import catalog as problems
from ..problems.base import Array, bisected, reordered
from . import PEELING, peel
from .counting import Counted

_found = (module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]))
_modules = {name: import_module(f"{__package__}.{name}") for name in _found if name != "catalog"}
MODULES = {getattr(m, "LABEL", name): m for name, m in _modules.items() if hasattr(m, "build")}


def labels(symmetric: bool) -> list[str]:
    """Those that apply, apart from the paper's four."""
    return [label for label in MODULES if symmetric or not is_hermitian(label)]


def is_hermitian(label: str) -> bool:
    return getattr(MODULES.get(label), "HERMITIAN", False)


def budgets(label: str, listed: list[int]) -> list[int]:
    return sorted(set(getattr(MODULES[label], "budgets", list)(listed))) if listed else []


def variants(label: str, n: int, rank: int | None, budget: int) -> list[Row]:
    listing = getattr(MODULES.get(label), "variants", None)
    return list(listing(n, rank, budget)) if listing else [{}]


def _takes_points(function: Any) -> bool:
    return function is not None and "points" in inspect.signature(function).parameters


def _in_callers_order(H: hodlr.HODLR, order: Array) -> hodlr.HODLR:
    """From an approximation of ``A[order][:, order]``, the same of A."""
    inner = H.tree
    leaf_order = order if inner.order is None else order[inner.order]
    moved = copy.copy(H)  # the blocks are the same, and only the tree knows the caller's order
    moved.tree = hodlr.Tree(inner.n, inner.width(inner.levels), leaf_order)
    return moved


def once(
    A: Any,
    label: str,
    rank: Any,
    effort: int,
    variant: Row,
    rng: np.random.Generator,
    points: Array | None = None,
) -> tuple[hodlr.HODLR, Row]:
    """The effort is 1/beta for the paper's methods, and the budget for the others.

    A method that takes no points is given the matrix in the order that they suggest.
    """
    if points is not None and not _takes_points(getattr(MODULES.get(label), "build", None)):
        order = bisected(points.reshape(len(points), -1))
        H, row = once(reordered(Counted(A), order), label, rank, effort, variant, rng)
        return _in_callers_order(H, order), row
    located = {} if points is None else {"points": points}
    if label in PEELING:
        H, row = peel(A, label, rank, 1 / effort, rng)
        return H, {**row, "effort": effort, "variant": "{}"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hodlr.AccuracyWarning)  # the row records it
        H = MODULES[label].build(counted := Counted(A), rank, effort, rng, **variant, **located)
    file = f"experiments/methods/{MODULES[label].__name__.rpartition('.')[2]}.py"
    if not isinstance(H, hodlr.HODLR) or H.rank > (rank or H.rank) or counted.products > effort:
        raise ValueError(
            f"{file}: build must return a HODLR matrix of rank {rank} from at most {effort} "
            f"products, and returned {H!r} from {counted.products}"
        )
    how = {
        "variant": json.dumps(variant),
        "strategy": H.report.method,
        "converged": H.report.converged,
    }
    return H, {
        "n": A.shape[0],
        "k": rank,
        "method": label,
        "effort": effort,
        "products": counted.products,
        **how,
    }


def trials(
    A: Any,
    error: Callable[[hodlr.HODLR], float],
    label: str,
    rank: int,
    effort: int,
    count: int,
    *name: object,
    points: Array | None = None,
    variant: Row | None = None,
) -> Iterator[Row]:
    """A row for each trial at a fixed rank. `name` is a part of its seed.

    Unless a variant is given, the best is chosen on trials of its own, which are not reported.
    """
    options = [variant] if variant is not None else variants(label, A.shape[0], rank, effort)

    def attempt(option: Row, trial: int | str) -> Row:
        rng = rng_for(*name, label, effort, trial)
        H, row = once(A, label, rank, effort, option, rng, points)
        return {**row, "trial": trial, "error": error(H)}

    if len(options) > 1:
        options = [min(options, key=lambda option: attempt(option, "tuning")["error"])]
    for best in options:
        for trial in range(count):
            yield attempt(best, trial)


def at_rank(name: str, n: int, k: int) -> Callable[..., Iterator[Row]]:
    """What runs `trials` on a problem of the catalog, given a label, an effort and a count."""
    problem = problems.problem(name, n, k)
    facts = {"optimum": problem.optimum(k), "norm": problem.norm()}
    facts["lower_bound"] = hodlr.bounds.lower_bound(n, k)

    def measure(label: str, effort: int, count: int, **how: Any) -> Iterator[Row]:
        seed = "comparison", name, n, k
        for row in trials(problem.operator, problem.error, label, k, effort, count, *seed, **how):
            yield {"problem": name, **row, **facts}

    return measure


def tolerance_trials(
    A: Any,
    error: Callable[[Any], float],
    label: str,
    rtols: list[float],
    count: int,
    *name: object,
    **options: Any,
) -> Iterator[Row]:
    """A row for each tolerance and trial; none if the method cannot aim at a tolerance."""
    module, falling = MODULES[label], sorted(rtols, reverse=True)

    def results(trial: int) -> Iterator[tuple[Any, Counted]]:
        rngs = [rng_for(*name, label, rtol, trial) for rtol in falling]
        if hasattr(module, "reach_each"):
            for H in module.reach_each(counted := Counted(A), falling, rngs[-1], **options):
                yield H, counted
        else:
            for rtol, rng in zip(falling, rngs, strict=True):
                yield module.reach(counted := Counted(A), rtol, rng, **options), counted

    for trial in range(count if {"reach", "reach_each"} & set(vars(module)) else 0):
        for rtol, (H, counted) in zip(falling, results(trial), strict=True):
            row = {"method": label, "rtol": rtol, "trial": trial, "products": counted.products}
            if isinstance(H, hodlr.HODLR):
                row |= {"nbytes": H.nbytes, "k": H.rank}
                row |= {"strategy": H.report.method, "rounds": H.report.rounds}
            yield {**row, "error": error(H)}
