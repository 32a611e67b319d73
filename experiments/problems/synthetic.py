"""Random matrices: exactly HODLR, HODLR with white noise, and Wishart."""

import numpy as np

import hodlr

from .base import Array, nodes

NOISE = 1e-2  # beside entries of variance 1


def exact(n: int, rank: int, rng: np.random.Generator) -> Array:
    """Gaussian leaves, and blocks that are products of two Gaussian factors."""
    tree, A = hodlr.Tree(n, rank), rng.standard_normal((n, n))
    for level in range(1, tree.levels + 1):
        U, V = rng.standard_normal((2, n, rank)) / rank**0.25
        parts = nodes(tree, level)
        for j, rows in enumerate(parts):
            A[rows, parts[j ^ 1]] = U[rows] @ V[parts[j ^ 1]].T
    return A


def noisy(n: int, rank: int, rng: np.random.Generator, noise: float = NOISE) -> Array:
    return exact(n, rank, rng) + noise * rng.standard_normal((n, n))


def wishart(n: int, rng: np.random.Generator) -> Array:
    G = rng.standard_normal((n, n))
    return G @ G.T
