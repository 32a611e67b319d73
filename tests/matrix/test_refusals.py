"""Work that cannot fit in memory is refused, and work that can is not."""

import tracemalloc

import numpy as np
import pytest

import hodlr
from hodlr._core import checks
from hodlr._core.factors import Factors
from tests.helpers import random


def matrix(rng, n, rank, leaf_size, singular_leaves=False):
    tree = hodlr.Tree(n, leaf_size)
    U = random(rng, (n, rank * tree.levels)) / n
    leaves = np.tile(np.eye(leaf_size), (2**tree.levels, 1, 1))
    leaves[0, 0, 0] = 0 if singular_leaves else 1
    factors = Factors(U, U, (rank,) * tree.levels)
    return hodlr.HODLR(tree, factors, leaves, hodlr.Report("given"), hermitian=True)


def factored(H):
    H.slogdet()
    return H.inverse()


THIN, LEAFY, SMALL = (1024, 6, 8), (1024, 1, 64), (128, 2, 8)
# What the message names: how to prepare, and the work.
WORK = {
    "the factorization": (lambda H: H, hodlr.HODLR.slogdet),
    "the stable factorization": (lambda H: H, hodlr.HODLR.slogdet),
    "the symmetric factor": (lambda H: H, hodlr.HODLR.symmetric_factor),
    "the truncation": (lambda H: H, lambda H: H.truncate(1)),
    "the inverse's diagonal": (factored, lambda inverse: inverse.diagonal()),
    "a dense matrix": (lambda H: H, hodlr.HODLR.toarray),
    "the dense SVD": (hodlr.HODLR.toarray, lambda A: hodlr.best_approximation(A, 2)),
}


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("the factorization", THIN),
        ("the factorization", LEAFY),
        ("the stable factorization", THIN),
        ("the symmetric factor", THIN),
        ("the symmetric factor", LEAFY),
        ("the truncation", THIN),
        ("the truncation", LEAFY),
        ("the inverse's diagonal", (2048, 1, 4)),
        ("a dense matrix", SMALL),
        ("the dense SVD", SMALL),
    ],
)
def test_estimates_are_between_two_thirds_and_four_times_the_peak(rng, monkeypatch, name, shape):
    (prepare, work), singular = WORK[name], "stable" in name or "inverse" in name
    refused, allowed, measured = (prepare(matrix(rng, *shape, singular)) for _ in range(3))
    tracemalloc.start()
    try:
        work(measured)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    monkeypatch.setattr(checks, "memory_limit", lambda: 4 * peak)
    work(allowed)
    monkeypatch.setattr(checks, "memory_limit", lambda: peak / 1.5)
    with pytest.raises(MemoryError, match=name):
        work(refused)
