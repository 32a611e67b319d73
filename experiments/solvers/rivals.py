"""Other ways to get a preconditioner from products. Each fits one to a sketch ``Y = A G``."""

from collections.abc import Callable

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.spatial import KDTree

from experiments.problems.base import Array

Preconditioner = Callable[[Array], Array]
WIDTH = 0.8  # of an average, over the spacing of its centres. The finest also comes at half of it


def _spread_out(points: Array, count: int) -> list[int]:
    """Each of these points is the farthest from those before it."""
    chosen, nearest = [0], np.full(len(points), np.inf)
    while len(chosen) < count:
        steps = points - points[chosen[-1]]
        np.minimum(nearest, np.vecdot(steps, steps), out=nearest)
        chosen.append(int(nearest.argmax()))
    return chosen


def _average(points: Array, centres: Array, dimension: int, width: float) -> Preconditioner:
    """Gaussian weights gather a vector on the centres, and spread it back."""
    tree, n = KDTree(centres), len(points)
    distances, near = tree.query(points, min(len(centres), 12 * dimension - 3))
    spacing = tree.query(centres, min(len(centres), 2 * dimension + 1))[0][:, 1:].mean(axis=1)
    weights = np.exp(-((distances / (width * spacing[near])) ** 2) / 2) + 1e-300
    index = np.arange(n).repeat(near.shape[1]), near.ravel()
    E = sp.csr_array(((weights / weights.sum(axis=1)[:, None]).ravel(), index), (n, len(centres)))
    gather = sp.csr_array(E / E.sum(axis=0)).T
    return lambda X: E @ (gather @ X)


def band_filters(points: Array, dimension: int) -> Callable[[Array], Array]:
    """Splits vectors into bands, by averages over lengths that double. The bands add up to them.

    `dimension` is that of the curve, surface or solid on which the points lie.
    """
    thinning = 2**dimension
    centres = points[_spread_out(points, len(points) // thinning)]
    averages = [_average(points, points, dimension, width) for width in (WIDTH / 2, WIDTH)]
    while len(centres) > 1:
        averages.append(_average(points, centres, dimension, WIDTH))
        centres = centres[: len(centres) // thinning]

    def bands(X: Array) -> Array:  # (bands, n, columns)
        smoothed = [X, *(average(X) for average in averages), 0 * X + X.mean(axis=0), 0 * X]
        return -np.diff(smoothed, axis=0)

    return bands


def probing(bands: Callable[[Array], Array], G: Array, Y: Array) -> Preconditioner:
    """Matrix probing, after Demanet et al.: one coefficient for each band, so that ``M Y ~ G``."""
    emphasis = np.linalg.norm(bands(G), axis=(1, 2)) ** -0.5  # or the finest band would decide

    def combined(weights: Array, X: Array) -> Array:
        return np.einsum("b,bij->ij", weights, bands(X))

    design = np.array([combined(emphasis, band).ravel() for band in bands(Y)]).T
    sizes = np.linalg.norm(design, axis=0)
    coefficients = np.linalg.lstsq(design / sizes, combined(emphasis, G).ravel())[0] / sizes
    return lambda X: combined(coefficients, X)


def nystrom(G: Array, Y: Array, shift: float) -> Preconditioner:
    """Frangella, Tropp and Udell's preconditioner, if ``A - shift I`` is positive definite."""
    Y = Y - shift * G
    root = scipy.linalg.solve_triangular(np.linalg.cholesky(G.T @ Y), Y.T, lower=True)
    U, s, _ = np.linalg.svd(root.T, full_matrices=False)
    change = (s[-1] ** 2 + shift) / (s**2 + shift) - 1
    return lambda X: X + U @ (change[:, None] * (U.T @ X))


def sparse_inverse(stencil: sp.csr_array, G: Array, Y: Array) -> Preconditioner:
    """The matrix M with the stencil's pattern and ``M Y ~ G``, by a regression for each row."""
    M = sp.csr_array(stencil, dtype=Y.dtype, copy=True)
    for i, row in enumerate(map(slice, M.indptr[:-1], M.indptr[1:])):
        M.data[row] = np.linalg.lstsq(Y[M.indices[row]].T, G[i])[0]
    return M.dot
