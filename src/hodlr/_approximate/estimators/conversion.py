"""The HODLR form of a matrix whose products are free: peeling, at ranks that it finds itself."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..._core.blocks import adj, norm, orth
from ..._core.checks import Array
from ..._core.tree import Tree, identities
from ..._matrix.expansion import Expansion, Level
from ...sketches import gaussian

COLUMNS = 32  # in one product
GROWTH = 1.4  # of a basis that misses too much
WITNESSES = 3  # the newest samples, which show what the earlier ones have missed
TRIFLE = 0.006  # of the error of a truncation, to which it then adds about 0.001%


@dataclass
class _Remainder:
    """The matrix, less the levels that have been found."""

    product: Callable[[Array, bool], Array]
    tree: Tree
    hermitian: bool
    levels: list[Level] = field(default_factory=list)

    def times(self, x: Array, adjoint: bool = False) -> Array:
        """For a stack with a block of rows for each node."""
        y = np.empty(x.shape, x.dtype)
        for start in range(0, x.shape[2], COLUMNS):
            part = x[:, :, start : start + COLUMNS].reshape(self.tree.size, -1)
            image = self.tree.pad(self.product(self.tree.unpad(part), adjoint))
            for level in self.levels:
                image -= level.product(part, adjoint)
            y[:, :, start : start + COLUMNS] = image.reshape(*x.shape[:2], -1)
        return y

    def blocks_times(self, x: Array, adjoint: bool) -> Array:
        """Each block of the next level, or its adjoint, times its own block of x.

        Blocks are listed by the node of their rows, and if Hermitian only for the even nodes.
        """
        lanes = 1 if self.hermitian else 2
        result = np.empty(x.shape, x.dtype)
        for lane in range(lanes):
            target, source = (1 - lane, lane) if adjoint else (lane, 1 - lane)
            spread = np.zeros((2 * len(x) // lanes, *x.shape[1:]), x.dtype)
            spread[source::2] = x[lane::lanes]
            result[lane::lanes] = self.times(spread, adjoint)[target::2]
        return result


def _tails(s: Array) -> Array:
    """Entry r is the norm of what truncating a level to rank r drops."""
    return np.hypot.accumulate(np.append(0, norm(s, axis=0)[::-1]))[::-1]


def to_hodlr(
    product: Callable[[Array, bool], Array],
    tree: Tree,
    dtype: np.dtype,
    hermitian: bool,
    accuracy: float,
    rank: int | None,
    rng: np.random.Generator,
) -> Expansion:
    """To about `accuracy`, or to a trifle beside what a truncation to `rank` would drop."""
    rest, needed, dropped = _Remainder(product, tree, hermitian), 4, 0.0
    # Once blocks are hardly wider than their rank, it is cheaper to read them.
    while (depth := len(rest.levels)) < tree.levels and tree.width(depth) > 4 * needed:
        mask = tree.mask(depth + 1)[:: 2 if hermitian else 1]
        Q = V = np.zeros((*mask.shape, 0), dtype)  # a block is about Q V^H
        columns, missed, allowed = needed + WITNESSES, math.inf, 0.0
        while missed > allowed and (found := Q.shape[2]) < mask.shape[1]:
            G = gaussian((*mask.shape, min(columns, mask.shape[1]) - found), dtype=dtype, rng=rng)
            samples = rest.blocks_times(G, False)
            new = orth(np.concatenate([Q, samples], axis=2), mask)[:, :, found:]
            missed = norm(adj(new[:, :, -WITNESSES:]) @ samples[:, :, -WITNESSES:]) / WITNESSES**0.5
            Q = np.concatenate([Q, new], axis=2)
            V = np.concatenate([V, rest.blocks_times(new, True)], axis=2)
            tail = math.hypot(dropped, norm(np.linalg.svdvals(V)[:, rank:])) if rank else 0
            # Each level can take up all that those above it have missed, and so double it.
            allowed = max(accuracy, TRIFLE * tail) * 2 ** ((depth - tree.levels) / 2)
            columns = math.ceil(GROWTH * columns)
        W, s, Uh = np.linalg.svd(V, full_matrices=False)
        needed = max(1, int(np.count_nonzero(_tails(s) > allowed / 2)))
        U, dropped = Q @ adj(Uh[:, :needed]), tail
        rest.levels.append(Level.of_svd(tree, U, s[:, :needed], W[:, :, :needed].copy(), hermitian))

    units = identities(tree, len(rest.levels), dtype)
    return Expansion.on(tree, tree, rest.levels, rest.times(units) @ adj(units), hermitian)
