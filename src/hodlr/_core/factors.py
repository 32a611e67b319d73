"""The off-diagonal part of a HODLR matrix, and products with it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy.sparse
from numpy.typing import DTypeLike

from .blocks import adj, by_node
from .checks import Array
from .operator import chunks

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
        left[:], right[::2], right[1::2] = U, V[1::2], V[::2]

    def adjoint(self) -> "Factors":
        return Factors(self.right, self.left, self.ranks)

    def astype(self, dtype: DTypeLike, copy: bool = False) -> "Factors":
        left, right = (x.astype(dtype, copy=copy) for x in (self.left, self.right))
        return Factors(left, right, self.ranks)

    def scale(self, leaves: Array, rows: Array, columns: Array) -> None:
        """Multiply the rows and columns of the matrix with these leaves, in place."""
        self.left[:] *= rows[:, None]
        self.right[:] *= columns[:, None]
        leaves *= rows.reshape(len(leaves), -1, 1) * columns.reshape(len(leaves), 1, -1)

    def beside(self, other: "Factors") -> "Factors":
        """The sum of two, with their ranks added."""
        levels = np.tile(np.arange(len(self.ranks)), 2).repeat(
            np.array(self.ranks + other.ranks, int)
        )
        order = np.argsort(levels, kind="stable")
        left, right = (
            np.hstack(pair).take(order, axis=1)
            for pair in [(self.left, other.left), (self.right, other.right)]
        )
        return Factors(left, right, tuple(map(sum, zip(self.ranks, other.ranks, strict=True))))

    def product(self, leaves: Array, x: Array) -> Array:
        """The matrix with these levels and these diagonal blocks, times `x`."""
        y = (leaves @ by_node(x, len(leaves))).reshape(x.shape)
        self._subtract(y, -x.astype(y.dtype, copy=False), len(self.ranks), lanes=1, rows=len(x))
        return y

    def subtract_from(
        self, sample: Array, blocks: Array, group: Array, t: int, perforated: bool, depth: int
    ) -> None:
        """Take levels 1 to `depth` out of ``sample[j] = (A @ sketch)[i, group[j]]``.

        The sketch has t buckets, and ``blocks[j]`` in block row j and block column ``group[j]``.
        Block row i is j's sibling if the sketch is perforated, and j itself if not. No zero
        block of the sketch is touched, and no other block of the product is formed.
        """
        nodes, rows, s = sample.shape
        lanes = 2 if perforated else 1
        if t == 1:
            self._subtract(sample.reshape(-1, s), blocks.reshape(-1, s), depth, lanes, rows)
        elif width := sum(self.ranks[:depth]):
            left = self.left[:, :width].reshape(-1, lanes, rows, width)[:, ::-1]
            right = by_node(self.right[:, :width], nodes)
            for part in chunks(nodes * width, s):
                weights = adj(right) @ blocks[:, :, part]  # (nodes, width, columns)
                for level in range(1, depth + 1):
                    _exchange_by_group(weights[:, self.columns(level)], level, group, lanes * t)
                update = left @ weights.reshape(-1, lanes, *weights.shape[1:])
                sample[:, :, part] -= update.reshape(nodes, rows, -1)

    def _subtract(self, y: Array, x: Array, depth: int, lanes: int, rows: int) -> None:
        """``y -= (levels 1 to depth) @ x``, by lanes.

        With two lanes, runs of `rows` rows belong to them in turn. Each lane of x is multiplied
        on its own, and the rows of the other lane are what is taken from its rows in y.
        """

        def by_lane(part: Array, nodes: int) -> Array:  # (nodes, lanes, runs, rows, columns)
            run = rows if lanes == 2 else len(part) // nodes
            return part.reshape(nodes, -1, lanes, run, part.shape[1]).swapaxes(1, 2)

        def factors(levels: range, nodes: int) -> tuple[Array, Array]:
            band = slice(self.columns(levels[0]).start, self.columns(levels[-1]).stop)
            return by_lane(self.left[:, band], nodes)[:, ::-1], by_lane(self.right[:, band], nodes)

        far = self._far(depth, lanes, x.shape[1])
        if far < depth:
            near, nodes = range(far + 1, depth + 1), 2**far
            (left, right), ranks = factors(near, nodes), self.ranks[far:depth]
            source, target = by_lane(x, nodes), by_lane(y, nodes)
            for slab in _slabs(nodes, x.size):
                blocks = _multiplied_out(_runs(left[slab]), _runs(right[slab]), ranks)
                target[slab] -= (blocks @ _runs(source[slab])).reshape(target[slab].shape)

        for levels in self._bands(far, lanes, x.shape[1]):
            nodes = 2 ** levels[-1]
            left, right = factors(levels, nodes)
            source, target = by_lane(x, nodes), by_lane(y, nodes)
            weights = np.empty((nodes, lanes, left.shape[-1], x.shape[1]), y.dtype)
            for slab in _slabs(nodes, x.size):
                np.matmul(adj(_runs(right[slab])), _runs(source[slab]), out=weights[slab])
            ends = np.cumsum([self.ranks[level - 1] for level in levels])
            for level, own in zip(levels, np.split(weights, ends[:-1], axis=2), strict=True):
                own = own.reshape(2 ** (level - 1), 2, nodes >> level, *own.shape[1:])
                own[:, ::-1] = own.sum(axis=2, keepdims=True)
            for slab in _slabs(nodes, x.size):
                target[slab] -= (_runs(left[slab]) @ weights[slab]).reshape(target[slab].shape)

    def _far(self, depth: int, lanes: int, columns: int) -> int:
        """The last level to apply as factors. Deeper blocks are cheaper multiplied out."""
        overhead = min(columns, 24)  # the passes that factors take, counted as operations
        while depth and (rank := self.ranks[depth - 1]):
            height = (len(self.left) >> depth) // lanes
            if height * (rank + columns) >= (2 * rank + overhead) * columns:
                break
            depth -= 1
        return depth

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


def _slabs(nodes: int, entries: int) -> Iterator[slice]:
    step = max(1, SLAB_ENTRIES * nodes // entries)
    return (slice(start, start + step) for start in range(0, nodes, step))


def _runs(x: Array) -> Array:
    """Join the runs of rows in each lane."""
    return x.reshape(*x.shape[:2], x.shape[2] * x.shape[3], x.shape[4])


def _multiplied_out(left: Array, right: Array, ranks: Sequence[int]) -> Array:
    """The dense form of the levels below each node, from their factors side by side."""
    *stack, height, _ = left.shape
    blocks, first = np.zeros((*stack, height, height), left.dtype), 0
    for level, rank in enumerate(ranks):
        shape = 2**level, 2, height >> (level + 1)
        U, V = (x[..., first : first + rank].reshape(*stack, *shape, rank) for x in (left, right))
        pairs = blocks.reshape(*stack, *shape, *shape)[..., ::-1, :]
        np.matmul(U, adj(V[..., ::-1, :, :]), out=np.einsum("...paipaj->...paij", pairs))
        first += rank
    return blocks


def _exchange_by_group(weights: Array, level: int, group: Array, groups: int) -> None:
    """Give each node the sum over the nodes of its group that lie below its ancestor's sibling."""
    nodes = len(weights)
    ancestor = np.arange(nodes) // (nodes >> level)
    keys = np.array([ancestor, ancestor ^ 1]) * groups + group
    distinct, index = np.unique(keys, return_inverse=True)
    sent, wanted = index.reshape(2, nodes)
    collect = scipy.sparse.csc_array(
        (np.ones(nodes, weights.dtype), sent, np.arange(nodes + 1)), shape=(len(distinct), nodes)
    )
    weights[:] = (collect @ weights.reshape(nodes, -1))[wanted].reshape(weights.shape)
