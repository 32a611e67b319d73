"""How good a preconditioner is."""

import math
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator, aslinearoperator, gmres

from ..api import Row, rng_for
from ..problems.base import Array

RESIDUAL, MOST_ITERATIONS = 1e-8, 150
PROBES = 32  # that no method sees; they give an error to 13% at worst


def solve(A: LinearOperator, M: Any, b: Array, rtol: float = RESIDUAL) -> tuple[Array, int]:
    """GMRES and its iterations. M is on the right, so that the residual is that of A itself."""
    residuals: list[float] = []
    how: Any = {"callback": residuals.append, "callback_type": "pr_norm"}
    y, _ = gmres(A @ aslinearoperator(M), b, rtol=rtol, restart=MOST_ITERATIONS, maxiter=1, **how)
    return M @ y, len(residuals)


class Measure:
    """The error and the iterations of any preconditioner for A."""

    def __init__(self, A: LinearOperator) -> None:
        self.A = A
        self.G = rng_for("inverse", "probes").standard_normal((A.shape[0], PROBES)).astype(A.dtype)
        self.images = A @ self.G

    def error(self, M: Any) -> float:
        return float(np.linalg.norm(self.G - M @ self.images) / math.sqrt(PROBES))

    def row(self, M: Any, built: Any = None) -> Row:
        """`built` is what holds the numbers."""
        row = {"error": self.error(M), "iterations": solve(self.A, M, self.G[:, 0])[1]}
        if built is None:
            return row
        size = built.nbytes / self.A.shape[0] / self.A.dtype.itemsize
        return row | {"products": built.report.products, "size": size}
