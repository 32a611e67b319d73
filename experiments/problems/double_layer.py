"""-I/2 + K, for Laplace's double layer K on r = 1 + 0.3 cos 5t, by the trapezoidal rule."""

import numpy as np

from .base import Array

TITLE = "double layer"


def curve(n: int) -> tuple[Array, Array, Array]:
    """Points in the complex plane, and their first two derivatives."""
    t = 2 * np.pi * np.arange(n) / n
    r, slope, bend = 1 + 0.3 * np.cos(5 * t), -1.5 * np.sin(5 * t), -7.5 * np.cos(5 * t)
    turn = np.exp(1j * t)
    return r * turn, (slope + 1j * r) * turn, (bend + 2j * slope - r) * turn


def matrix(n: int) -> Array:
    z, tangent, second = curve(n)
    A = (tangent / (z[:, None] - z + np.eye(n))).imag / n
    np.fill_diagonal(A, -0.5 - (second / tangent).imag / (2 * n))  # the kernel's limit
    return A
