"""The off-diagonal part of a HODLR matrix, and products with it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy.sparse
from numpy.typing import DTypeLike

from ._blocks import adj, by_node, siblings
from ._checks import Array
from ._operator import chunks
from .sketches import BlockSketch

SLAB_ENTRIES = 2**16  # temporaries of this size stay in cache


@dataclass(frozen=True)
class Factors:
    """The low-rank factors of all levels, side by side, in the tree's padded layout.

    With ``U, V = level(l)``, the block in the rows of node j and the columns of its sibling
    is ``U[j] @ V[j ^ 1]^H``. Side by side, several levels go through one matrix product.
    """

    left: Array  # (padded rows, sum of ranks)
    right: Array  # the same shape
    ranks: tuple[int, ...]  # of levels 1, 2, ...

    @classmethod
    def zeros(cls, rows: int, ranks: Sequence[int], dtype: DTypeLike) -> Self:
        shape = rows, sum(ranks)
        return cls(np.zeros(shape, dtype), np.zeros(shape, dtype), tuple(ranks))

    def columns(self, level: int) -> slice:
        return slice(sum(self.ranks[: level - 1]), sum(self.ranks[:level]))

    def level(self, level: int) -> tuple[Array, Array]:
        """Views of shape ``(nodes, rows, rank)``."""
        columns = self.columns(level)
        return by_node(self.left[:, columns], 2**level), by_node(self.right[:, columns], 2**level)

    def store(self, level: int, U: Array, V: Array) -> None:
        """Set the block in the rows of node j to ``U[j] @ V[j]^H``."""
        left, right = self.level(level)
        left[:], right[:] = U, siblings(V)

    def adjoint(self) -> "Factors":
        return Factors(self.right, self.left, self.ranks)

    def astype(self, dtype: DTypeLike) -> "Factors":
        left, right = (x.astype(dtype, copy=False) for x in (self.left, self.right))
        return Factors(left, right, self.ranks)

    def product(self, leaves: Array, x: Array) -> Array:
        """The matrix with these levels and these diagonal blocks, times `x`."""
        y = (leaves @ by_node(x, len(leaves))).reshape(x.shape)
        self._subtract(y, -x.astype(y.dtype, copy=False), len(self.ranks), lanes=1, rows=len(x))
        return y

    def subtract_from(self, sample: Array, sketch: BlockSketch, depth: int) -> None:
        """Take levels 1 to `depth` out of ``sample[j] = (A @ sketch)[i, sketch.group[j]]``.

        Block row i is j's sibling if the sketch is perforated, and j itself if not. No zero
        block of the sketch is touched, and no other block of the product is formed.
        """
        nodes, rows, s = sample.shape
        lanes = 1 + sketch.perforated
        if sketch.t == 1:
            self._subtract(sample.reshape(-1, s), sketch.blocks.reshape(-1, s), depth, lanes, rows)
        elif width := sum(self.ranks[:depth]):
            left = self.left[:, :width].reshape(-1, lanes, rows, width)[:, ::-1]
            right = by_node(self.right[:, :width], nodes)
            for part in chunks(nodes * width, s):
                weights = adj(right) @ sketch.blocks[:, :, part]  # (nodes, width, columns)
                for level in range(1, depth + 1):
                    _exchange_by_group(weights[:, self.columns(level)], level, sketch)
                update = left @ weights.reshape(-1, lanes, *weights.shape[1:])
                sample[:, :, part] -= update.reshape(nodes, rows, -1)

    def _subtract(self, y: Array, x: Array, depth: int, lanes: int, rows: int) -> None:
        """``y -= (levels 1 to depth) @ x``, by lanes.

        With two lanes, runs of `rows` rows belong to them in turn. Each lane of x is multiplied
        on its own, and the rows of the other lane are what is taken from its rows in y.
        """
        for levels in self._bands(depth, lanes, x.shape[1]):
            band = slice(self.columns(levels[0]).start, self.columns(levels[-1]).stop)
            pairs = 2 ** (levels[-1] - 1)
            height = len(x) // (2 * pairs * lanes)
            shape = (pairs, 2, -1, lanes, rows if lanes == 2 else height)
            left, right, source, target = (  # each (pairs, 2, lanes, runs, rows, columns)
                part.reshape(*shape, part.shape[1]).swapaxes(2, 3)
                for part in (self.left[:, band], self.right[:, band], x, y)
            )
            step = max(1, SLAB_ENTRIES * pairs // x.size)
            slabs = [slice(start, start + step) for start in range(0, pairs, step)]
            rank, s = left.shape[-1], x.shape[1]
            if len(levels) == 1 and height * (rank + s) < 2 * rank * s:
                for slab in slabs:  # blocks this narrow are cheaper multiplied out
                    blocks = _runs(left[slab, :, ::-1]) @ adj(_runs(right[slab, ::-1]))
                    target[slab] -= (blocks @ _runs(source[slab, ::-1])).reshape(target[slab].shape)
                continue
            weights = np.empty((pairs, 2, lanes, rank, s), y.dtype)
            for slab in slabs:
                # Writing to the sibling's place is all the exchange that the deepest level needs.
                np.matmul(adj(_runs(right[slab])), _runs(source[slab]), out=weights[slab, ::-1])
            for level in levels[:-1]:
                columns = self.columns(level)
                own = weights[:, :, :, columns.start - band.start : columns.stop - band.start]
                own = own.reshape(2 ** (level - 1), 2, 2 * pairs >> level, *own.shape[2:])
                own[:, ::-1] = own.sum(axis=2, keepdims=True)
            for slab in slabs:
                update = _runs(left[slab, :, ::-1]) @ weights[slab]
                target[slab] -= update.reshape(target[slab].shape)

    def _bands(self, depth: int, lanes: int, columns: int) -> Iterator[range]:
        """Runs of levels to multiply at once, on the nodes of the run's deepest level.

        A run saves passes over x. It ends where its weights would outgrow x, unless x is thin.
        """
        while depth:
            room = (len(self.left) >> depth) // lanes * (1 if columns > 2 else 8)
            top = depth
            while top > 1 and sum(self.ranks[top - 2 : depth]) <= room:
                top -= 1
            if sum(self.ranks[top - 1 : depth]):
                yield range(top, depth + 1)
            depth = top - 1


def _runs(x: Array) -> Array:
    """Join the runs of rows in each lane."""
    return x.reshape(*x.shape[:3], -1, x.shape[-1])


def _exchange_by_group(weights: Array, level: int, sketch: BlockSketch) -> None:
    """Give each node the sum over the nodes of its group that lie below its ancestor's sibling."""
    nodes = len(weights)
    ancestor = np.arange(nodes) // (nodes >> level)
    keys = np.array([ancestor, ancestor ^ 1]) * sketch.groups + sketch.group
    distinct, index = np.unique(keys, return_inverse=True)
    sent, wanted = index.reshape(2, nodes)
    collect = scipy.sparse.csc_array(
        (np.ones(nodes, weights.dtype), sent, np.arange(nodes + 1)), shape=(len(distinct), nodes)
    )
    weights[:] = (collect @ weights.reshape(nodes, -1))[wanted].reshape(weights.shape)
