"""What a report still says after an operation on H, which stands for the same operation on A."""

import math
from dataclasses import replace

import numpy as np

from .._core.blocks import norm, siblings
from .._core.checks import Array
from .._core.factors import Factors
from .._core.tree import Tree
from .report import Report, Scales

ROUNDINGS = 8  # in units of eps: more than a complex multiple of two factors can lose


def multiple(report: Report, c: float) -> Report:
    """The report of a multiple of absolute value c, in exact arithmetic."""

    def times(size: float | None) -> float | None:
        if size is None:
            return None
        return c * size if c else 0.0  # even if the size is infinite

    return replace(
        report,
        estimated_error=times(report.estimated_error),
        estimated_norm=times(report.estimated_norm),
        error_bound=times(report.error_bound),
    )


def total(a: Report, b: Report) -> Report:
    """The report of a sum. It has no bounds, since the chances that the two fail would add up."""
    plain, error = a.norm == b.norm == "frobenius", None
    if plain and a.estimated_error is not None and b.estimated_error is not None:
        error = a.estimated_error + b.estimated_error
    return Report(
        "sum",
        a.matvecs + b.matvecs,
        a.rmatvecs + b.rmatvecs,
        estimated_error=error,
        converged=False if False in (a.converged, b.converged) else a.converged and b.converged,
        norm="frobenius" if plain else "equilibrated",
    )


def truncated(report: Report, loss: float) -> Report:
    """The report of a truncation that changes H by `loss` in its norm."""
    known = report.estimated_error
    error = None if known is None else math.hypot(known, loss)
    return replace(report, estimated_error=error, optimality=None, error_bound=None)


def rounded(
    report: Report, tree: Tree, scales: Scales | None, leaves: Array, factors: Factors | None = None
) -> Report:
    """The report after every entry of these leaves and factors has been rounded.

    No ratio to the optimum survives that, since the optimum's error may be smaller than round-off.
    """
    if report.error_bound is None or (report.norm == "equilibrated" and scales is None):
        return replace(report, optimality=None, error_bound=None)
    limits = np.finfo(leaves.dtype)
    rows, columns = (tree.pad(x) for x in scales or np.ones((2, tree.n)))
    nodes = len(leaves)
    size = norm(rows.reshape(nodes, -1, 1) * leaves * columns.reshape(nodes, 1, -1))
    size += float(limits.tiny) * norm(rows) * norm(columns)  # any entry may underflow
    if factors is not None:
        size += _off_diagonal_size(factors, rows, columns)
    bound = report.error_bound + ROUNDINGS * float(limits.eps) * float(size)
    return replace(report, optimality=None, error_bound=bound)


def _off_diagonal_size(factors: Factors, rows: Array, columns: Array) -> float:
    """At least the norm of the blocks ``|U| |V|^T``, in which nothing cancels."""
    left, right = rows[:, None] * factors.left, columns[:, None] * factors.right
    scaled, blocks = Factors(left, right, factors.ranks), [np.zeros(1)]
    for level in range(1, len(factors.ranks) + 1):
        U, V = (norm(x, axis=1) for x in scaled.level(level))  # (nodes, rank)
        blocks.append(np.vecdot(U, siblings(V)))
    return float(norm(np.concatenate(blocks)))
