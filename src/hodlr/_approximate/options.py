"""The arguments that both entry points share, checked."""

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import Array, count, tolerance
from .._core.tree import Tree, bisection_order
from .estimators import NAMES, Estimators
from .goals import Budget, Goal, Tolerance
from .samples import Samples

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
    ) -> None:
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

        self.tree = Tree(n, (self.rank or LEAF_SIZE) if leaf_size is None else leaf_size)
        self.points: Array | None = None  # (n, dimension), in the order of the leaves
        if points is not None:
            finest = Tree(n, min(self.tree.width(self.tree.levels), FINEST_ORDER))
            self.tree.order = bisection_order(points, finest)
            self.points = np.asarray(points, float).reshape(n, -1)[self.tree.order]

    def goal(self, samples: Samples) -> Goal:
        if self.rank and not (self.rtol or self.atol):
            return Budget(
                samples, Estimators(self.estimator, self.tree.n, self.points, self.rank), self.rank
            )
        estimators = Estimators(self.estimator, self.tree.n, self.points, None)
        return Tolerance(samples, estimators, self.rank, self.rtol, self.atol)
