"""The entry points. Each lists its keywords by purpose: the goal, the structure, the execution."""

from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from .._core.checks import Seed
from .._matrix.matrix import HODLR
from . import supplied
from .call import AccuracyWarning, on_operator, on_products
from .matrices.window_matrix import WindowMatrix
from .options import FAILURE, Callback, Execution, Goal, PathOrNone, Structure

__all__ = ["AccuracyWarning", "approximate", "approximate_inverse", "from_products", "surrogate"]


def approximate(
    A: Any,
    rank: int | None = None,
    *,
    rtol: float | None = None,
    atol: float | None = None,
    within: float | None = None,
    failure: float = FAILURE,
    budget: int | None = None,
    hermitian: bool = False,
    symmetric: bool = False,
    points: ArrayLike | None = None,
    equilibrate: bool = False,
    leaf_size: int | None = None,
    estimator: str | None = None,
    rng: Seed = None,
    workers: int = 1,
    checkpoint: PathOrNone = None,
    executor: Executor | None = None,
    callback: Callback = None,
    progress: bool = False,
) -> HODLR:
    """Approximate A from few products, all of them with dense random vectors.

    This is not in the paper. It proves a tolerance, or the paper's guarantee, for the matrix at
    hand and after the fact. How many products that takes is measured, and not proved.

    Parameters
    ----------
    A : array, sparse array or LinearOperator
        A square matrix. Only products with it and with its adjoint are used.
    rank : int, optional
        The rank of the off-diagonal blocks. With a tolerance, the most it may be.
    rtol, atol : float, optional
        Spend products until ``||A - H||_F <= max(rtol ||A||_F, atol)`` is proved, and choose the
        rank of each level.
    within : float, optional
        Spend products until ``||A - H||_F <= within ||A - A*||_F`` is proved, where A* is the best
        HODLR approximation of this `rank`; or until the error is proved to be round-off.
    failure : float
        The most chance that a proof is wrong. The proofs rest on random probes.
    budget : int, optional
        The most products to spend, with A and its adjoint together, checks included. With `rank`
        alone the default is about ``8 rank (L + 1) + 32`` for L levels, and half of that if
        `hermitian`; from n up, the matrix is read and the result is the optimum. With a
        tolerance or `within` there is no limit by default.
    hermitian : bool
        Whether A is Hermitian. Then no adjoint is needed, half the products do, and H is exactly
        Hermitian. An asymmetry well below the error is dropped, and a larger one refused.
    symmetric : bool
        Whether A equals its transpose, without conjugation. This saves the same products as
        `hermitian`, and is checked in the same way. For real data it is the same thing.
    points : array of shape (n,) or (n, dimension), optional
        Where each index lies. The tree then keeps near points together, and windows are made of
        them. H still works in the caller's ordering. Dates, durations, tables and the shape
        (dimension, n) will do.
    equilibrate : bool
        Whether to estimate scales that balance the rows and columns, and to measure errors after
        that scaling. H still approximates A itself.
    leaf_size : int, optional
        The largest size of a dense diagonal block. The default is `rank`, or 16 without one.
    estimator : {"window", "nested", "fit"}, optional
        How the sketch becomes a matrix. By default the data decide. "nested" computes least, and
        suits products that are nearly free. The matrix is still read if that is cheaper.
    rng : int or numpy.random.Generator, optional
        The source of randomness. One seed may serve for A and then for ``A - H``.
    workers : int
        Threads for the window estimator's own algebra; -1 is one for each processor. The result
        does not depend on it. Give the BLAS one thread, or the two compete.
    checkpoint : path, optional
        A file that keeps every product. A later call with the same matrix takes them from there.
    executor : concurrent.futures.Executor, optional
        Makes the products, one column in each task.
    callback : callable, optional
        Called with a `Progress` after each block of products and each estimate.
    progress : bool
        Whether to show a progress bar on standard error.

    Returns
    -------
    HODLR
        Its `report` has the products spent, the estimated error, and the proved bounds.

    Raises
    ------
    ValueError
        Before any product, if `budget` is below the minimum, which the message names. Also if A is
        too far from the symmetry that was declared, or the checkpoint is of another matrix.

    Warns
    -----
    AccuracyWarning
        If the tolerance or the ratio is not proved, the fit does not converge, or the adjoint is
        wrong. The message names the cause. The best result is returned, with ``report.converged``
        false. Also if a result meets its tolerance but is about as large as the dense matrix.

    Examples
    --------
    >>> import numpy as np, hodlr
    >>> H = hodlr.approximate(np.tri(500), 1, budget=100, rng=0)
    >>> np.allclose(H.toarray(), np.tri(500)), H.report.products
    (True, 100)
    """
    goal = Goal("hodlr", rank, rtol, atol, within, failure, budget)
    structure = Structure(hermitian, symmetric, points, equilibrate, leaf_size, estimator)
    execution = Execution(rng, workers, checkpoint, executor, callback, progress)
    return on_operator(A, goal, structure, execution)


