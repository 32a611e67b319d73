"""W with ``W W^H = H``, after Ambikasaran, O'Neil and Singh (arXiv:1405.0223).

``W = C W_L ... W_1``, where C holds the Cholesky factors of the leaves. With the deeper terms
divided out, two siblings are coupled by ``[[I, K], [K^H, I]]``, and W_l is its Hermitian root. The
SVD of K gives that root, and its eigenvalues ``1 +- s`` say whether H is positive definite.
"""

from copy import copy
from typing import Any, Self

import numpy as np
from numpy.linalg import LinAlgError

from .._core.blocks import adj, by_node, diagonals, siblings
from .._core.checks import Array, require_memory
from .._core.factors import Factors
from .._core.tree import Tree
from .expansion import Level
from .linear import OnTree

INDEFINITE = (
    "H is not positive definite. An approximation need not be, even if A is: add to its diagonal "
    "more than its error, H.report.estimated_error, or approximate A again with an atol below A's "
    "smallest eigenvalue, such as a noise variance"
)


def _apply_root(x: Array, basis: Array, s: Array, power: float) -> None:
    """Multiply x in place by a level's coupling to this power."""
    plus, minus, blocks = (1 + s) ** power, (1 - s) ** power, by_node(x, len(basis))
    weights = adj(basis) @ blocks
    blocks += basis @ (((plus + minus) / 2 - 1) * weights + (plus - minus) / 2 * siblings(weights))


class SymmetricFactor(OnTree):
    """What `HODLR.symmetric_factor` returns. It works in double precision."""

    def __init__(self, tree: Tree, factors: Factors, leaves: Array) -> None:
        super().__init__(tree, leaves.dtype)
        dtype = np.result_type(leaves, float)
        require_memory("the symmetric factor", 4 * factors.left.size + 3 * leaves.size, dtype)
        leaves = leaves.astype(dtype)
        diagonals(leaves)[~tree.mask(tree.levels)] = 1
        try:
            self._cholesky = np.linalg.cholesky(leaves)
        except LinAlgError:
            raise LinAlgError(INDEFINITE) from None
        self._inverse, self._is_adjoint = np.linalg.inv(self._cholesky), False
        self._roots: list[tuple[Array, Array]] = []  # from the deepest level up
        # The upper blocks determine H: they have the even nodes' left factors, the odd ones' right.
        sides = Factors(factors.left.astype(dtype), factors.right, factors.ranks)
        for level in range(1, tree.levels + 1):
            sides.level(level)[0][1::2] = sides.level(level)[1][1::2]
        x = (self._inverse @ by_node(sides.left, len(leaves))).reshape(sides.left.shape)
        for level in range(tree.levels, 0, -1):
            if factors.ranks[level - 1]:
                own = factors.columns(level)
                Q, R = np.linalg.qr(by_node(x[:, own], 2**level))
                coupling = Level.of(tree, R[::2] @ adj(R[1::2]), hermitian=True)
                if not coupling.s.max() < 1:
                    raise LinAlgError(INDEFINITE)
                self._roots.append((Q @ coupling.U, coupling.s[:, :, None]))
                _apply_root(x[:, : own.start], *self._roots[-1], -0.5)

    def _power(self, x: Array, inverse: bool) -> Array:
        dtype, leaves = np.result_type(self.dtype, x), self._inverse if inverse else self._cholesky
        leaves = adj(leaves) if self._is_adjoint else leaves
        x, leaves_first = (
            x.astype(np.result_type(x, leaves), order="C"),
            inverse != self._is_adjoint,
        )
        if leaves_first:
            x = (leaves @ by_node(x, len(leaves))).reshape(x.shape)
        for root in self._roots if leaves_first else reversed(self._roots):
            _apply_root(x, *root, -0.5 if inverse else 0.5)
        if not leaves_first:
            x = (leaves @ by_node(x, len(leaves))).reshape(x.shape)
        return x.astype(dtype, copy=False)

    def _times(self, x: Array) -> Array:
        return self._power(x, inverse=False)

    def solve(self, b: Any) -> Array:
        """Solve ``W x = b``, for `b` of shape ``(n,)`` or ``(n, columns)``."""
        rhs = self._right_hand_side(b)
        columns = self.tree.pad(rhs[:, None] if rhs.ndim == 1 else rhs)
        return self.tree.unpad(self._power(columns, inverse=True)).reshape(rhs.shape)

    def _adjoint(self) -> Self:
        adjoint = copy(self)
        adjoint._is_adjoint = not self._is_adjoint
        return adjoint

    def _transpose(self) -> Self:
        transposed = self._adjoint()
        transposed._cholesky, transposed._inverse = self._cholesky.conj(), self._inverse.conj()
        transposed._roots = [(basis.conj(), s) for basis, s in self._roots]
        return transposed
