"""The inverse of a HODLR matrix, as an operator."""

import warnings
from typing import TYPE_CHECKING

import numpy as np
from scipy.linalg import LinAlgWarning

from .._core.blocks import by_node, diagonals, siblings
from .._core.checks import Array, finite_array, require_memory
from .._core.factors import Factors
from .._core.gaussian import gaussian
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
        solver = self._matrix._solver
        y = solver.solve(finite_array("b", x), np.result_type(self.dtype, x))
        if complaint := solver.complaint():
            warnings.warn(complaint, LinAlgWarning, stacklevel=2)
        return y

    def _adjoint(self) -> "Inverse":
        return Inverse(self._matrix._adjoint())

    def _transpose(self) -> "Inverse":
        return Inverse(self._matrix._transpose())

    def diagonal(self) -> Array:
        """The diagonal of the inverse, at about the cost of factoring H once more.

        If a diagonal block of H is singular, it takes thousands of solves instead.
        """
        diagonal = self._matrix._solver.inverse_diagonal()
        diagonal = self.tree.unpad(self._probed_diagonal() if diagonal is None else diagonal)
        return (diagonal.real if self._matrix.hermitian else diagonal).astype(self.dtype)

    def _probed_diagonal(self) -> Array:
        """Take the upper levels out of the inverse, and read the blocks that are left.

        That is exact, since no block of the inverse has a larger rank than H's levels together.
        """
        size, dtype = self.tree.size, np.result_type(self.dtype, float)
        width, adjoint = sum(self._matrix.ranks) + OVERSAMPLING, self._adjoint()
        depth = min(self.tree.levels, (size // (8 * width)).bit_length())
        require_memory("the inverse's diagonal", size * width * (2 * depth + 32), dtype)
        found, rng = Factors.zeros(size, [width] * depth, dtype), np.random.default_rng(0)
        for level in range(1, depth + 1):
            G = gaussian((2**level, size >> level, width), dtype=dtype, rng=rng)
            Q = np.linalg.qr(siblings(self._sibling_rows(found, G))).Q
            found.store(level, Q, adjoint._sibling_rows(found.adjoint(), Q))
        identities = np.tile(np.eye(size >> depth, dtype=dtype), (2**depth, 1))
        return diagonals(by_node(self._remainder(found, identities), 2**depth)).flatten()

    def _remainder(self, found: Factors, x: Array) -> Array:
        no_leaves = np.zeros((len(x), 1, 1), x.dtype)
        return self._times(x) - found.product(no_leaves, x)

    def _sibling_rows(self, found: Factors, blocks: Array) -> Array:
        """For each node, the image of its block in the rows of its sibling."""
        images = np.empty_like(blocks)
        for own, other in (0, 1), (1, 0):
            x = blocks.copy()
            x[other::2] = 0
            images[own::2] = self._remainder(found, np.concatenate(x)).reshape(x.shape)[other::2]
        return images
