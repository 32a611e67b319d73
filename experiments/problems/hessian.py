"""The Gauss-Newton Hessian for finding log a in the diffusion problem, from four whole states."""

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator

from . import diffusion
from .base import Array, operator

TITLE, SYMMETRIC = "Hessian", True
CENTRES = [(0.25, 0.25), (0.25, 0.75), (0.75, 0.25), (0.75, 0.75)]
SPREAD = 0.02  # twice the variance of a source

check, coordinates = diffusion.check, diffusion.coordinates


def sources(n: int) -> list[Array]:
    offsets = (coordinates(n) - centre for centre in CENTRES)
    return [np.exp(-(offset**2).sum(axis=1) / SPREAD) for offset in offsets]


def products(n: int) -> LinearOperator:
    """If K u = f, the state's Jacobian is -inv(K) C, where C is that of K u with u held fixed."""
    a = diffusion.conductivity(n)
    solve, (difference, mean) = diffusion.factorized(a).solve, diffusion.edges(n)
    edge_jacobian = mean @ scipy.sparse.diags_array(a)
    gradients = [difference @ solve(source) for source in sources(n)]
    jacobians = [difference.T @ scipy.sparse.diags_array(g) @ edge_jacobian for g in gradients]

    def product(X: Array) -> Array:
        return np.sum([C.T @ solve(solve(C @ X)) for C in jacobians], axis=0)

    return operator(n, product, product)


def matrix(n: int) -> Array:
    return products(n) @ np.eye(n)
