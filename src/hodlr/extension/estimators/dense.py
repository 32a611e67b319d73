"""The estimator of last resort: the whole matrix, from n independent products."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from ..._core.blocks import adj
from ..._core.checks import Array
from ..._core.tree import Tree
from ..._matrix.expansion import Expansion
from ..sketch import Sketch


@dataclass(frozen=True)
class Dense:
    entries: Array
    hermitian: bool
    inferred: Array  # the columns that were solved for, and so hold more round-off than the others

    def product(self, X: Array) -> Array:
        return self.entries @ X

    def expansion(self, tree: Tree) -> Expansion:
        return Expansion.of_dense(tree, self.entries, self.hermitian)


def missing_columns(vectors: Array) -> Array:
    """The columns of A that are best read, if products with these vectors are to give the rest."""
    if not vectors.size:
        return np.arange(len(vectors))
    return scipy.linalg.qr(adj(vectors), mode="r", pivoting=True)[1][vectors.shape[1] :]


def dense(sketch: Sketch, missing: Array, columns: Array, hermitian: bool) -> Dense:
    """From a sketch of at most n columns, and the `missing` columns of A."""
    n = len(columns)
    A, inferred = np.zeros((n, n), columns.dtype), np.setdiff1d(np.arange(n), missing)
    A[:, missing] = columns
    rest = sketch.images - A @ sketch.vectors
    A[:, inferred] = np.linalg.solve(sketch.vectors[inferred].T, rest.T).T
    return Dense(A, hermitian, inferred)
