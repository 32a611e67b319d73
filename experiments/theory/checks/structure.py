"""Exact properties of peeling, and what perforation does to the noise."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.linalg import norm

import hodlr
from experiments.measurement import ALWAYS_BELOW, ALWAYS_EQUAL, MEAN_EQUAL, Measurement
from experiments.problems import synthetic
from experiments.problems.base import Array, operator
from hodlr import bounds, sketches

Rng = np.random.Generator
ALGORITHMS: dict[str, Any] = {
    "nystrom_peel": (hodlr.nystrom_peel, bounds.nystrom_products),
    "rsvd_peel": (hodlr.rsvd_peel, bounds.rsvd_products),
}


def recorded(A: Array) -> tuple[Any, tuple[list[Array], list[Array]]]:
    """An operator, and the lists that its forward and its adjoint queries go into."""
    queries: tuple[list[Array], list[Array]] = [], []

    def product(X: Array, adjoint: bool) -> Array:
        queries[adjoint].append(X.copy())
        return (A.T if adjoint else A) @ X

    return operator(len(A), lambda X: product(X, False), lambda X: product(X, True)), queries


def _setting(name: str, rng: Rng) -> tuple[int, int, dict[str, int]]:
    n, rank, t_right, t_left = (int(x) for x in rng.integers([20, 1, 1, 1], [100, 5, 4, 4]))
    sizes = {"s_right": rank + 3, "t_right": t_right, "t_left": t_left}
    return n, rank, {**sizes, "s_left": 2 * rank + 8} if name == "nystrom_peel" else sizes


def exact_recovery(trials: int, rng: Rng) -> Iterator[Measurement]:
    for name, (peel, _) in ALGORITHMS.items():
        errors = np.zeros(trials)
        for i in range(trials):
            n, rank, sizes = _setting(name, rng)
            A = synthetic.exact(n, rank, rng)
            errors[i] = norm(A - peel(A, rank, **sizes, rng=rng).toarray()) / norm(A)
        yield Measurement("exact recovery", name, ALWAYS_BELOW, 1e-10, errors)


def product_counts(trials: int, rng: Rng) -> Iterator[Measurement]:
    for name, (peel, formula) in ALGORITHMS.items():
        stated, counted = [], []
        for _ in range(trials):
            n, rank, sizes = _setting(name, rng)
            A, queries = recorded(rng.standard_normal((n, n)))
            peel(A, rank, **sizes, rng=rng)
            stated += formula(n, rank, **sizes)
            counted += [np.hstack(side).shape[1] for side in queries]
        yield Measurement("product counts", name, ALWAYS_EQUAL, np.array(stated), np.array(counted))


def non_adaptivity(trials: int, rng: Rng, name: str = "nystrom_peel") -> Iterator[Measurement]:
    """The share of query entries that are the same for two unrelated matrices."""
    shares = np.zeros(trials)
    for i in range(trials):
        (n, rank, sizes), seed, asked = _setting(name, rng), rng.integers(2**63), []
        for A, queries in map(recorded, rng.standard_normal((2, n, n))):
            ALGORITHMS[name][0](A, rank, **sizes, rng=seed)
            asked.append(np.hstack(queries[0] + queries[1]))
        shares[i] = np.mean(asked[0] == asked[1])
    yield Measurement("non-adaptivity", name, ALWAYS_EQUAL, 1, shares)


def perforation(trials: int, rng: Rng) -> Iterator[Measurement]:
    """The noise that block 0 of a sketch meets is 1/t of what the other even blocks hold.

    One of them holds most of it, so that no fixed assignment to buckets gets this right.
    """
    blocks, rows, s = 16, 4, 8
    weights = np.where(np.arange(blocks) == 4, 5.0, 1.0) * (np.arange(blocks) > 0)
    block_row = rng.standard_normal((rows, blocks * rows)) * np.repeat(weights, rows)
    even = norm(block_row.reshape(rows, blocks, rows)[:, ::2]) ** 2
    for t in (1, 2, 8):
        samples = np.zeros(trials)
        for i in range(trials):
            sketch = sketches.perforated_gaussian(blocks * rows, blocks, s, t, rng=rng)
            own = np.hsplit(sketch.toarray(), sketch.groups)[sketch.group[0]]
            samples[i] = norm(block_row @ own) ** 2 / s
        yield Measurement("perforation", f"t = {t}", MEAN_EQUAL, even / t, samples)
