"""Optimal truncation of blocks that are known, whether dense or as factors."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import scipy.sparse
from numpy.typing import DTypeLike

from .._core.blocks import adj, norm, siblings
from .._core.checks import Array, count, finite_array, require_memory, working_dtype
from .._core.factors import Factors
from .._core.tree import Tree
from .matrix import HODLR
from .report import Report

SVD = tuple[Array, Array, Array]  # block j is U[j] @ diag(s[j]) @ V[j]^H


@dataclass(frozen=True)
class Expansion:
    """The SVD of every off-diagonal block, and the leaves.

    A level lists its blocks by their rows' node. If `hermitian`, it has the even nodes only.
    """

    tree: Tree
    levels: list[SVD]
    leaves: Array
    hermitian: bool

    @classmethod
    def of(cls, tree: Tree, factors: Factors, leaves: Array, hermitian: bool) -> Self:
        """Expand the top levels from `factors`, and the others from the dense `leaves` below.

        If `hermitian`, what is expanded is the mean of that matrix and its adjoint.
        """
        levels = []
        for level in range(1, len(factors.ranks) + 1):
            U, V = factors.level(level)
            if hermitian:
                both = np.concatenate([U[::2], V[::2]], axis=2) / 2
                levels.append(_product_svd(both, np.concatenate([V[1::2], U[1::2]], axis=2)))
            else:
                levels.append(_product_svd(U, siblings(V)))
        if hermitian:
            leaves = leaves / 2 + adj(leaves) / 2
        while len(levels) < tree.levels:
            half = leaves.shape[1] // 2
            quarters = leaves.reshape(-1, 2, half, 2, half).swapaxes(2, 3)
            off = quarters[:, 0, 1] if hermitian else quarters[:, [0, 1], [1, 0]]
            U, s, Vh = np.linalg.svd(off.reshape(-1, half, half))
            levels.append((U, s, adj(Vh)))
            leaves = quarters[:, [0, 1], [0, 1]].reshape(-1, half, half)
        return cls(tree, levels, leaves, hermitian)

    @classmethod
    def of_dense(cls, tree: Tree, dense: Array, hermitian: bool = False) -> Self:
        padded = tree.pad(tree.pad(dense.T).T)[None]
        return cls.of(tree, Factors.zeros(tree.size, (), dense.dtype), padded, hermitian)

    def layers(self) -> list[Array]:
        """Entry i of a level is the norm of what the i-th singular triples of its blocks hold."""
        return [norm(s, axis=0) * 2 ** (self.hermitian / 2) for _, s, _ in self.levels]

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
        ordered = np.sort(np.concatenate(kept))
        too_much = np.hypot.accumulate(np.append(self.loss(ranks), ordered))[1:] > allowed_loss
        smallest = ordered[too_much & (ordered > 0)].min(initial=np.inf)
        return [int((layers >= smallest).sum()) for layers in kept]

    def matrix(
        self, ranks: Sequence[int], report: Report, dtype: DTypeLike, scale: float = 1.0
    ) -> HODLR:
        """`scale` times the truncation to these ranks."""
        factors = Factors.zeros(self.tree.size, ranks, dtype)
        for level, ((U, s, V), rank) in enumerate(zip(self.levels, ranks, strict=True), start=1):
            root = np.sqrt(s[:, None, :rank]) * np.sqrt(scale)
            U, V = U[:, :, :rank] * root, V[:, :, :rank] * root
            left, right = (x[:, :, : U.shape[2]] for x in factors.level(level))
            if self.hermitian:
                left[::2], left[1::2] = U, V
                right[:] = left
            else:
                left[:], right[:] = U, siblings(V)
        padding = ~self.tree.mask(0)[0]
        factors.left[padding] = factors.right[padding] = 0
        mask = self.tree.mask(self.tree.levels)
        leaves = (self.leaves * scale * (mask[:, :, None] & mask[:, None, :])).astype(dtype)
        return HODLR(self.tree, factors, leaves, report, self.hermitian)


def _product_svd(left: Array, right: Array) -> SVD:
    (P, R), (Q, S) = np.linalg.qr(left), np.linalg.qr(right)
    U, s, Vh = np.linalg.svd(R @ adj(S))
    return P @ U, s, Q @ adj(Vh)


def require_dense_memory(tree: Tree, dtype: DTypeLike) -> None:
    require_memory(f"the dense SVD of a matrix of order {tree.n}", 5 * tree.size**2, dtype)


def best_approximation(dense: Any, rank: int, *, leaf_size: int | None = None) -> HODLR:
    """The closest HODLR matrix of this rank in the Frobenius norm, in ``O(n^3)`` operations.

    It keeps the leaves, and the truncated SVD of every off-diagonal block.

    Parameters
    ----------
    dense : array or sparse array
        A square matrix. For a `LinearOperator`, call ``approximate(A, rank, budget=n)``.
    rank : int
        The rank of the off-diagonal blocks.
    leaf_size : int, optional
        The largest size of a dense diagonal block. The default is `rank`.

    Examples
    --------
    >>> import numpy as np, hodlr
    >>> np.allclose(hodlr.best_approximation(np.tri(10), 1).toarray(), np.tri(10))
    True
    """
    count("rank", rank)
    if hasattr(dense, "matvec"):
        raise TypeError(
            "best_approximation needs the matrix's entries: "
            "for an operator, call approximate(A, rank, budget=n)"
        )
    sparse = scipy.sparse.issparse(dense)
    dense = dense if sparse else np.asarray(dense)
    if dense.ndim != 2 or dense.shape[0] != dense.shape[1] or not dense.shape[0]:
        raise ValueError(f"the matrix must be square and not empty, got shape {dense.shape}")
    tree = Tree(dense.shape[0], rank if leaf_size is None else leaf_size)
    dtype = working_dtype(dense.dtype)
    require_dense_memory(tree, dtype)
    entries = finite_array("the matrix", dense.toarray() if sparse else dense)
    expansion = Expansion.of_dense(tree, entries.astype(dtype, copy=False))
    return expansion.matrix(expansion.ranks(rank), Report("best_approximation"), dtype)
