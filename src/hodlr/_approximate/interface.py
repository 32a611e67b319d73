"""The two entry points of the extension: they check the request, and hand the result over."""

import os
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core import balance
from .._core.checks import Seed, count, tolerance
from .._core.operator import Operator
from .._core.tree import Tree, bisection_order
from .._matrix.matrix import HODLR
from .._matrix.report import Report
from .._products.ledger import Ledger
from . import budget as fixed
from . import given
from . import tolerance as adaptive
from .progress import Monitor, Progress
from .results import Result
from .samples import Samples
from .sweeps import unknowns

LEAF_SIZE = 16  # when there is no rank to take it from
FINEST_ORDER = 4  # points are ordered down to groups of this size, which estimators may split


class AccuracyWarning(RuntimeWarning):
    """A result misses its tolerance, did not converge, or suffers from a flaw of the operator."""


def approximate(
    A: Any,
    rank: int | None = None,
    *,
    budget: int | None = None,
    rtol: float | None = None,
    hermitian: bool = False,
    points: ArrayLike | None = None,
    leaf_size: int | None = None,
    rng: Seed = None,
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
    atol: float | None = None,
    equilibrate: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
) -> HODLR:
    """Approximate A from few products, all of them with dense random vectors.

    This is not in the paper. Its accuracy is measured, and nothing is proved about it.

    Parameters
    ----------
    A : array, sparse array or LinearOperator
        A square matrix. Only products with it and with its adjoint are used.
    rank : int, optional
        The rank of the off-diagonal blocks. With a tolerance, the most it may be.
    budget : int, optional
        The most products to spend, with A and its adjoint together, checks included. With `rank`
        alone the default is about ``8 rank (L + 1) + 32`` for L levels, and half of that if
        `hermitian`; from n up, the matrix is read and the result is the optimum. With a
        tolerance there is no limit by default.
    rtol : float, optional
        Spend products until ``||A - H||_F <= rtol ||A||_F`` is confirmed, and choose the rank
        of each level.
    hermitian : bool
        Whether A is Hermitian. Then no adjoint is needed, half the products do, and H is exactly
        Hermitian. An asymmetry well below the error is dropped, and a larger one refused.
    points : array of shape (n,) or (n, dimension), optional
        Where each index lies. The tree then keeps near points together. H still works in the
        caller's ordering.
    leaf_size : int, optional
        The largest size of a dense diagonal block. The default is `rank`, or 16 without one.
    rng : int or numpy.random.Generator, optional
        The source of randomness.
    callback : callable, optional
        Called with a `Progress` after each block of products and each estimate.
    progress : bool
        Whether to show a progress bar on standard error.
    atol : float, optional
        Like `rtol`, for ``||A - H||_F <= atol``. Given both, the looser one decides.
    equilibrate : bool
        Whether to estimate scales that balance the rows and columns, and to measure errors after
        that scaling. H still approximates A itself.
    checkpoint : path, optional
        A file that keeps every product. A later call with the same matrix takes them from there.
    executor : concurrent.futures.Executor, optional
        Makes the products, one column in each task.

    Returns
    -------
    HODLR
        Its `report` has the products spent and the estimated error.

    Raises
    ------
    ValueError
        Before any product, if `budget` is below the minimum, which the message names. Also if A is
        too far from Hermitian, or the checkpoint is of another matrix.

    Warns
    -----
    AccuracyWarning
        If the tolerance is not confirmed, the fit does not converge, or the adjoint is wrong. The
        message names the cause, and the best result is returned with ``report.converged`` false.

    Examples
    --------
    >>> import numpy as np, hodlr
    >>> H = hodlr.approximate(np.tri(500), 1, budget=100, rng=0)
    >>> np.allclose(H.toarray(), np.tri(500)), H.report.products
    (True, 100)
    """
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable, got {callback!r}")
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor must be a concurrent.futures.Executor, got {executor!r}")
    if executor is not None and hasattr(
        executor, "get_executor"
    ):  # a Dask client, whose own futures are of another kind
        executor = executor.get_executor()
    operator = Operator(A, needs_adjoint=not hermitian)
    task = _Task.of(operator.n, operator.dtype, rank, rtol, atol, hermitian, points, leaf_size)
    sides, least = 2 - task.hermitian, min(task.least_products, operator.n)
    per_round = sides * balance.COLUMNS * bool(equilibrate)
    if budget is not None and (budget := count("budget", budget)) < least + per_round:
        raise ValueError(
            f"budget={budget} is too small: with n = {operator.n} and these settings "
            f"the minimum is {least + per_round} products"
        )
    # Scales get at most half of what the budget has to spare.
    rounds = balance.MOST_ROUNDS
    if budget and per_round:
        rounds = int(np.clip((budget - least) // (2 * per_round), 1, rounds))

    monitor = Monitor(budget, lambda: operator.products, callback, progress)
    with Ledger(
        operator, int(np.random.default_rng(rng).integers(2**63)), monitor.announce
    ) as ledger:
        ledger.callback(print, end="\n" * progress, file=sys.stderr)
        samples = Samples(task.tree, operator.dtype, task.hermitian, monitor, ledger)
        ledger.open(checkpoint, executor)
        if equilibrate:
            samples.equilibrate(rounds)
        if budget is None and task.goal is None:
            monitor.budget = operator.products + sides * (
                4 * unknowns(task.tree, task.rank or 0) + 16
            )
        result = task.solve(samples, np.random.default_rng(ledger.seed))
    return task.hand_over(result, samples, operator.matvecs, operator.rmatvecs, ledger.rounds)


def from_products(
    X: ArrayLike,
    AX: ArrayLike,
    W: ArrayLike | None = None,
    AhW: ArrayLike | None = None,
    *,
    rank: int | None = None,
    rtol: float | None = None,
    atol: float | None = None,
    hermitian: bool = False,
    points: ArrayLike | None = None,
    leaf_size: int | None = None,
    rng: Seed = None,
) -> HODLR:
    """Approximate A as `approximate` does, from products that were made elsewhere.

    Parameters
    ----------
    X, AX : arrays of shape (n, columns)
        Vectors of independent Gaussian entries or random signs, and ``A @ X``. The last 4 to 16
        are held back for the estimate of the error.
    W, AhW : arrays of shape (n, columns), optional
        More such vectors, and ``A^H @ W``; best about as many. Not needed if `hermitian`.

    The other parameters, the result and the warnings are those of `approximate`.

    Raises
    ------
    ValueError
        If the vectors are too few, too dependent, or not dense and random.

    Examples
    --------
    >>> import numpy as np, hodlr
    >>> A, (X, W) = np.tri(500), np.random.default_rng(0).standard_normal((2, 500, 20))
    >>> H = hodlr.from_products(X, A @ X, W, A.T @ W, rtol=1e-9, rng=0)
    >>> np.allclose(H.toarray(), A), H.rank
    (True, 1)
    """
    pairs, dtype = given.checked(X, AX, W, AhW, bool(hermitian))
    counts = [*(vectors.shape[1] for vectors, _ in pairs), 0]
    task = _Task.of(len(pairs[0][0]), dtype, rank, rtol, atol, hermitian, points, leaf_size)
    samples = Samples(task.tree, dtype, task.hermitian, Monitor(None, lambda: sum(counts)))
    given.fill(samples, pairs, task.least_products)
    result = task.solve(samples, np.random.default_rng(rng))
    return task.hand_over(result, samples, counts[0], counts[1], None)


@dataclass(frozen=True)
class _Task:
    """What both entry points are asked for, checked."""

    tree: Tree
    rank: int | None
    goal: adaptive.Goal | None
    hermitian: bool

    @classmethod
    def of(
        cls,
        n: int,
        dtype: np.dtype,
        rank: int | None,
        rtol: float | None,
        atol: float | None,
        hermitian: bool,
        points: ArrayLike | None,
        leaf_size: int | None,
    ) -> "_Task":
        if rank is None and rtol is None and atol is None:
            raise TypeError("give rank, rtol or both; atol may stand for rtol")
        rank, goal = None if rank is None else count("rank", rank), None
        if rtol is not None or atol is not None:
            relative = (
                0 if rtol is None else tolerance("rtol", rtol, 8 * float(np.finfo(dtype).eps), 1)
            )
            absolute = (
                0 if atol is None else tolerance("atol", atol, 0 if relative else 1e-300, np.inf)
            )
            goal = adaptive.Goal(relative, absolute, rank)
        tree = Tree(n, (rank or LEAF_SIZE) if leaf_size is None else leaf_size)
        if points is not None:
            tree.order = bisection_order(
                points, Tree(n, min(tree.width(tree.levels), FINEST_ORDER))
            )
        return cls(tree, rank, goal, bool(hermitian))

    @property
    def least_products(self) -> int:
        if self.goal:
            return adaptive.least_products(self.hermitian)
        return fixed.least_products(self.rank or 0, self.hermitian)

    def solve(self, samples: Samples, rng: np.random.Generator) -> Result:
        if self.goal:
            return adaptive.Search(samples, self.goal, rng).run()
        return fixed.within_budget(samples, self.rank or 0, rng)

    def hand_over(
        self, result: Result, samples: Samples, matvecs: int, rmatvecs: int, rounds: int | None
    ) -> HODLR:
        """Undo the scaling, write the report, and warn."""
        factors, leaves = result.matrix.factors, result.matrix.leaves
        root = np.full(self.tree.n, np.sqrt(samples.scale))
        factors.scale(
            leaves, *(self.tree.pad(root / scales) for scales in samples.scales or (1, 1))
        )
        report = Report(
            result.method,
            matvecs,
            rmatvecs,
            result.error * samples.scale,
            result.size * samples.scale,
            result.shortfall is None,
            samples.monitor.sweeps,
            result.working_rank(),
            rounds,
            "equilibrated" if samples.scales else "frobenius",
        )
        if result.shortfall:
            reached = f"estimated relative error is {result.error / (result.size or 1):.2e}"
            message = f"{result.shortfall}; the {reached} after {report.products} products"
            warnings.warn(message, AccuracyWarning, stacklevel=3)
        return HODLR(self.tree, factors, leaves, report, self.hermitian)
