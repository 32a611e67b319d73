"""The recommended entry point: it checks the request, and picks a strategy."""

import math
import numbers
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.checks import Seed, count
from .._core.operator import Operator
from .._core.tree import Tree, bisection_order
from .._matrix.matrix import HODLR
from .frugal import cheapest
from .progress import Progress, show_bar
from .samples import Samples
from .strategies import LEAST_PROBES, read, within_budget
from .sweeps import unknowns
from .tolerance import least_for_tolerance, within_tolerance

LEAF_SIZE = 16  # when there is no rank to take it from


class AccuracyWarning(RuntimeWarning):
    """`approximate` did not converge, or could not confirm its tolerance."""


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
) -> HODLR:
    """Approximate A from few products, by fitting all levels to one sketch.

    This is not in the paper. Its accuracy is measured, and nothing is proved about it.

    Parameters
    ----------
    A : array, sparse array or LinearOperator
        A square matrix. Only products with it and with its adjoint are used.
    rank : int, optional
        The rank of the off-diagonal blocks. With `rtol`, the most it may be.
    budget : int, optional
        The most products to spend, with A and its adjoint together, checks included. With `rank`
        alone the default is about ``8 rank (L + 1) + 32`` for L levels, and half of that if
        `hermitian`; from n up, the matrix is read and the result is the optimum. With `rtol`
        there is no limit by default.
    rtol : float, optional
        Spend products until ``||A - H||_F <= rtol ||A||_F`` is confirmed, and choose the rank
        of each level.
    hermitian : bool
        Whether A is Hermitian. Then no adjoint is needed, half the products do, and H is exactly
        Hermitian. The first products check it.
    points : array of shape (n,) or (n, dimension), optional
        Where each index lies. The tree then keeps near points together. H still works in the
        caller's ordering.
    leaf_size : int, optional
        The largest size of a dense diagonal block. The default is `rank`, or 16 without one.
    rng : int or numpy.random.Generator, optional
        The source of randomness.
    callback : callable, optional
        Called with a `Progress` after each block of products and each sweep.
    progress : bool
        Whether to show a progress bar on standard error.

    Returns
    -------
    HODLR
        Its `report` has the products spent and the estimated error.

    Raises
    ------
    ValueError
        Before any product, if `budget` is below the minimum, which the message names.

    Warns
    -----
    AccuracyWarning
        If the fit does not converge, or `budget` or `rank` keeps it from `rtol`. The best
        candidate is returned, with ``report.converged`` false.

    Examples
    --------
    >>> import numpy as np, hodlr
    >>> H = hodlr.approximate(np.tri(500), 1, budget=100, rng=0)
    >>> np.allclose(H.toarray(), np.tri(500)), H.report.products
    (True, 100)
    """
    if rank is None and rtol is None:
        raise TypeError("give rank, rtol or both")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable, got {callback!r}")
    rank = None if rank is None else count("rank", rank)
    budget = None if budget is None else count("budget", budget)
    hermitian = bool(hermitian)
    operator = Operator(A, needs_adjoint=not hermitian)
    tree = Tree(operator.n, (rank or LEAF_SIZE) if leaf_size is None else leaf_size)
    if points is not None:
        tree.order = bisection_order(points, tree)
    eps = float(np.finfo(operator.dtype).eps)
    if rtol is not None:
        _check_tolerance(rtol, eps, operator.dtype)
        least = least_for_tolerance(tree, hermitian)
    else:
        assert rank is not None
        least = cheapest(tree, rank, hermitian)[0] + LEAST_PROBES
        budget = budget or (2 - hermitian) * (4 * unknowns(tree, rank) + 16)
    if budget is not None and budget < (least := min(least, tree.n)):
        raise ValueError(
            f"budget={budget} is too small: with n = {tree.n} and these settings "
            f"the minimum is {least} products"
        )

    def listener(state: Progress) -> None:
        if progress:
            show_bar(state)
        if callback is not None:
            callback(state)

    asymmetry = max(rtol or 1e-5, 1000 * eps) if hermitian else None
    samples = Samples(operator, tree, asymmetry, np.random.default_rng(rng), budget, listener)
    try:
        if rtol is not None:
            H, complaint = within_tolerance(samples, rank, float(rtol), budget or math.inf)
        elif rank and budget and budget < tree.n:
            H, complaint = within_budget(samples, rank, budget)
        else:
            H, complaint = read(samples, rank, None)
    finally:
        if progress:
            print(file=sys.stderr)
    if complaint:
        H.report = replace(H.report, converged=False)
        warnings.warn(complaint, AccuracyWarning, stacklevel=2)
    return H


def _check_tolerance(rtol: float, eps: float, dtype: np.dtype) -> None:
    if not isinstance(rtol, numbers.Real):
        raise TypeError(f"rtol must be a number, got {rtol!r}")
    if not 8 * eps <= rtol < 1:
        raise ValueError(f"rtol must be below 1 and at least {8 * eps:.1e} for {dtype}, got {rtol}")
