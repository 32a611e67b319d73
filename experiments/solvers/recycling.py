"""A Krylov solver that keeps every direction from one right-hand side to the next.

SciPy's `gcrotmk` recycles one direction for each restart. This keeps them all, which takes fewer
products and more memory.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular

from experiments.problems.base import Array

STAGNANT = 0.9  # a residual that falls by less is a poor direction to search from


class Recycler:
    """Minimizes the residual over all the vectors Z that A has been applied to: ``A Z = Q R``.

    `M` is a preconditioner, on the right. There is room for `most` vectors.
    """

    def __init__(self, A: Any, M: Callable[[Array], Array], most: int) -> None:
        self.A, self.M, self.count = A, M, 0
        self.Z, self.Q = np.zeros((2, most, A.shape[0]), A.dtype)  # a vector in each row
        self.R = np.zeros((most, most), A.dtype)

    def _split(self, y: Array) -> tuple[Array, Array]:
        """The coefficients of y in Q, and the rest of y, by Gram and Schmidt twice over."""
        Q, total = self.Q[: self.count], np.zeros(self.count, self.Q.dtype)
        for _ in range(2):
            c = (Q @ y.conj()).conj()
            total, y = total + c, y - c @ Q
        return total, y

    def keep(self, z: Array, image: Array) -> Array:
        """Add a vector whose product is known. Returns the new column of Q."""
        k, (coefficients, rest) = self.count, self._split(image)
        self.R[:k, k], self.R[k, k] = coefficients, np.linalg.norm(rest)
        self.Z[k], self.Q[k], self.count = z, rest / self.R[k, k], k + 1
        return self.Q[k]

    def solve(self, b: Array, rtol: float) -> tuple[Array, list[float]]:
        """The solution, and the relative residual before the first product and after each one."""
        size = float(np.linalg.norm(b))
        r = v = self._split(b / size)[1]
        residuals = [float(np.linalg.norm(r))]
        while residuals[-1] > rtol and self.count < len(self.Z):
            z = self.M(v[:, None] / np.linalg.norm(v))[:, 0]
            q = self.keep(z, self.A @ z)
            r = r - q * np.vdot(q, r)
            residuals.append(float(np.linalg.norm(r)))
            v = r if residuals[-1] < STAGNANT * residuals[-2] else q
        k = self.count
        weights = solve_triangular(self.R[:k, :k], self._split(b)[0], check_finite=False)
        return weights @ self.Z[:k], residuals
