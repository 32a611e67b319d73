"""Laplace's single layer on the unit sphere, at Fibonacci points of equal weight."""

from functools import partial

import numpy as np
from scipy.sparse.linalg import LinearOperator
from scipy.spatial.distance import cdist

from .base import Array, symmetric_kernel

SYMMETRIC = True


def coordinates(n: int) -> Array:
    steps = np.arange(n) + 0.5
    height, longitude = 1 - 2 * steps / n, np.pi * (1 + np.sqrt(5)) * steps
    radius = np.sqrt(1 - height**2)
    return np.column_stack([radius * np.cos(longitude), radius * np.sin(longitude), height])


def _rows(points: Array, rows: slice) -> Array:
    """A point's own entry is the integral over a flat disc with its share of the area."""
    n, distances = len(points), cdist(points[rows], points)
    np.fill_diagonal(distances[:, rows], n**-0.5)
    return np.divide(1 / n, distances, out=distances)


def products(n: int) -> LinearOperator:
    return symmetric_kernel(partial(_rows, coordinates(n)), n)


def matrix(n: int) -> Array:
    return _rows(coordinates(n), slice(0, n))
