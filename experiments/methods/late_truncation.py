"""Peeling as practical codes do it: no truncation on the way, large leaves, one truncation last."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import hodlr

from ..api import Row

LABEL = "late-truncated peeling"
TRIED = 3  # sizes of leaf


def budgets(listed: list[int]) -> list[int]:
    """It needs more products than the others to show its best."""
    return [*listed, 3 * max(listed) // 2, 2 * max(listed)]


def variants(n: int, rank: int | None, budget: int) -> Iterator[Row]:
    """The sizes of leaf that leave the widest sketches."""
    tree = hodlr.Tree(n, rank or 1)
    widths = {
        tree.width(level): (budget - tree.width(level)) // (4 * level)
        for level in range(1, tree.levels + 1)
    }
    for leaf_size in sorted(widths, key=widths.__getitem__, reverse=True)[:TRIED]:
        if widths[leaf_size] >= (rank or 1):
            yield {"leaf_size": leaf_size, "s_right": widths[leaf_size]}


def build(
    A: Any, rank: int | None, budget: int, rng: np.random.Generator, leaf_size: int, s_right: int
) -> hodlr.HODLR:
    H = hodlr.rsvd_peel(A, s_right, s_right=s_right, leaf_size=leaf_size, rng=rng)
    return H.truncate(rank, leaf_size=rank) if rank else H
