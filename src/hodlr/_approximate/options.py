"""The arguments that both entry points share, checked."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import Array, count, tolerance
from .._core.tree import Tree, bisection_order
from .estimators import NAMES, Estimators
from .goals import Budget, Goal, ProvedTolerance, Ratio, Tolerance
from .samples import Samples

FAILURE = 1e-3
LEAF_SIZE = 16  # when there is no rank to take it from
FINEST_ORDER = 4  # points are ordered down to groups of this size, which estimators may split


class Options:
    def __init__(
        self,
        n: int,
        dtype: np.dtype,
        rank: int | None,
        rtol: float | None,
        atol: float | None,
        points: ArrayLike | None,
        leaf_size: int | None,
        estimator: str | None,
        failure: float | None,
        within: float | None = None,
    ) -> None:
        if within is not None and (rank is None or rtol is not None or atol is not None):
            raise TypeError(
                "within compares with the optimum at a rank: give rank, and no tolerance"
            )
        if rank is None and rtol is None and atol is None:
            raise TypeError("give rank, rtol or both; atol may stand for rtol")
        if estimator is not None and not (isinstance(estimator, str) and estimator in NAMES):
            raise ValueError(f"estimator must be one of {NAMES} or None, got {estimator!r}")
        self.rank, self.estimator = None if rank is None else count("rank", rank), estimator
        self.rtol = self.atol = 0.0
        if rtol is not None:
            self.rtol = tolerance("rtol", rtol, 8 * float(np.finfo(dtype).eps), 1)
        if atol is not None:
            self.atol = tolerance("atol", atol, 0 if self.rtol else 1e-300, np.inf)
        self.within = None if within is None else tolerance("within", within, -np.inf, np.inf)
        if self.within is not None and self.within <= 1:
            raise ValueError(f"within must be above 1, such as 1.1, got {within}")
        self.failure = None if failure is None else tolerance("failure", failure, 1e-100, 1)

        self.tree = Tree(n, (self.rank or LEAF_SIZE) if leaf_size is None else leaf_size)
        self.points: Array | None = None  # (n, dimension), in the order of the leaves
        if points is not None:
            finest = Tree(n, min(self.tree.width(self.tree.levels), FINEST_ORDER))
            self.tree.order = bisection_order(points, finest)
            self.points = np.asarray(points, float).reshape(n, -1)[self.tree.order]

    def goal(self, samples: Samples) -> Goal:
        n, rank, failure = self.tree.n, self.rank, self.failure or FAILURE
        if rank and not (self.rtol or self.atol or self.within):
            return Budget(samples, Estimators(self.estimator, n, self.points, rank), rank, failure)
        estimators = Estimators(self.estimator, n, self.points, None)
        if self.within:
            return Ratio(samples, estimators, rank, failure, self.within)
        kind = Tolerance if self.failure is None else ProvedTolerance
        return kind(samples, estimators, rank, failure, self.rtol, self.atol)
