"""The repaired theorem on RSVD peeling, whose left sketch has random signs, and its steps."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import hodlr
from experiments.measurement import MEAN_EQUAL, Measurement
from experiments.problems import hard
from experiments.problems.base import Array, entries_of, level_errors, level_optima
from hodlr import bounds

from .guarantees import BETA, RANK, Method, closest_to_failing, matrix, total_error

# Each trial is a whole run of peeling, so there are few. There must be enough that the rare
# meeting of two blocks in a bucket, which can double a level's error, does not decide the mean.
LEVEL_TRIALS, LEAF_TRIALS = 30, 400

SIZES = bounds.signed_rsvd_sizes(RANK, BETA)
rsvd: Method = partial(
    hodlr.rsvd_peel, rank=RANK, s_right=SIZES.s_right, t_left=SIZES.t_left, signs=True
)


def total(A: Array, case: str, results: list[hodlr.HODLR]) -> Measurement:
    return total_error("signed RSVD", A, case, results, bounds.signed_rsvd_error_factor)


def levels(trials: int, rng: np.random.Generator) -> Iterator[Measurement]:
    n = 32
    for name in ("hard", "noisy"):
        A = matrix(name, n)
        results = (rsvd(A, rng=rng) for _ in range(min(trials, LEVEL_TRIALS)))
        errors = np.array([level_errors(entries_of(A), H) for H in results])
        yield worst_level(f"{name}, n = {n}", errors, level_optima(entries_of(A), n, [RANK])[0])


def worst_level(case: str, errors: Array, optima: Array) -> Measurement:
    """The proof's step, on squared errors of shape (trials, levels + 1) that end with the leaves'.

    A level exceeds its optimum by at most beta / 3 times that optimum and the error above it.
    """
    optima = np.append(optima, 0)
    above = errors.cumsum(axis=1) - errors
    limits = optima + BETA / 3 * (optima + above)
    return closest_to_failing("signed RSVD level", f"{case}, worst level", limits, errors)


def leaves(trials: int, rng: np.random.Generator, signs: bool = True) -> Iterator[Measurement]:
    """With t buckets, the leaves have 1/t of the squared error of the levels above them."""
    n, t = 16, 3
    A = hard.matrix(n).toarray()
    peel = partial(hodlr.rsvd_peel, A, 1, s_right=3, t_left=t, signs=signs, rng=rng)
    errors = np.array([hard.level_errors(peel()) for _ in range(min(trials, LEAF_TRIALS))])
    above, at_leaves = errors[:, :-1].sum(axis=1), errors[:, -1]
    case = f"hard, n = {n}, t = {t}"
    yield Measurement("signed RSVD leaves", case, MEAN_EQUAL, above / t, at_leaves)
