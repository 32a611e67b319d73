"""The same matrix on a tree with larger leaves, exactly, so that two can be added."""

import numpy as np

from .._core.blocks import adj, siblings
from .._core.checks import Array
from .._core.factors import Factors
from .._core.tree import Tree


def refines(fine: Tree, coarse: Tree) -> bool:
    """Whether the leaves of `coarse` are nodes of `fine`, whatever the order within them."""
    if fine.levels < coarse.levels:
        return False
    nodes, leaves = (tree.slots // (tree.size >> coarse.levels) for tree in (fine, coarse))
    return np.array_equal(nodes, leaves)


def coarsened(
    fine: Tree, coarse: Tree, factors: Factors, leaves: Array, hermitian: bool
) -> tuple[Factors, Array]:
    """Multiply out the levels that `coarse` lacks, and move the rows to its layout."""
    for level in range(fine.levels, coarse.levels, -1):
        U, V = factors.level(level)
        off = U @ adj(siblings(V))
        upper = off[::2]
        lower = adj(upper) if hermitian else off[1::2]
        leaves = np.block([[leaves[::2], upper], [lower, leaves[1::2]]])
    nodes, mask = len(leaves), coarse.mask(coarse.levels)
    rows = coarse.pad(fine.slots % leaves.shape[1]).reshape(nodes, -1)  # within each old block
    leaves = leaves[np.arange(nodes)[:, None, None], rows[:, :, None], rows[:, None, :]]
    ranks = factors.ranks[: coarse.levels]
    left, right = (
        coarse.pad(fine.unpad(x[:, : sum(ranks)])) for x in (factors.left, factors.right)
    )
    return Factors(left, right, ranks), np.where(mask[:, :, None] & mask[:, None, :], leaves, 0)
