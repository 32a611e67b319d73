"""The singular values of every block, and optimal truncation by them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import DTypeLike

from .._core.blocks import adj, by_node, norm, siblings
from .._core.checks import Array
from .._core.factors import Factors
from .._core.tree import Tree
from .coarsen import joined_blocks, moved_blocks


@dataclass(frozen=True)
class Level:
    """The block in the rows of node j is ``U[j] @ diag(s[j]) @ V[j ^ 1]^H``, an SVD.

    U and V may be coefficients in nested bases, which `bases` lists from this level down. Then only
    the vectors that a truncation keeps are ever multiplied out.
    """

    tree: Tree  # whose padded layout the vectors have
    U: Array
    s: Array
    V: Array
    bases: Sequence[tuple[Array, Array]] = ()

    @classmethod
    def of(cls, tree: Tree, blocks: Array, hermitian: bool) -> Self:
        """From each node's block; if `hermitian`, from those of the even nodes."""
        U, s, Vh = np.linalg.svd(blocks, full_matrices=False)
        return cls.of_svd(tree, U, s, adj(Vh), hermitian)

    @classmethod
    def of_svd(cls, tree: Tree, U: Array, s: Array, V: Array, hermitian: bool) -> Self:
        if not hermitian:
            return cls(tree, U, s, siblings(V))
        both = np.stack([U, V], axis=1).reshape(2 * len(U), *U.shape[1:])
        return cls(tree, both, s.repeat(2, axis=0), both)

    def factor(self, side: int, rank: int) -> Array:
        """The left (0) or right (1) vectors times the roots of their values, as one matrix."""
        s = siblings(self.s) if side else self.s
        x = (self.U, self.V)[side][:, :, :rank] * np.sqrt(s[:, None, :rank])
        for basis in (pair[side] for pair in self.bases):
            x = basis @ x.reshape(len(basis), basis.shape[2], x.shape[2])
        return x.reshape(self.tree.size, x.shape[2])

    def product(self, x: Array) -> Array:
        """These blocks alone times x, in the padded layout."""
        for _, V in reversed(self.bases):
            x = (adj(V) @ by_node(x, len(V))).reshape(-1, x.shape[1])
        y = self.U @ (self.s[:, :, None] * siblings(adj(self.V) @ by_node(x, len(self.V))))
        for U, _ in self.bases:
            y = U @ y.reshape(len(U), U.shape[2], x.shape[1])
        return y.reshape(self.tree.size, x.shape[1])


def split(blocks: Array, hermitian: bool) -> tuple[Array, Array]:
    """The diagonal quarters of a stack, and the off-diagonal ones that `Level.of` takes."""
    nodes, half = len(blocks), blocks.shape[1] // 2
    quarters = blocks.reshape(nodes, 2, half, 2, half).swapaxes(2, 3)
    diagonal, off = (
        quarters[:, [0, 1], j].reshape(2 * nodes, half, half) for j in ([0, 1], [1, 0])
    )
    return diagonal, off[:: 1 + hermitian]


