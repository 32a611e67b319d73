"""The inverse of a HODLR matrix, as an operator."""

from typing import TYPE_CHECKING

import numpy as np

from .._core.checks import Array, finite_array
from .linear import OnTree

if TYPE_CHECKING:
    from .matrix import HODLR

OVERSAMPLING = 10


class Inverse(OnTree):
    """What `HODLR.inverse` returns."""

    def __init__(self, matrix: "HODLR") -> None:
        super().__init__(matrix.tree, matrix.dtype)
        self._matrix = matrix

    def _times(self, x: Array) -> Array:
        return self._matrix._solver.solve(finite_array("b", x), np.result_type(self.dtype, x))

    def _adjoint(self) -> "Inverse":
        return Inverse(self._matrix._adjoint())

    def _transpose(self) -> "Inverse":
        return Inverse(self._matrix._transpose())

    def diagonal(self) -> Array:
        """The diagonal of the inverse, at about the cost of factoring H once more.

        If a diagonal block of H is singular, it takes thousands of solves instead.
        """
        tree, diagonal = self.tree, self._matrix._solver.inverse_diagonal()
        diagonal = self._peeled_diagonal() if diagonal is None else tree.unpad(diagonal)
        return (diagonal.real if self._matrix.hermitian else diagonal).astype(self.dtype)

    def _peeled_diagonal(self) -> Array:
        """No block of the inverse has a larger rank than the levels of H have together."""
        from .._peeling import rsvd_peel  # which builds on this package

        rank, ordered = max(1, sum(self._matrix.ranks)), self._matrix._in_tree_order()
        peeled = rsvd_peel(
            Inverse(ordered), rank, s_right=rank + OVERSAMPLING, leaf_size=8 * rank, rng=0
        )
        return self.tree.unpad(ordered.tree.pad(peeled.diagonal()))
