"""The constructions behind the two lower bounds."""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm
from scipy.linalg import null_space

import hodlr
from experiments.measurement import ALWAYS_BELOW, Measurement
from experiments.problems import synthetic
from experiments.problems.base import Array, nodes

Rng = np.random.Generator


def twins(rank: int, right: Array, left: Array, rng: Rng) -> tuple[Array, Array]:
    """Two HODLR(rank) matrices a distance 1 apart, with equal ``A @ right`` and ``A.T @ left``.

    Both come from a linear family: the leaves and the first columns of each block are free.
    """
    n, tree = len(right), hodlr.Tree(len(right), rank)
    free = np.zeros((n, n), bool)
    for leaf in nodes(tree, tree.levels):
        free[leaf, leaf] = True
    for level in range(1, tree.levels + 1):
        parts = nodes(tree, level)
        for j, rows in enumerate(parts):
            free[rows, parts[j ^ 1]][:, :rank] = True
    answers = np.vstack([np.kron(np.eye(n), right.T), np.kron(left.T, np.eye(n))])
    unseen = null_space(answers[:, free.ravel()])
    if not unseen.size:
        raise ValueError("these queries determine every matrix of the family")
    first, difference = free * rng.standard_normal((n, n)) / n, np.zeros((n, n))
    difference[free] = unseen[:, 0]
    return first, first + difference


def indistinguishable(trials: int, rng: Rng) -> Iterator[Measurement]:
    """How far the twins' answers differ, or either is from HODLR, beside their distance."""
    for n, rank in [(32, 1), (32, 2), (48, 3)]:
        count, defects = hodlr.bounds.lower_bound(n, rank) - 1, np.zeros(trials)
        for i in range(trials):
            right, left = np.hsplit(rng.standard_normal((n, count)), [rng.integers(count + 1)])
            A, B = twins(rank, right, left, rng)
            outside = [norm(X - hodlr.best_approximation(X, rank).toarray()) for X in (A, B)]
            defects[i] = np.max([norm((A - B) @ right), norm((A - B).T @ left), *outside]) / norm(
                A - B
            )
        case = f"n = {n}, k = {rank}, {count} queries"
        yield Measurement("thm:hodlr_lower_bound", case, ALWAYS_BELOW, 1e-12, defects)


def reduction(trials: int, rng: Rng) -> Iterator[Measurement]:
    """The diagonal blocks of a (1 + eps)-optimal HODLR matrix are (1 + eps)-optimal themselves."""
    n, rank = 64, 2
    pattern = np.kron(np.eye(n // (2 * rank)), np.ones((2 * rank, 2 * rank)))
    errors, limits = np.zeros((2, trials))
    for i in range(trials):
        A, inverse = synthetic.wishart(n, rng), int(rng.integers(2, 9))
        H = hodlr.nystrom_peel(A, rank, s_right=rank * inverse, s_left=rank * inverse**2, rng=rng)
        factor = norm(A - H.toarray()) / norm(A - hodlr.best_approximation(A, rank).toarray())
        errors[i], limits[i] = norm(A - pattern * H.toarray()), factor * norm(A - pattern * A)
    yield Measurement(
        "thm:lower_bound_inexact", "Wishart, n = 64, k = 2", ALWAYS_BELOW, limits, errors
    )
