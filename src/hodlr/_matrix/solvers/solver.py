"""Solves and determinants that are checked before they are returned."""

from typing import Any

import numpy as np
from numpy.linalg import LinAlgError

from ..._core.blocks import adj, diagonals, norm
from ..._core.checks import Array, require_memory
from ..._core.factors import Factors
from ..._core.gaussian import gaussian
from ..._core.tree import Tree
from ..report import Scales
from .factorizations import ULV, Woodbury

EPS = np.finfo(float).eps
REFINED = 4 * EPS  # refinement stops at this backward error
STABLE = 500 * EPS  # nothing with a larger one is used or returned
HARMLESS = 1e-10  # a forward error that does not justify the slower factorization
REFINEMENTS = 6  # near a condition of 1e12, a step with `Woodbury` gains only two digits
NO_DIGITS = 1e-2  # the relative residual or error at which a solution is worthless
SINGULAR = "the matrix is singular to working precision"


class Solver:
    """Uses `Woodbury` if a probe shows it to be stable on this matrix, and `ULV` if not.

    Factors are in double precision whatever the type of the matrix. With `scales`, it is the
    matrix with its rows and columns so scaled that is factored, and whose errors are judged.
    """

    def __init__(self, tree: Tree, factors: Factors, leaves: Array, scales: Scales | None) -> None:
        dtype = np.result_type(leaves, float)
        require_memory("the factorization", 6 * factors.left.size + 3 * leaves.size, dtype)
        self.eps = np.finfo(leaves.dtype).eps
        self.factors, self.leaves = factors.astype(dtype, copy=bool(scales)), leaves.astype(dtype)
        self.real_rows = tree.mask(0).T
        self.scales = scales and (tree.pad(scales[0]), tree.pad(scales[1]))
        if self.scales:
            self.factors.scale(self.leaves, *self.scales)
        self.probe = self.real_rows * gaussian((tree.size, 1), rng=0)
        image = self.factors.product(self.leaves, self.probe)
        image = self.factors.adjoint().product(adj(self.leaves), image / (norm(image) or 1))
        self.scale = float(norm(image))  # close to the spectral norm, from below
        self.padding = tree.size - tree.n
        diagonals(self.leaves)[~tree.mask(tree.levels)] = self.scale
        self.factorization: Woodbury | ULV | None = None
        self.condition = np.inf
        if self.scale and not self._factor(Woodbury):
            self._factor_stably()

    def _factor_stably(self) -> None:
        require_memory(
            "the stable factorization", 20 * self.factors.left.size, self.factors.left.dtype
        )
        self._factor(ULV)

    def _factor(self, kind: type[Woodbury | ULV]) -> bool:
        """Keep the factorization if it solves accurately, near the null space too."""
        self.factorization, self.backward = None, 0.0
        with np.errstate(all="ignore"):
            try:
                factorization, x, self.condition = kind(self.factors, self.leaves), self.probe, 1
                for _ in range(2):  # inverse iteration
                    b = x / norm(x) * self.scale
                    x = factorization.solve(b)
                    residual, backward = self._residual(b, x)
                    if not (backward <= STABLE and norm(residual) <= NO_DIGITS * self.scale):
                        return False
                    self.condition = max(self.condition, float(norm(x)))
                    self.backward = max(self.backward, backward)
            except LinAlgError:
                return False
        self.factorization = factorization
        return True

    def _residual(self, b: Array, x: Array) -> tuple[Array, float]:
        """``b - H x``, and the largest normwise backward error of a column."""
        residual = b - self.factors.product(self.leaves, x)
        size = self.scale * norm(x, axis=0) + norm(b, axis=0)
        return residual, float(np.max(norm(residual, axis=0) / np.where(size == 0, 1, size)))

    def solve(self, rhs: Array, dtype: np.dtype) -> Array:
        if self.factorization is None:
            raise LinAlgError(SINGULAR)
        b = rhs.astype(np.result_type(rhs, self.leaves), copy=False)
        b = b * self.scales[0][:, None] if self.scales else b
        with np.errstate(all="ignore"):
            x = self.factorization.solve(b)
            residual, backward = self._residual(b, x)
            for _ in range(REFINEMENTS):
                if not backward > REFINED:
                    break
                x += self.factorization.solve(residual)
                residual, backward = self._residual(b, x)
            x = (x * self.scales[1][:, None] if self.scales else x).astype(dtype, copy=False)
        if not np.isfinite(x).all():
            raise LinAlgError(f"the solution overflows {dtype}")
        if not backward <= STABLE:
            if isinstance(self.factorization, ULV):
                raise LinAlgError(f"the solve is unstable: its backward error is {backward:.1e}")
            self._factor_stably()
            return self.solve(rhs, dtype)
        return x

    def complaint(self) -> str | None:
        """What to warn of, if round-off alone may spoil a solution."""
        if self.condition * self.eps <= NO_DIGITS:
            return None
        return (
            f"the matrix is ill-conditioned (about {self.condition:.0e} or worse): "
            "the solution may be inaccurate"
        )

    def _do_without_refinement(self) -> None:
        """Change to `ULV` if need be, since a determinant cannot be refined as a solve can."""
        harmless = max(REFINED, HARMLESS / self.condition)
        if isinstance(self.factorization, Woodbury) and self.backward > harmless:
            self._factor_stably()

    def slogdet(self) -> tuple[Any, float]:
        self._do_without_refinement()
        if self.factorization is None:
            return self.leaves.dtype.type(0), -np.inf
        sign = np.prod([signs.prod() for signs, _ in self.factorization.pivots])
        total = sum(logs.sum() for _, logs in self.factorization.pivots)
        if self.scales:
            total -= np.log(np.compress(self.real_rows[:, 0], self.scales, 1)).sum()
        return sign / abs(sign), float(total - self.padding * np.log(self.scale))

    def inverse_diagonal(self) -> Array | None:
        """The inverse's diagonal; None if `Woodbury`, which gives it, is unstable."""
        self._do_without_refinement()
        if self.factorization is None:
            raise LinAlgError(SINGULAR)
        if not isinstance(self.factorization, Woodbury):
            return None
        adjoint = Woodbury(self.factors.adjoint(), adj(self.leaves))
        return self.factorization.inverse_diagonal(adjoint) * np.prod(self.scales or 1, axis=0)
