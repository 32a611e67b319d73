"""Solves and determinants that are checked before they are returned."""

import warnings
from typing import Any

import numpy as np
from numpy.linalg import LinAlgError
from scipy.linalg import LinAlgWarning

from .._core.blocks import adj, diagonals, norm
from .._core.checks import Array, require_memory
from .._core.factors import Factors
from .._core.tree import Tree
from ..sketches import gaussian
from .factorizations import ULV, Woodbury

EPS = np.finfo(float).eps
REFINED = 4 * EPS  # refinement stops at this backward error
STABLE = 500 * EPS  # nothing with a larger one is used or returned
REFINEMENTS = 3
NO_DIGITS = 1e-2  # the relative residual or error at which a solution is worthless


class Solver:
    """Uses `Woodbury` if a probe shows it to be stable on this matrix, and `ULV` if not.

    Factors are in double precision whatever the type of the matrix.
    """

    def __init__(self, tree: Tree, factors: Factors, leaves: Array) -> None:
        dtype = np.result_type(leaves, float)
        require_memory("the factorization", 6 * factors.left.size + 3 * leaves.size, dtype)
        self.eps = np.finfo(leaves.dtype).eps
        self.factors, self.leaves = factors.astype(dtype), leaves.astype(dtype)
        self.real_rows = tree.mask(0).T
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
        self.factorization = None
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
            except LinAlgError:
                return False
        self.factorization = factorization
        return True

    def _residual(self, b: Array, x: Array) -> tuple[Array, float]:
        """``b - H x``, and the largest normwise backward error of a column."""
        residual = b - self.factors.product(self.leaves, x)
        size = self.scale * norm(x, axis=0) + norm(b, axis=0)
        return residual, float(np.max(norm(residual, axis=0) / np.where(size == 0, 1, size)))

    def solve(self, b: Array, dtype: np.dtype) -> Array:
        if self.factorization is None:
            raise LinAlgError("the matrix is singular to working precision")
        b = b.astype(np.result_type(b, self.leaves), copy=False)
        with np.errstate(all="ignore"):
            x = self.factorization.solve(b)
            residual, backward = self._residual(b, x)
            for _ in range(REFINEMENTS):
                if not backward > REFINED:
                    break
                x += self.factorization.solve(residual)
                residual, backward = self._residual(b, x)
            x = x.astype(dtype, copy=False)
        if not np.isfinite(x).all():
            raise LinAlgError(f"the solution overflows {dtype}")
        if not backward <= STABLE:
            if isinstance(self.factorization, ULV):
                raise LinAlgError(f"the solve is unstable: its backward error is {backward:.1e}")
            self._factor_stably()
            return self.solve(b, dtype)
        if self.condition * self.eps > NO_DIGITS:
            message = f"the matrix is ill-conditioned (about {self.condition:.0e} or worse)"
            warnings.warn(f"{message}: the solution may be inaccurate", LinAlgWarning, stacklevel=3)
        return x

    def slogdet(self) -> tuple[Any, float]:
        if self.factorization is None:
            return self.leaves.dtype.type(0), -np.inf
        sign = np.prod([signs.prod() for signs, _ in self.factorization.pivots])
        total = sum(logs.sum() for _, logs in self.factorization.pivots)
        return sign / abs(sign), float(total - self.padding * np.log(self.scale))