@dataclass(frozen=True)
class Expansion:
    """A HODLR matrix as the SVD of every off-diagonal block, and its leaves."""

    tree: Tree
    levels: list[Level]
    leaves: Array
    hermitian: bool

    @classmethod
    def on(
        cls, tree: Tree, source: Tree, levels: list[Level], leaves: Array, hermitian: bool
    ) -> Self:
        """From top levels and the dense blocks below them, in the layout of `source`.

        Those blocks are split or joined until they are the leaves of `tree`. If `hermitian`, they
        are averaged with their adjoints.
        """
        levels = list(levels)
        while len(levels) > tree.levels:
            level = levels.pop()
            U, V = (by_node(level.factor(side, source.size), len(leaves)) for side in (0, 1))
            leaves = joined_blocks(leaves, U, V, hermitian)
        if source.size != tree.size:
            leaves = moved_blocks(leaves, source, tree)
        if hermitian:
            leaves = leaves / 2 + adj(leaves) / 2
        while len(levels) < tree.levels:
            leaves, off = split(leaves, hermitian)
            levels.append(Level.of(tree, off, hermitian))
        return cls(tree, levels, leaves, hermitian)

    @classmethod
    def of(cls, tree: Tree, source: Tree, factors: Factors, leaves: Array, hermitian: bool) -> Self:
        """The same from factors. If `hermitian`, of the mean of that matrix and its adjoint."""
        levels = []
        for level in range(1, len(factors.ranks) + 1):
            U, V = factors.level(level)
            if not hermitian:
                left, right = U, siblings(V)
            elif np.array_equal(U, V) or np.array_equal(U, -V):  # Hermitian already
                left, right = U[::2], V[1::2]
            else:
                left = np.concatenate([U[::2], V[::2]], axis=2) / 2
                right = np.concatenate([V[1::2], U[1::2]], axis=2)
            (P, R), (Q, S) = np.linalg.qr(left), np.linalg.qr(right)
            U, s, Vh = np.linalg.svd(R @ adj(S))
            levels.append(Level.of_svd(source, P @ U, s, Q @ adj(Vh), hermitian))
        return cls.on(tree, source, levels, leaves, hermitian)

    @classmethod
    def of_dense(cls, tree: Tree, dense: Array, hermitian: bool = False) -> Self:
        """From a matrix in the order of the leaves."""
        return cls.on(tree, Tree(tree.n, tree.n), [], dense[None], hermitian)

    def product(self, X: Array) -> Array:
        """For X in the order of the leaves, without padding."""
        x = self.tree.pad(X)
        Y = self.tree.unpad((self.leaves @ by_node(x, len(self.leaves))).reshape(x.shape))
        for level in self.levels:
            Y += level.tree.unpad(level.product(level.tree.pad(X)))
        return Y

    def layers(self) -> list[Array]:
        """Entry i of a level is the norm of what the i-th singular triples of its blocks hold."""
        return [norm(level.s, axis=0) for level in self.levels]

    def norm(self) -> float:
        return float(norm(np.concatenate([[norm(self.leaves)], *self.layers()])))

    def loss(self, ranks: Sequence[int]) -> float:
        """The norm of what truncation to these ranks drops."""
        tails = [layers[rank:] for layers, rank in zip(self.layers(), ranks, strict=True)]
        return float(norm(np.concatenate([[0], *tails])))

    def ranks(self, most: int | None, allowed_loss: float | None = None) -> list[int]:
        """The ranks of least sum that lose no more than allowed, none of them above `most`."""
        widths = [self.tree.width(level) for level in range(1, len(self.levels) + 1)]
        ranks = [min(width, most or width) for width in widths]
        if allowed_loss is None or not ranks:
            return ranks
        # One more rank costs the same storage on every level, so the smallest layers go first.
        kept = [layers[:rank] for layers, rank in zip(self.layers(), ranks, strict=True)]
        sizes = np.concatenate(kept)
        order = np.argsort(sizes)
        dropped = np.hypot.accumulate(np.append(self.loss(ranks), sizes[order]))[1:] <= allowed_loss
        owners = np.repeat(np.arange(len(kept)), [len(layers) for layers in kept])
        return np.bincount(
            owners[order[~dropped & (sizes[order] > 0)]], minlength=len(kept)
        ).tolist()

    def cut(self, ranks: Sequence[int]) -> Self:
        """The truncation to these ranks, as an expansion."""
        levels = [
            replace(level, U=level.U[:, :, :k], s=level.s[:, :k], V=level.V[:, :, :k])
            for level, k in zip(self.levels, ranks, strict=True)
        ]
        return replace(self, levels=levels)

    def truncated(self, ranks: Sequence[int], dtype: DTypeLike) -> tuple[Factors, Array]:
        """The factors and leaves of the truncation to these ranks."""
        factors = Factors.zeros(self.tree.size, ranks, dtype)
        for i, (level, rank) in enumerate(zip(self.levels, ranks, strict=True), start=1):
            for side, target in enumerate([factors.left, factors.right]):
                if not (side and self.hermitian):
                    x = level.factor(side, rank)
                    if level.tree.size != self.tree.size:
                        x = self.tree.pad(level.tree.unpad(x))
                target[:, factors.columns(i)][:, : x.shape[1]] = x
        padding = ~self.tree.mask(0)[0]
        factors.left[padding] = factors.right[padding] = 0
        mask = self.tree.mask(self.tree.levels)
        return factors, (self.leaves * (mask[:, :, None] & mask[:, None, :])).astype(dtype)
