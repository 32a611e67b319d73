"""The theorems about peeling, at sketch sizes that meet their own constants."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.linalg import norm

import hodlr
from experiments.api import rng_for
from experiments.measurement import (
    ALWAYS_EQUAL,
    MEAN_BELOW,
    MOSTLY_BELOW,
    Measurement,
    trivial_error,
)
from experiments.problems import catalog, synthetic
from experiments.problems.base import Array, entries_of, level_errors, level_optima, nodes
from hodlr import bounds

RANK, BETA = 1, 0.9
SHARPER = "our bound"  # which implies the main theorem's at its sizes, and rejects narrow sketches

Method = Callable[..., hodlr.HODLR]

rsvd: Method = partial(hodlr.rsvd_peel, rank=RANK, **bounds.rsvd_sizes(RANK, BETA).arguments())  # type: ignore[arg-type]


def nystrom(A: Any, rank: int = RANK, beta: float = BETA, **options: Any) -> hodlr.HODLR:
    return hodlr.nystrom_peel(A, rank, **bounds.nystrom_sizes(rank, beta)._asdict(), **options)


def _round_off(A: Array) -> float:
    """Added to squared bounds, some of which are zero in exact arithmetic."""
    return float(1e-13 * norm(A)) ** 2


def matrix(name: str, n: int, rank: int = RANK) -> Array:
    """A problem, or "faint": of full rank, yet so near to HODLR that no trivial answer will do."""
    if name != "faint":
        return catalog.matrix(name, n, rank)
    return synthetic.noisy(n, rank, rng_for("matrix", name, n), synthetic.NOISE / 100)


def total_error(
    theorem: str,
    A: Array,
    case: str,
    results: list[hodlr.HODLR],
    factor: Callable[[float, int], float] = bounds.expected_error_factor,
    rank: int = RANK,
    beta: float = BETA,
) -> Measurement:
    tree, sizes = results[0].tree, bounds.rsvd_sizes if "RSVD" in theorem else bounds.nystrom_sizes
    limit = factor(beta, tree.levels) * level_optima(entries_of(A), len(A), [rank]).sum()
    errors = np.array([norm(A - H.toarray()) ** 2 for H in results])
    trivial = trivial_error(A) ** 2
    sketched = sum(
        tree.width(level + 1) > sizes(rank, beta).s_right for level in range(tree.levels)
    )
    return Measurement(theorem, case, MEAN_BELOW, limit, errors, trivial / limit, sketched)


def _blocks(
    A: Array, H: hodlr.HODLR, rank: int = RANK, beta: float = BETA
) -> Iterator[tuple[float, float]]:
    """Each block's squared error, and its bound given the levels that came before it."""
    residual, dense = A.copy(), H.toarray()
    for level in range(1, H.tree.levels + 1):
        parts = nodes(H.tree, level)
        squares = np.array([[norm(residual[i, j]) ** 2 for j in parts] for i in parts])
        for j, columns in enumerate(parts):
            rows, others = parts[j ^ 1], np.arange(len(parts)) // 2 != j // 2
            tail = norm(np.linalg.svdvals(A[rows, columns])[rank:])
            noises = squares[j ^ 1, others].sum() ** 0.5, squares[others, j].sum() ** 0.5
            residual[rows, columns] -= dense[rows, columns]
            yield (
                float(norm(residual[rows, columns]) ** 2),
                bounds.block_bound(beta, float(tail), *noises),
            )
    for leaf in nodes(H.tree, H.tree.levels):
        error = float(norm(A[leaf, leaf] - dense[leaf, leaf]) ** 2)
        residual[leaf, leaf] = 0
        yield error, beta * float(norm(residual[:, leaf]) ** 2)


def closest_to_failing(theorem: str, case: str, predicted: Array, measured: Array) -> Measurement:
    """Of several bounds (columns) on means over trials (rows), the one closest to failing."""
    each = [
        Measurement(theorem, case, MEAN_BELOW, *pair)
        for pair in zip(predicted.T, measured.T, strict=True)
    ]
    return max(each, key=lambda one: (not one.holds, one.ratios.mean()))


def nystrom_guarantees(
    A: Array, case: str, results: list[hodlr.HODLR], rank: int = RANK, beta: float = BETA
) -> Iterator[Measurement]:
    total = total_error("thm:main_full", A, case, results, rank=rank, beta=beta)
    yield total
    levels, optima = results[0].tree.levels, level_optima(entries_of(A), len(A), [rank])[0]
    likely = bounds.likely_error_factor(beta, levels) * optima.sum()
    yield Measurement(
        "thm:main",
        case,
        MOSTLY_BELOW,
        likely,
        total.measured,
        float(total.trivial * total.predicted / likely),
        total.sketched,
    )

    sizes = bounds.nystrom_sizes(rank, beta).arguments()
    sharper = bounds.nystrom_error_factor(len(A), rank, **sizes) * optima.sum()
    trivial = float(total.trivial * total.predicted / sharper)
    yield Measurement(SHARPER, case, MEAN_BELOW, sharper, total.measured, trivial, total.sketched)

    errors, limits = np.transpose([list(_blocks(A, H, rank, beta)) for H in results], (2, 0, 1))
    limits += _round_off(A)
    yield closest_to_failing("thm:level_l_gurantee", f"{case}, worst block", limits, errors)

    errors = np.array([level_errors(entries_of(A), H) for H in results])
    yield Measurement("split by level", case, ALWAYS_EQUAL, total.measured, errors.sum(axis=1))
    # The induction in the proof of the main theorem; the leaves count as one more level.
    optima = np.append(optima, 0)
    limits = optima + beta * (1 + beta) ** np.arange(levels + 1) * optima.cumsum()
    limits = np.tile(limits, (len(errors), 1))
    yield closest_to_failing("error of a level", f"{case}, worst level", limits, errors)
