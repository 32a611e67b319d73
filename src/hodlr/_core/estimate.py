"""Estimates of Frobenius norms from products with Gaussian vectors."""

from typing import Any

import numpy as np

from .blocks import norm
from .checks import Array, Seed, count
from .gaussian import gaussian
from .operator import Operator, chunks


def estimate(images: Array) -> float:
    """The estimate of ``||E||_F`` from ``images = E @ G``. Its square is unbiased."""
    return float(norm(images) / np.sqrt(images.shape[1]))


def largest(images: Array) -> float:
    """The length of the longest image."""
    return float(norm(images, axis=0).max())


def estimate_error(A: Any, H: Any, *, probes: int = 20, rng: Seed = None) -> float:
    """Estimate ``||A - H||_F`` from `probes` products with each matrix.

    The square of the estimate is unbiased. The estimate's relative standard error is about
    ``1 / sqrt(2 probes)`` if the difference has rank 1, and less otherwise. The probes are
    independent of H, even if `rng` is the integer that H was built with.

    Examples
    --------
    >>> import numpy as np, hodlr
    >>> round(hodlr.estimate_error(np.eye(400), np.zeros((400, 400)), probes=200, rng=0))
    20
    """
    count("probes", probes)
    first, second = Operator(A, needs_adjoint=False), Operator(H, needs_adjoint=False)
    if first.shape != second.shape:
        raise ValueError(f"A has shape {first.shape}, but H has shape {second.shape}")
    # Reseeding keeps the probes apart from a sketch drawn with the same seed, which H fits.
    rng = np.random.default_rng(np.random.default_rng(rng).integers(2**63, size=4))
    norms = []
    for columns in chunks(first.n, probes):
        G = gaussian((first.n, columns.stop - columns.start), dtype=first.dtype, rng=rng)
        norms.append(norm(first.apply(G) - _apply(second, G)))
    return float(norm(np.array(norms)) / np.sqrt(probes))


def _apply(H: Operator, G: Array) -> Array:
    if G.dtype.kind == "c" and H.dtype.kind != "c":
        return H.apply(G.real) + 1j * H.apply(G.imag)
    return H.apply(G)
