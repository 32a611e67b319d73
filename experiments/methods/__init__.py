"""The paper's four methods, and `approximate`. `catalog` adds every other file of this package."""

import math
import warnings
from typing import Any

import numpy as np

import hodlr
from hodlr.bounds import SketchSizes

from ..api import Row

PEELING = ("GN1", "GN2", "RSVD1", "RSVD2")
FIT, HERMITIAN_FIT = "approximate", "approximate, Hermitian"


def _floor(value: float) -> int:
    return math.floor(value * (1 + 1e-12))  # 1 / 0.05**2 is 399.99999999999994


def sizes(method: str, rank: int, beta: float) -> SketchSizes:
    t = _floor(1 / beta) if method.endswith("2") else 1
    if method.startswith("GN"):
        return SketchSizes(_floor(rank / beta), t, _floor(rank / beta**2), 1)
    return SketchSizes(_floor(rank / beta), t, None, t)


def peel(
    A: Any, method: str, rank: int, beta: float, rng: np.random.Generator, truncate: bool = True
) -> tuple[hodlr.HODLR, Row]:
    """The approximation, and the columns that describe how it was made."""
    chosen = sizes(method, rank, beta)
    algorithm: Any = hodlr.nystrom_peel if method.startswith("GN") else hodlr.rsvd_peel
    H = algorithm(A, rank, **chosen.arguments(), truncate=truncate, rng=rng)
    settings = {"method": method, "beta": beta, "truncate": truncate, **chosen._asdict()}
    return H, {**_counts(H, rank), **settings}


def fit(
    A: Any,
    method: str,
    rank: int | None,
    rng: np.random.Generator,
    points: Any = None,
    **options: Any,
) -> tuple[hodlr.HODLR, Row]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hodlr.AccuracyWarning)  # the row records it
        hermitian = method == HERMITIAN_FIT
        H = hodlr.approximate(A, rank, hermitian=hermitian, points=points, rng=rng, **options)
    report = H.report
    return H, {
        **_counts(H, rank),
        "method": method,
        **options,
        "strategy": report.method,
        "converged": report.converged,
        "sweeps": report.sweeps,
        "estimated_error": report.estimated_error,
        "optimality": report.optimality,
    }


def spend(
    A: Any, method: str, rank: int, effort: int, rng: np.random.Generator
) -> tuple[hodlr.HODLR, Row]:
    """Run any method. The effort is 1/beta for peeling, and the budget for `approximate`."""
    if method in PEELING:
        H, row = peel(A, method, rank, 1 / effort, rng)
    else:
        H, row = fit(A, method, rank, rng, budget=effort)
    return H, {**row, "effort": effort}


def _counts(H: hodlr.HODLR, rank: int | None) -> Row:
    report = H.report
    return {
        "n": H.shape[0],
        "k": rank,
        "matvecs": report.matvecs,
        "rmatvecs": report.rmatvecs,
        "products": report.products,
    }
