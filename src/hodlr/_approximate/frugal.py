"""Peeling with as few products as it can take, for budgets too small for the fit."""

import numpy as np

from .._core.blocks import adj
from .._core.checks import Array
from .._core.factors import Factors
from .._core.operator import Operator
from .._core.tree import Tree, identities
from .._peeling.algorithms import range_basis
from .._peeling.residual import Residual
from ..sketches import BlockSketch


def cheapest(tree: Tree, width: int, hermitian: bool) -> tuple[int, int]:
    """The fewest products that peeling at this width takes, and the depth where it stops."""
    per_level = width * (2 if hermitian else 4)
    return min((per_level * depth + tree.width(depth), depth) for depth in range(tree.levels + 1))


def frugal_peel(
    A: Operator, tree: Tree, rank: int, budget: int, hermitian: bool, rng: np.random.Generator
) -> tuple[Factors, Array]:
    """`rsvd_peel` without truncation, down to the level where reading the rest is cheaper."""
    width = rank
    while width < tree.n and cheapest(tree, width + 1, hermitian)[0] <= budget:
        width += 1
    depth = cheapest(tree, width, hermitian)[1]
    residual = Residual(A, tree, [width] * depth)
    for level in range(1, depth + 1):
        Omega, buckets = residual.draw(level, width, 1, rng), np.zeros(2**level, int)
        # Of a Hermitian matrix, only the blocks in the odd nodes' rows are needed.
        Q = range_basis(residual, Omega, level, only=0 if hermitian else None)
        V = residual.sample(BlockSketch(Q, buckets, 1), not hermitian, 1 if hermitian else None)
        if hermitian:
            Q[::2], V[::2] = V[1::2], Q[1::2]
        residual.peel(Q, V)
    eye = identities(tree, depth, A.dtype)
    columns = residual.sample(BlockSketch(eye, np.zeros(2**depth, int), 1, perforated=False))
    return residual.factors, columns @ adj(eye)
