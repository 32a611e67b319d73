"""The Schur complement on the middle line of the five-point Dirichlet Laplacian, 51 lines wide."""

import numpy as np
from scipy.fft import dst
from scipy.sparse.linalg import LinearOperator

from .base import Array, operator

TITLE, SYMMETRIC = "Schur complement", True
SIDE = 25  # lines on each side of the middle one


def solver(n: int) -> LinearOperator:
    """A sine transform along the lines leaves one tridiagonal system across them for each mode."""
    diagonal = 4 - 2 * np.cos(np.pi * np.arange(1, n + 1) / (n + 1))[:, None]
    eliminated = np.zeros((n, 1))
    for _ in range(SIDE):
        eliminated = 1 / (diagonal - eliminated)

    def product(X: Array) -> Array:
        modes = (diagonal - 2 * eliminated) * dst(X, 1, axis=0, norm="ortho")
        return dst(modes, 1, axis=0, norm="ortho")

    return operator(n, product, product)


products = solver


def matrix(n: int) -> Array:
    """A Toeplitz matrix minus a Hankel one, both of which the first column determines."""
    first = solver(n) @ np.eye(n, 1)[:, 0]
    sums = np.zeros(n + 2)
    for parity in (0, 1):
        sums[parity:n:2] = first[parity::2][::-1].cumsum()[::-1]
    i = np.arange(n)
    far = i[:, None] + i + 2
    return sums[abs(i[:, None] - i)] - sums[np.minimum(far, 2 * n + 2 - far)]
