"""The paper's two instances on which peeling with the randomized SVD fails."""

import numpy as np
import scipy.sparse

import hodlr

from .base import Array, Problem

TITLE = "hard instance"
ETA = 1e8


def columns(n: int) -> Array:
    """The two nonzero columns of eqn:exp_hard, with the indexing of erratum 5."""
    if n < 4 or n & (n - 1):
        raise ValueError(f"the hard instance needs a power of two from 4 up, got n = {n}")
    both = np.zeros((n, 2))
    both[::2, 0] = 1
    both[2 ** np.arange(1, n.bit_length()) - 1, 1] = ETA
    return both


def matrix(n: int) -> scipy.sparse.csr_array:
    sparse = scipy.sparse.csr_array(columns(n))
    sparse.resize(n, n)
    return sparse


def level_errors(H: hodlr.HODLR) -> Array:
    """The squared error of each level, then of the leaves, with nothing large subtracted.

    The first two columns are compared entry by entry. In the others the error is H itself, and
    its factors' columns are orthogonal, so their Gram matrices sum only positive terms.
    """
    n, errors = H.shape[0], []
    both = columns(n)
    for level in range(1, H.tree.levels + 1):
        U, V = H.factors(level)
        V, width, total = V.copy(), n >> level, 0.0
        for column in (0, 1):
            node, offset = divmod(column, width)
            wanted = both[:, column].reshape(-1, width)[node ^ 1]
            total += np.sum((wanted - U[node ^ 1] @ V[node, offset]) ** 2)
            V[node, offset] = 0
        errors.append(total + np.sum(U.mT @ U * (V.mT @ V)[np.arange(len(V)) ^ 1]))
    leaves, width = H.leaves.copy(), H.leaves.shape[1]
    for column in (0, 1):
        node, offset = divmod(column, width)
        leaves[node, :, offset] -= both[:, column].reshape(-1, width)[node]
    return np.array([*errors, np.sum(leaves**2)])


def level_optima(n: int) -> Array:
    """The optimal squared error at rank 1: each level drops its share of the first column."""
    return np.array([n >> (level + 1) for level in range(1, n.bit_length())], float)


def problem(n: int) -> Problem:
    return Problem(
        matrix(n),
        lambda: float(np.linalg.norm(columns(n))),
        lambda H: float(level_errors(H).sum() ** 0.5),
        lambda rank: float(level_optima(n).sum() ** 0.5) if rank == 1 else 0.0,
    )


def worked_example(rank: int, eta: float = ETA) -> scipy.sparse.csr_array:
    """The matrix of order ``8 rank`` in ex:RSVD_hard. Its block X has ``||X||^2 = rank``."""
    X = scipy.sparse.diags_array(np.repeat([1.0, 0], rank))
    Y = scipy.sparse.diags_array(np.repeat([0, eta], rank))
    layout = [[None, X, Y, X], [X, None, X, None], [Y, X, None, X], [X, None, X, None]]
    return scipy.sparse.block_array(layout, format="csr")
