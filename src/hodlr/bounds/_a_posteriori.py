"""What probes and singular values prove about a computed approximation.

The proofs are in the extension's paper, in the section on the certificate.
"""

import math
from collections.abc import Sequence

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .._core.checks import Array, count, finite_array, tolerance
from ._a_priori import check_norms

EPS = float(np.finfo(float).eps)


def probe_factor(probes: int, failure: float) -> float:
    """The least ``c >= 1`` with ``P(||E|| > c ||E G|| / sqrt(probes)) <= failure`` for every E.

    G has `probes` columns of real standard Gaussians, and is independent of E, which may be real
    or complex. An E of rank one is the worst, so ``probes / c^2`` is a chi-squared quantile.

    A circular complex probe counts twice: with p of them, of unit variance, the bound is
    ``probe_factor(2 * p, failure) * ||E G|| / sqrt(p)``.

    >>> round(probe_factor(16, 1e-4), 2)
    2.4
    """
    shape = count("probes", probes) / 2
    failure = tolerance("failure", failure, math.ulp(0), 1)
    # The gamma distribution function is at most x^shape / shape!, and equal to it to round-off
    # for x below EPS. There the quantile can underflow, so it is taken by its logarithm.
    log_quantile = (math.log(failure) + math.lgamma(shape + 1)) / shape
    if log_quantile > math.log(EPS):
        log_quantile = math.log(scipy.special.gammaincinv(shape, failure))
    with np.errstate(over="ignore"):
        return max(1.0, float(np.exp((math.log(shape) - log_quantile) / 2)))


def largest_probe_factor(probes: int, failure: float, *, complex_probes: bool = False) -> float:
    """The least ``c >= 1`` with ``P(||E|| > c max ||E g||) <= failure`` for every E.

    The maximum is over `probes` standard Gaussian vectors g that are independent of E. Each one
    would have to fall short by itself, so c is `probe_factor` for one probe at the risk
    ``failure ** (1 / probes)``. This is the test by which the library proves its bounds.

    >>> round(largest_probe_factor(12, 5e-4), 2)
    1.38
    """
    failure = tolerance("failure", failure, math.ulp(0), 1)
    each = min(failure ** (1 / count("probes", probes)), 1 - EPS)
    return probe_factor(2 if complex_probes else 1, each)


def optimality(
    singular_values: Sequence[ArrayLike],
    ranks: int | Sequence[int],
    error: float,
    *,
    perturbation: float = 0.0,
) -> float:
    """A bound on ``||A - H|| / ||A - A*||``, where H is the truncation of any estimate B of A.

    A* is the best HODLR approximation of A with the same tree and ranks. With ``d = ||B - H||``
    and ``e = error``, the bound is ``sqrt(1 + excess / (d - e)^2)``. The excess is the least value
    of ``e^2 / mu + sum max(0, s[k + j]^2 / (1 - mu) - (1 - mu) s[k + 1 - j]^2)`` for 0 < mu < 1,
    summed over the blocks and j = 1..k. The bound never exceeds ``(d + e) / (d - e)``, and is of
    second order in ``e / d`` where the blocks have a gap after their k-th singular value.

    Parameters
    ----------
    singular_values
        For each level, an array of shape (blocks, values) with those of B's off-diagonal blocks,
        in decreasing order. Zeros may be left out or added. It must list the blocks on both
        sides of the diagonal, even if B is Hermitian.
    ranks
        The rank k of H's blocks: one for all levels, or one for each.
    error
        A bound on ``||A - B||``.
    perturbation
        A bound on the distance from H of the matrix that stands in for it, such as H rounded to
        single precision. The result then holds for that matrix.

    Returns
    -------
    The bound, which is infinite if ``error >= d``: the optimal error could then be zero.

    Examples
    --------
    >>> round(optimality([[[9, 3], [8, 4]]], 1, error=1), 3)
    1.061
    """
    levels = [_spectra(values) for values in singular_values]
    level_ranks = _level_ranks(ranks, len(levels))
    check_norms(error=error, perturbation=perturbation)
    error, perturbation = float(error), float(perturbation)

    tails = [values[:, rank:].ravel() for values, rank in zip(levels, level_ranks, strict=True)]
    distance = math.hypot(*(scipy.linalg.norm(tail) for tail in tails))
    if error >= distance:
        return math.inf

    pairs = [_rivals(values, rank) for values, rank in zip(levels, level_ranks, strict=True)]
    kept, dropped = np.concatenate(pairs, axis=1)
    # Lowering a kept value can only raise the bound. The cap keeps its square finite.
    kept = np.minimum(kept, distance / EPS)
    excess = _least_excess(kept / distance, dropped / distance, error / distance)
    least_optimum = distance - error
    ratio = math.hypot(1, math.sqrt(excess) * (distance / least_optimum))
    return ratio + perturbation / least_optimum


def _spectra(values: ArrayLike) -> Array:
    array = finite_array("singular_values", values)
    if array.ndim != 2:
        raise ValueError(
            "singular_values must hold an array of shape (blocks, values) for each level, "
            f"got one of shape {array.shape}"
        )
    if array.dtype.kind == "c" or (array < 0).any() or (array[:, 1:] > array[:, :-1]).any():
        raise ValueError("singular_values must be real, nonnegative and decreasing in each block")
    return array.astype(float, copy=False)


def _level_ranks(ranks: int | Sequence[int], levels: int) -> list[int]:
    if np.ndim(ranks) == 0:
        return [count("ranks", ranks, 0)] * levels
    checked = [count("ranks", rank, 0) for rank in np.asarray(ranks, dtype=object)]
    if len(checked) != levels:
        raise ValueError(f"ranks has {len(checked)} entries, and there are {levels} levels")
    return checked


def _rivals(values: Array, rank: int) -> Array:
    """Pair each block's j-th smallest kept value with the j-th largest one that it drops."""
    dropped = values[:, rank : 2 * rank]
    kept = values[:, :rank][:, ::-1][:, : dropped.shape[1]]
    return np.stack([kept.ravel(), dropped.ravel()])  # (2, pairs)


def _least_excess(kept: Array, dropped: Array, error: float) -> float:
    """The bound on ``||A - H||^2 - ||A - A*||^2``, in units where ``||B - H|| = 1``."""
    kept_squares, dropped_squares = kept**2, dropped**2

    def excess(log_odds: float) -> float:
        mu, rest = scipy.special.expit([log_odds, -log_odds])
        gains = dropped_squares / rest - rest * kept_squares
        return float(error**2 / mu + np.maximum(gains, 0).sum())

    # It is convex in mu, and every mu gives a true bound, so an inexact search is safe.
    limits = (math.log(EPS), -math.log(EPS))
    return float(scipy.optimize.minimize_scalar(excess, bounds=limits, method="bounded").fun)
