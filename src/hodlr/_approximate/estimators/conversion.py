"""The HODLR form of a matrix whose products are free: peeling, at ranks that it finds itself."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..._core.blocks import adj, norm, orth
from ..._core.checks import Array
from ..._core.operator import chunks
from ..._core.tree import Tree, identities
from ..._matrix.expansion import Expansion, Level
from ...sketches import gaussian

OVERSAMPLING, EXTRA = 1.2, 3  # a rank r is trusted if it was found with 1.2 r + 3 columns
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
        x, y = x.reshape(self.tree.size, -1), np.empty(x.shape, x.dtype)
        flat = y.reshape(x.shape)
        for columns in chunks(*x.shape):
            part = np.ascontiguousarray(x[:, columns])
            image = self.tree.pad(self.product(self.tree.unpad(part), adjoint))
            for level in self.levels:
                image -= level.product(part, adjoint)
            flat[:, columns] = image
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
        while (columns := min(_trusted(needed), mask.shape[1])) > Q.shape[2]:
            found = Q.shape[2]
            columns = min(max(columns, math.ceil(1.5 * found)), mask.shape[1])
            G = gaussian((*mask.shape, columns - found), dtype=dtype, rng=rng)
            samples = np.concatenate([Q, rest.blocks_times(G, False)], axis=2)
            new = orth(samples, mask)[:, :, found:]
            Q = np.concatenate([Q, new], axis=2)
            V = np.concatenate([V, rest.blocks_times(new, True)], axis=2)
            W, s, Uh = np.linalg.svd(V, full_matrices=False)
            tails = _tails(s)
            tail = math.hypot(dropped, tails[min(rank, columns)]) if rank else 0
            allowed = max(accuracy, TRIFLE * tail) / math.sqrt(tree.levels)
            needed = int(np.count_nonzero(tails > allowed / 2))
        kept = max(1, int(np.count_nonzero(tails > allowed / 4)))
        U, dropped = Q @ adj(Uh[:, :kept]), tail
        rest.levels.append(Level.of_svd(tree, U, s[:, :kept], W[:, :, :kept].copy(), hermitian))

    units = identities(tree, len(rest.levels), dtype)
    return Expansion.on(tree, tree, rest.levels, rest.times(units) @ adj(units), hermitian)


def _trusted(rank: int) -> int:
    return math.ceil(OVERSAMPLING * rank) + EXTRA
