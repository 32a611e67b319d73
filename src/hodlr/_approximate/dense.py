"""The estimator of last resort: read the whole matrix."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import scipy.linalg

from .._core.blocks import adj, norm
from .._core.checks import Array
from .._core.estimate import estimate
from .._core.tree import Tree
from .._matrix.compress import require_dense_memory
from .._matrix.expansion import Expansion
from .results import LEAST_PROBES, Result
from .samples import Samples, misses

LOSS = 0.9  # of the allowed error; the rest is for round-off
FAITHFUL = 1e-4  # columns that predict new products worse than this and than truncation are suspect


@dataclass(frozen=True)
class Dense:
    entries: Array
    hermitian: bool
    method: ClassVar[str] = "dense"

    def product(self, X: Array) -> Array:
        return (
            (self.entries @ X + adj(self.entries) @ X) / 2 if self.hermitian else self.entries @ X
        )

    def expansion(self, tree: Tree) -> Expansion:
        return Expansion.of_dense(tree, self.entries, self.hermitian)


def unread(samples: Samples) -> int:
    """The products that reading the matrix still needs. Given ones must cover the probes too."""
    needed = samples.tree.n + LEAST_PROBES * (samples.ledger is None)
    return max(0, needed - samples.drawn[False][0].shape[1])


def _entries(samples: Samples) -> Array:
    """From the forward products so far, and just enough unit vectors."""
    n, (G, images) = samples.tree.n, samples.drawn[False]
    pivots = scipy.linalg.qr(adj(G), mode="r", pivoting=True)[1] if G.size else np.arange(n)
    inferred, read = np.split(pivots, [G.shape[1]])
    # As long as the Gaussian vectors, in case the operator's error does not shrink with its input.
    length, A = 2.0 ** (n.bit_length() // 2), np.zeros((n, n), samples.dtype)
    if len(read):
        units = length * (np.arange(n)[:, None] == read)
        A[:, read] = samples.ask(b"unit", np.arange(n)[samples.order][read], units) / length
    A[:, inferred] = np.linalg.solve(G[inferred, :n].T, (images - A @ G)[:, :n].T).T
    return A


def read(
    samples: Samples, rank: int | None, allowed: Callable[[float], float] | None = None
) -> Result:
    """Finish reading the matrix and truncate it optimally. `allowed` gives the error for a norm."""
    require_dense_memory(samples.tree, samples.dtype)
    dense = Dense(_entries(samples), samples.hermitian)
    expansion = dense.expansion(samples.tree)
    ranks = expansion.ranks(rank, LOSS * allowed(expansion.norm()) if allowed else None)
    result = Result.of(dense, expansion, ranks, samples)
    samples.retire_probes(most=samples.tree.n)  # reading uses no more than n
    if any(samples.hold_out(probes) for probes in range(LEAST_PROBES, 1, -1)):
        result.judge(samples)
        surprise = estimate(misses(dense.product, samples.probes))
        if not allowed and surprise > max(result.distance, FAITHFUL * result.size):
            result.shortfall = (
                f"the columns that were read miss new products by {surprise / result.size:.1e} "
                "of their norm: A's products are not linear and repeatable"
            )
    else:
        difference = dense.entries - result.matrix.product(np.eye(samples.tree.n))
        result.error = result.bound = float(norm(difference))
    return result
