"""Every method by its label, and how a comparison runs one; see docs/experiments.md."""

import json
import pkgutil
import warnings
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

import hodlr

from ..api import Row, rng_for
from . import PEELING, peel

_found = (module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]))
_modules = {name: import_module(f"{__package__}.{name}") for name in _found if name != "catalog"}
MODULES = {getattr(m, "LABEL", name): m for name, m in _modules.items() if hasattr(m, "build")}


class Counted(LinearOperator):
    """Comparisons count the products themselves."""

    def __init__(self, A: Any) -> None:
        super().__init__(A.dtype, A.shape)
        self.A, self.products = A, 0

    def _matmat(self, X: Any) -> Any:
        self.products += X.shape[1]
        return self.A @ X

    def _rmatmat(self, X: Any) -> Any:
        self.products += X.shape[1]
        return self.A.rmatmat(X) if hasattr(self.A, "rmatmat") else (self.A.T @ X.conj()).conj()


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


def once(
    A: Any, label: str, rank: Any, effort: int, variant: Row, rng: np.random.Generator
) -> tuple[hodlr.HODLR, Row]:
    """The effort is 1/beta for the paper's methods, and the budget for the others."""
    if label in PEELING:
        H, row = peel(A, label, rank, 1 / effort, rng)
        return H, {**row, "effort": effort, "variant": "{}"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hodlr.AccuracyWarning)  # the row records it
        H = MODULES[label].build(counted := Counted(A), rank, effort, rng, **variant)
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
) -> Iterator[Row]:
    """The method's best variant is chosen on trials of its own, which are not reported."""
    options = variants(label, A.shape[0], rank, effort)

    def tuned(variant: Row) -> float:
        return error(
            once(A, label, rank, effort, variant, rng_for(*name, label, effort, "tuning"))[0]
        )

    for best in sorted(options, key=tuned)[:1] if len(options) > 1 else options:
        for trial in range(count):
            H, row = once(A, label, rank, effort, best, rng_for(*name, label, effort, trial))
            yield {**row, "trial": trial, "error": error(H)}


def to_tolerances(
    A: Any, label: str, rtols: list[float], rng_of: Callable[[float], np.random.Generator]
) -> Iterator[tuple[float, Any, int]]:
    """Each tolerance with its result and products; nothing if the method cannot aim at one."""
    module, falling = MODULES[label], sorted(rtols, reverse=True)
    if hasattr(module, "within_each"):
        results = module.within_each(counted := Counted(A), falling, rng_of(falling[-1]))
        for rtol, H in zip(falling, results, strict=True):
            yield rtol, H, counted.products
    elif hasattr(module, "within"):
        for rtol in falling:
            H = module.within(counted := Counted(A), rtol, rng_of(rtol))
            yield rtol, H, counted.products
