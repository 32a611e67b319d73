"""The solution operator of Poisson's equation on the periodic unit square (eqn:poisson_def)."""

import math

import numpy as np
from scipy.fft import fft, ifft, irfft, rfft
from scipy.sparse.linalg import LinearOperator

from .base import Array, Problem, dense_problem, operator

TITLE, SYMMETRIC = "Poisson", True
BATCH_ENTRIES = 2**16  # transformed at a time, to stay in cache


def check(n: int) -> None:
    if math.isqrt(n) ** 2 != n:
        raise ValueError(f"the Poisson problem needs a square n, got {n}")


def eigenvalues(side: int) -> Array:
    """Of the Laplacian, for each pair of wavenumbers.

    As in the paper's figures, the wavenumbers carry 2 pi and the zero mode is kept (erratum 1).
    """
    squares = (2 * np.pi * np.fft.fftfreq(side, 1 / side)) ** 2
    laplacian = -(squares[:, None] + squares)
    laplacian[0, 0] = 1
    return laplacian


def solver(n: int) -> LinearOperator:
    """Products by batched real FFTs, on a grid of ``sqrt(n)`` points a side."""
    check(n)
    side = math.isqrt(n)
    laplacian = eigenvalues(side)[:, : side // 2 + 1]
    multiplier, step = 1 / (n * laplacian[:, :, None]), max(4, BATCH_ENTRIES // n)

    def solve(X: Array) -> Array:
        Y = np.zeros(X.shape)
        if X[:, 0].any() or X.any():  # the sketch of an empty bucket is zero
            grids, solutions = X.reshape(side, side, -1), Y.reshape(side, side, -1)
            for start in range(0, X.shape[1], step):
                batch = np.s_[:, :, start : start + step]
                modes = fft(rfft(grids[batch], axis=1), axis=0, overwrite_x=True)
                modes.view(modes.real.dtype)[:] *= multiplier  # which also holds the FFT's 1/n
                modes = ifft(modes, axis=0, norm="forward", overwrite_x=True)
                solutions[batch] = irfft(modes, side, axis=1, norm="forward")
        return Y

    return operator(n, solve, solve)


products = solver


def matrix(n: int) -> Array:
    return solver(n) @ np.eye(n)


def problem(n: int) -> Problem:
    return dense_problem(matrix(n), solver(n), symmetric=True)
