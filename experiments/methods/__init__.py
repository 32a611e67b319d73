"""The paper's four methods. `catalog` adds every other file of this package."""

from typing import Any

import numpy as np

import hodlr

from ..api import Row
from . import added

PEELING = ("GN1", "GN2", "RSVD1", "RSVD2")
APPROXIMATE, APPROXIMATE_HERMITIAN = "approximate", "approximate, Hermitian"
sizes = hodlr.bounds.preset_sizes


def peel(
    A: Any, method: str, rank: int, beta: float, rng: np.random.Generator, truncate: bool = True
) -> tuple[hodlr.HODLR, Row]:
    """The approximation, and the columns that describe how it was made.

    The method is one of `PEELING`, or one that the config has added.
    """
    if method not in PEELING:
        return added.peel(A, method, rank, beta, rng)
    algorithm: Any = hodlr.nystrom_peel if method.startswith("GN") else hodlr.rsvd_peel
    H = algorithm(A, rank, beta=beta, perforate=method.endswith("2"), truncate=truncate, rng=rng)
    settings = {"method": method, "beta": beta, "truncate": truncate}
    return H, {**counts(H, rank), **settings, **sizes(method, rank, beta)._asdict()}


def counts(H: hodlr.HODLR, rank: int | None) -> Row:
    """The columns that every method's row has."""
    report = H.report
    return {
        "n": H.shape[0],
        "k": rank,
        "matvecs": report.matvecs,
        "rmatvecs": report.rmatvecs,
        "products": report.products,
    }
