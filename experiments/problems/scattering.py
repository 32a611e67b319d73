"""Helmholtz's combined field operator I/2 + D - ikS on a torus: complex, and not Hermitian."""

import numpy as np
from scipy.spatial.distance import cdist

from .base import Array

HELD_OUT = True
TUBE, WAVENUMBER = 0.4, 5.0  # the ring has radius 1, so the torus is 2.2 wavelengths across
GOLDEN = (np.sqrt(5) - 1) / 2


def surface(n: int) -> tuple[Array, Array, Array]:
    """Points, outward normals and weights, from a Fibonacci lattice in the two angles."""
    around, through = 2 * np.pi * np.arange(n) / n, 2 * np.pi * GOLDEN * np.arange(n)
    ring = np.column_stack([np.cos(around), np.sin(around), np.zeros(n)])
    normals = np.cos(through)[:, None] * ring + np.outer(np.sin(through), [0, 0, 1])
    weights = 4 * np.pi**2 / n * TUBE * (1 + TUBE * np.cos(through))
    return ring + TUBE * normals, normals, weights


def coordinates(n: int) -> Array:
    return surface(n)[0]


def potential(targets: Array, n: int) -> Array:
    """D - ikS from the surface to the targets. A target takes nothing from its own point."""
    points, normals, weights = surface(n)
    r = cdist(targets, points)
    apart = r > 0
    r[~apart] = 1
    cosines = (targets @ normals.T - (points * normals).sum(axis=1)) / r
    green = np.where(apart, np.exp(1j * WAVENUMBER * r) / (4 * np.pi * r), 0)
    return green * ((1 / r - 1j * WAVENUMBER) * cosines - 1j * WAVENUMBER) * weights


def matrix(n: int) -> Array:
    """On the diagonal, S is the integral over a flat disc of the point's weight, where D is 0."""
    points, _, weights = surface(n)
    A = potential(points, n)
    np.fill_diagonal(A, 0.5 - 0.5j * WAVENUMBER * np.sqrt(weights / np.pi))
    return A
