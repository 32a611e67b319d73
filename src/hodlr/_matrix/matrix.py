"""The HODLR matrix."""

import os
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator

from .._core.blocks import adj, by_node, diagonals
from .._core.checks import Array, count, finite_array, require_memory
from .._core.factors import Factors
from .._core.tree import Tree
from . import picture, storage
from .report import Report
from .solver import Solver


class HODLR(LinearOperator):
    """A hierarchical off-diagonal low-rank matrix, as a SciPy `LinearOperator`.

    Build one with `approximate`, `nystrom_peel`, `rsvd_peel`, `best_approximation` or `load`;
    the constructor is private. It never changes, and works in the caller's ordering.

    Attributes
    ----------
    report : Report
        How it was built.
    tree : Tree
        The partition of the indices.
    leaves : ndarray, shape (leaves, rows, rows)
        The dense diagonal blocks, in the tree's padded layout. Read-only.
    hermitian : bool
        Whether it was built to be exactly Hermitian.
    """

    def __init__(
        self, tree: Tree, factors: Factors, leaves: Array, report: Report, hermitian: bool = False
    ) -> None:
        super().__init__(leaves.dtype, (tree.n, tree.n))
        self.tree, self.report, self.hermitian = tree, report, hermitian
        self._factors, self.leaves = factors, np.ascontiguousarray(leaves)
        # A write would make the cached factorization stale.
        for array in (factors.left, factors.right, self.leaves):
            array.flags.writeable = False

    @property
    def ranks(self) -> tuple[int, ...]:
        """The rank at which the blocks of levels 1, 2, ... are stored."""
        return self._factors.ranks

    @property
    def rank(self) -> int:
        """The largest of `ranks`; 0 if the matrix is a single leaf."""
        return max(self.ranks, default=0)

    @property
    def nbytes(self) -> int:
        """Bytes in the factors and leaves."""
        return self._factors.left.nbytes + self._factors.right.nbytes + self.leaves.nbytes

    def factors(self, level: int) -> tuple[Array, Array]:
        """Read-only U and V of shape ``(2**level, rows, rank)``, in the tree's padded layout.

        The block in node j's rows and its sibling's columns is ``U[j] @ V[j ^ 1].conj().T``.
        """
        if count("level", level) > self.tree.levels:
            raise ValueError(f"level must be at most {self.tree.levels}, got {level}")
        return self._factors.level(level)

    def _matmat(self, X: Any) -> Array:
        x = self.tree.pad(X.toarray() if hasattr(X, "toarray") else np.asarray(X))
        if not x.size:
            return np.zeros(X.shape, np.result_type(x, self.dtype))
        return self.tree.unpad(self._factors.product(self.leaves, x))

    def _adjoint(self) -> "HODLR":
        return self if self.hermitian else self._mirror

    @cached_property
    def _mirror(self) -> "HODLR":
        return HODLR(self.tree, self._factors.adjoint(), adj(self.leaves), self.report)

    def _transpose(self) -> "HODLR":
        if self.dtype.kind != "c":
            return self._adjoint()
        factors = Factors(self._factors.right.conj(), self._factors.left.conj(), self.ranks)
        return HODLR(self.tree, factors, self.leaves.mT, self.report, self.hermitian)

    def toarray(self) -> Array:
        """The dense matrix. Raises `MemoryError`, before allocating, if it cannot fit."""
        tree = self.tree
        require_memory(f"a dense matrix of order {tree.n}", 2 * tree.size**2, self.dtype)
        dense = np.empty((tree.size, tree.size), self.dtype)

        def diagonal_blocks(level: int) -> Array:
            nodes, rows = 2**level, tree.size >> level
            return np.einsum("pipj->pij", dense.reshape(nodes, rows, nodes, rows))

        diagonal_blocks(tree.levels)[:] = self.leaves
        for level in range(1, tree.levels + 1):
            U, V = self._factors.level(level)
            parents, half = diagonal_blocks(level - 1), tree.size >> level
            upper, lower = parents[:, :half, half:], parents[:, half:, :half]
            np.matmul(U[::2], adj(V[1::2]), out=upper)
            if self.hermitian:
                lower[:] = adj(upper)
            else:
                np.matmul(U[1::2], adj(V[::2]), out=lower)
        return tree.unpad(tree.unpad(dense.T).T)

    def add_diagonal(self, d: ArrayLike) -> "HODLR":
        """``H + diag(d)`` for a scalar or a vector, as a new matrix. It takes no products."""
        shift = finite_array("d", d)
        if shift.shape not in ((), (self.tree.n,)):
            raise ValueError(
                f"d must be a scalar or have shape ({self.tree.n},), got {shift.shape}"
            )
        dtype = np.result_type(self.dtype, shift.item() if shift.ndim == 0 else shift)
        leaves = self.leaves.astype(dtype)
        padded = self.tree.pad(np.broadcast_to(shift, (self.tree.n,))[:, None])
        diagonals(leaves)[:] += by_node(padded, len(leaves))[:, :, 0]
        report = replace(self.report, estimated_norm=None)
        hermitian = self.hermitian and not np.iscomplex(shift).any()
        return HODLR(self.tree, self._factors.astype(dtype), leaves, report, hermitian)

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self.tree, self._factors, self.leaves)

    def solve(self, b: ArrayLike) -> Array:
        """Solve ``H x = b``, for `b` of shape ``(n,)`` or ``(n, columns)``.

        The first call factors H, and later calls reuse the factors. Every solution's backward
        error is checked. Raises `numpy.linalg.LinAlgError` if H is singular to working
        precision, and warns with `scipy.linalg.LinAlgWarning` if it nearly is.
        """
        rhs = finite_array("b", b)
        if rhs.ndim not in (1, 2) or len(rhs) != self.tree.n:
            n = self.tree.n
            raise ValueError(f"b must have shape ({n},) or ({n}, columns), got {rhs.shape}")
        dtype = np.result_type(self.dtype, rhs)
        if not rhs.size:
            return np.zeros(rhs.shape, dtype)
        x = self._solver.solve(self.tree.pad(rhs.reshape(len(rhs), -1)), dtype)
        return self.tree.unpad(x).reshape(rhs.shape)

    def slogdet(self) -> tuple[Any, float]:
        """The sign and the log of the absolute determinant; ``(0, -inf)`` if H is singular."""
        return self._solver.slogdet()

    def inverse(self) -> LinearOperator:
        """The inverse as a `LinearOperator`, such as SciPy's `cg` and `gmres` take for `M`."""
        adjoint = self._adjoint().solve
        return LinearOperator(
            self.shape, self.solve, adjoint, matmat=self.solve, rmatmat=adjoint, dtype=self.dtype
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a versioned ``.npz`` file to exactly `path`, atomically. `load` reads it."""
        storage.write(path, self.tree, self._factors, self.leaves, self.report, self.hermitian)

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle holds the versioned format too, so it outlives changes to the classes.
        parts = self.tree, self._factors, self.leaves, self.report, self.hermitian
        return _unpickle, (storage.encode(*parts),)

    def plot(self, ax: Any = None) -> Any:
        """Draw the blocks with their numerical ranks, and return the axes. Needs matplotlib."""
        return picture.draw(self.tree, self._factors, ax)

    def __repr__(self) -> str:
        n, report = self.tree.n, self.report
        error = "" if report.estimated_error is None else f", error ~ {report.estimated_error:.2g}"
        return (
            f"<{n}x{n} HODLR of {self.dtype}{', Hermitian' * self.hermitian}: rank {self.rank}, "
            f"{self.tree.levels} levels, {self.nbytes / 1e6:.3g} MB; "
            f"{report.method}, {report.products} products{error}>"
        )


def _unpickle(fields: dict[str, Array]) -> HODLR:
    return HODLR(*storage.decode(fields, "the pickle"))


_unpickle.__module__ = "hodlr._matrix"  # the name that pickles hold, in every release


def load(path: str | os.PathLike[str]) -> HODLR:
    """Read a matrix written by `HODLR.save`. No pickle is involved.

    Raises `ValueError` if the file is damaged, of another kind, or from a newer release.
    """
    return HODLR(*storage.read(path))
