"""Low-rank approximation of a single block from products (the paper's section 2.2).

Both functions take any matrix that `scipy.sparse.linalg.aslinearoperator` accepts, square or
not, and return factors U and V with ``B ~ U @ V.conj().T``. U has orthonormal columns.
"""

from typing import Any

import numpy as np

from ._core.blocks import adj, regress, truncated
from ._core.checks import Array, Seed, count, require_memory
from ._core.operator import Operator
from .sketches import gaussian

__all__ = ["generalized_nystrom", "rsvd"]


def rsvd(
    B: Any, rank: int, *, s_right: int, truncate: bool = True, rng: Seed = None
) -> tuple[Array, Array]:
    """The randomized SVD ``Q [[Q^H B]]_rank``, with ``Q = orth(B Omega)`` and Omega Gaussian.

    It takes `s_right` products with B and at most as many with its adjoint.

    >>> U, V = rsvd(np.ones((5, 7)), 1, s_right=2, rng=0)
    >>> np.allclose(U @ V.T, 1)
    True
    """
    count("s_right", s_right, count("rank", rank), "the rank")
    operator = Operator(B, square=False)
    Q = _range(operator, s_right, np.random.default_rng(rng))
    return _finish(Q, operator.apply(Q, adjoint=True), rank if truncate else s_right)


def generalized_nystrom(
    B: Any, rank: int, *, s_right: int, s_left: int, truncate: bool = True, rng: Seed = None
) -> tuple[Array, Array]:
    """``Q [[pinv(Psi^H Q) Psi^H B]]_rank``, with Q as in `rsvd` and Psi Gaussian.

    It takes `s_right` products with B and `s_left` with its adjoint. No query depends on B.

    >>> U, V = generalized_nystrom(np.ones((5, 7)), 1, s_right=2, s_left=4, rng=0)
    >>> np.allclose(U @ V.T, 1)
    True
    """
    count("s_right", s_right, count("rank", rank), "the rank")
    count("s_left", s_left, s_right, "s_right")
    operator, rng = Operator(B, square=False), np.random.default_rng(rng)
    require_memory("the left sketch", sum(operator.shape) * s_left, operator.dtype)
    Q = _range(operator, s_right, rng)
    Psi = gaussian((len(Q), s_left), dtype=operator.dtype, rng=rng)
    V = regress((adj(Q) @ Psi)[None], operator.apply(Psi, adjoint=True)[None])[0]
    return _finish(Q, V, rank if truncate else s_right)


def _range(B: Operator, columns: int, rng: np.random.Generator) -> Array:
    require_memory("the right sketch", sum(B.shape) * columns, B.dtype)
    return np.linalg.qr(B.apply(gaussian((B.shape[1], columns), dtype=B.dtype, rng=rng))).Q


def _finish(Q: Array, V: Array, rank: int) -> tuple[Array, Array]:
    left, right = truncated(Q[None], V[None], min(rank, len(V)))
    return left[0], right[0]
