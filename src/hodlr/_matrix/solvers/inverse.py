"""The inverse of a HODLR matrix, as an operator."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.linalg import LinAlgWarning

from ..._core.blocks import diagonals
from ..._core.checks import Array, finite_array, require_memory
from ..._core.gaussian import gaussian
from ..._core.tree import Tree
from ..._core.warning import warn
from ..linear import OnTree
from ..report import Report

if TYPE_CHECKING:
    from ..matrix import HODLR

TYPICAL_COLUMNS = 4
OVERSAMPLING = 5
COLUMNS_PER_RANK = 5  # 3 would determine the nested bases, and more keep round-off small


class Inverse(OnTree):
    """What `HODLR.inverse` returns."""

    def __init__(self, matrix: "HODLR") -> None:
        super().__init__(matrix.tree, matrix.dtype)
        self._matrix = matrix

    @property
    def report(self) -> Report:
        """Its `estimated_error` and its proved `error_bound` are of ``||I - H^-1 A||_F``.

        Below 1, that bounds the relative error of every solve with H as a solve with A.
        """
        report = replace(
            self._matrix.report, estimated_norm=None, optimality=None, norm="frobenius"
        )
        trust = self._matrix._trust
        error, bound = trust.errors() if trust else (None, None)
        return replace(report, estimated_error=error, error_bound=bound)

    def _times(self, x: Array) -> Array:
        solver = self._matrix._solver
        y = solver.solve(finite_array("b", x), np.result_type(self.dtype, x))
        warn(LinAlgWarning, solver.complaint())
        return y

    def _adjoint(self) -> "Inverse":
        return Inverse(self._matrix._adjoint())

    def _transpose(self) -> "Inverse":
        return Inverse(self._matrix._transpose())

    def diagonal(self, *, check: bool = True) -> Array:
        """The diagonal of the inverse, at about the cost of factoring H once more.

        If a diagonal block of H is singular, it takes hundreds of solves instead. Raises
        `numpy.linalg.LinAlgError` if the diagonal may be far from that of A's inverse, unless
        `check` is false.
        """
        solver, tree = self._matrix._solver, self.tree
        if check and (trust := self._matrix._trust):  # as for a typical column of the inverse
            G = tree.pad(gaussian((tree.n, TYPICAL_COLUMNS), rng=0))
            typical = tree.unpad(solver.solve(G, solver.leaves.dtype))
            trust.check_solutions(typical, "inverse's diagonal")
        diagonal = solver.inverse_diagonal()
        diagonal = tree.unpad(self._probed_diagonal() if diagonal is None else diagonal)
        return (diagonal.real if self._matrix.hermitian else diagonal).astype(self.dtype)

    def _probed_diagonal(self) -> Array:
        """From the inverse's nested bases, whose ranks are at most those of H's levels together."""
        from ...extension.matrices.nested import find_layer, with_root
        from ...extension.sketch import Sketch

        rank, dtype = sum(self._matrix.ranks) + OVERSAMPLING, np.result_type(self.dtype, float)
        own, columns = self.tree.unordered(), COLUMNS_PER_RANK * rank
        require_memory("the inverse's diagonal", 12 * own.size * columns, dtype)
        tree, G = Tree(own.n, 2 * rank), gaussian((own.n, columns), dtype=dtype, rng=0)
        images = (own.unpad(side._times(own.pad(G))) for side in (self, self._adjoint()))
        sketches, layers = [Sketch(tree.pad(G), tree.pad(Y)) for Y in images], []
        for level in range(tree.levels, 0, -1):
            layers.append(find_layer(sketches, 2**level, lambda s, _: np.full(len(s), rank), 0))
            sketches = layers[-1].above(sketches)
        return diagonals(with_root(tree, layers, sketches).expansion(own).leaves).flatten()
