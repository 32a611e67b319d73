"""The keywords of the entry points, grouped by purpose, and their checks."""

import math
import os
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import Seed, tolerance
from .._core.tree import Tree
from .estimators.sweeps import unknowns
from .progress import Progress
from .targets import Ratio, Target, Tolerance

FAILURE = 1e-3
AMPLE = 12  # columns for each unknown in a row, beyond which a sketch gains little at a given rank

Callback = Callable[[Progress], object] | None
PathOrNone = str | os.PathLike[str] | None


class Goal(NamedTuple):
    """The kind of result that the caller wants, how accurate, and for how many products."""

    kind: Literal["hodlr", "surrogate", "inverse"]
    rank: int | None = None
    rtol: float | None = None
    atol: float | None = None
    within: float | None = None
    failure: float = FAILURE
    budget: int | None = None

    def target(self, tree: Tree, dtype: np.dtype) -> Target | None:
        """What the adaptive loop aims for; None if the rank alone is given."""
        kind, rank, rtol, atol, within, *_ = self
        has_tolerance, eps = rtol is not None or atol is not None, float(np.finfo(dtype).eps)
        if kind == "inverse":
            return Tolerance(0, tolerance("tol", atol, 8 * eps, math.inf), None, math.inf, True)
        if within is not None:
            if rank is None or has_tolerance:
                raise TypeError(
                    "within compares with the optimum at a rank: give rank, and no tolerance"
                )
            if tolerance("within", within, -math.inf, math.inf) <= 1:
                raise ValueError(f"within must be above 1, such as 1.1, got {within}")
            return Ratio(float(within), rank, eps)
        if not has_tolerance:
            if kind == "surrogate":
                raise TypeError("give rtol, atol or both")
            if rank is None:
                raise TypeError("give rank, rtol or both; atol may stand for rtol")
            return None
        rtol = 0 if rtol is None else tolerance("rtol", rtol, 8 * eps, 1)
        atol = 0 if atol is None else tolerance("atol", atol, 0 if rtol else 1e-300, math.inf)
        return Tolerance(rtol, atol, rank, AMPLE * unknowns(tree, rank) if rank else math.inf)


class Structure(NamedTuple):
    """What the caller knows of A, and how the estimate is to be made."""

    hermitian: bool
    symmetric: bool
    points: ArrayLike | None
    equilibrate: bool = False
    leaf_size: int | None = None
    estimator: str | None = "window"


class Execution(NamedTuple):
    """How the call is run."""

    rng: Seed
    workers: int
    checkpoint: PathOrNone = None
    executor: Executor | None = None
    callback: Callback = None
    progress: bool = False