def from_products(
    X: ArrayLike,
    AX: ArrayLike,
    W: ArrayLike | None = None,
    AhW: ArrayLike | None = None,
    *,
    rank: int | None = None,
    rtol: float | None = None,
    atol: float | None = None,
    failure: float = FAILURE,
    hermitian: bool = False,
    symmetric: bool = False,
    points: ArrayLike | None = None,
    leaf_size: int | None = None,
    estimator: str | None = None,
    rng: Seed = None,
    workers: int = 1,
) -> HODLR:
    """Approximate A as `approximate` does, from products that were made elsewhere.

    Parameters
    ----------
    X, AX : arrays of shape (n, columns)
        Vectors of independent Gaussian entries or random signs, and ``A @ X``. The last ones are
        held back to judge the result: for a tolerance, 10 Gaussian vectors or 25 of signs.
    W, AhW : arrays of shape (n, columns), optional
        More such vectors, and ``A^H @ W``; best about as many. A declared symmetry replaces them.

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
    pairs, dtype = supplied.checked(X, AX, W, AhW, hermitian or symmetric)
    goal = Goal("hodlr", rank, rtol, atol, failure=failure)
    structure = Structure(hermitian, symmetric, points, leaf_size=leaf_size, estimator=estimator)
    return on_products(pairs, dtype, goal, structure, Execution(rng, workers))


def approximate_inverse(
    A: Any,
    tol: float = 1,
    *,
    failure: float = FAILURE,
    budget: int | None = None,
    hermitian: bool = False,
    symmetric: bool = False,
    points: ArrayLike | None = None,
    rng: Seed = None,
    workers: int = 1,
    checkpoint: PathOrNone = None,
    executor: Executor | None = None,
    callback: Callback = None,
    progress: bool = False,
) -> WindowMatrix:
    """Find M with ``||I - M A||_F <= tol`` from products with A, in linear storage, and prove it.

    Products ``Y = A Omega`` also say that ``Omega = A^-1 Y``, so the window estimator fits the
    inverse directly. Nothing is factored.

    Parameters
    ----------
    A : array, sparse array or LinearOperator
        A square matrix. Only products with it and with its adjoint are used.
    tol : float
        At 1, M is a preconditioner. Below 1, ``M @ b`` solves ``A x = b`` with a relative error of
        at most `tol` for every b.
    budget : int, optional
        The most products to spend. Without it, the call ends once the sketch has 400 columns and
        the error has stopped falling. It then reads A and inverts it, if that fits in memory and
        costs at most four times the products so far.

    The other parameters are those of `approximate`.

    Returns
    -------
    WindowMatrix
        Its `report` has the products spent, and an estimate and a proved bound of the error.

    Warns
    -----
    AccuracyWarning
        If `tol` is not proved. The message names the cause. M is then the best that was found,
        and at worst the best multiple of the identity.

    Examples
    --------
    >>> import numpy as np, hodlr
    >>> A = np.minimum.outer(np.arange(1.0, 501), np.arange(1.0, 501))
    >>> M = hodlr.approximate_inverse(A, 1e-6, hermitian=True, rng=0)
    >>> np.allclose(M @ (A @ np.ones(500)), 1), M.report.products < 40
    (True, True)
    """
    goal = Goal("inverse", atol=tol, failure=failure, budget=budget)
    execution = Execution(rng, workers, checkpoint, executor, callback, progress)
    return on_operator(A, goal, Structure(hermitian, symmetric, points), execution)


def surrogate(
    A: Any,
    rtol: float | None = None,
    *,
    atol: float | None = None,
    failure: float = FAILURE,
    budget: int | None = None,
    hermitian: bool = False,
    symmetric: bool = False,
    points: ArrayLike | None = None,
    rng: Seed = None,
    workers: int = 1,
    checkpoint: PathOrNone = None,
    executor: Executor | None = None,
    callback: Callback = None,
    progress: bool = False,
) -> WindowMatrix:
    """Find S with ``||A - S||_F <= max(rtol ||A||_F, atol)`` from products, in linear storage.

    This is `approximate` without the conversion to HODLR. S is smaller and quicker to build, but
    it only multiplies. The parameters, the result and the warnings are as for `approximate` and
    `approximate_inverse`.

    Examples
    --------
    >>> import numpy as np, hodlr
    >>> A = 1 / (1 + abs(np.subtract.outer(np.arange(1000), np.arange(1000))))
    >>> S = hodlr.surrogate(A, rtol=1e-6, hermitian=True, rng=0)
    >>> bool(np.linalg.norm(A - S.toarray()) < 1e-6 * np.linalg.norm(A)), S.nbytes < A.nbytes / 10
    (True, True)
    """
    goal = Goal("surrogate", rtol=rtol, atol=atol, failure=failure, budget=budget)
    execution = Execution(rng, workers, checkpoint, executor, callback, progress)
    return on_operator(A, goal, Structure(hermitian, symmetric, points), execution)
