"""The example in which one level passes all of its error on to the next (ex:RSVD_hard)."""

from collections.abc import Iterator
from itertools import product

import hodlr
from experiments.api import COUNT, Job, Parameters, Row, at_least, list_of, rng_for
from experiments.problems import hard
from experiments.problems.base import entries_of, level_errors

PARAMETERS = {"ranks": list_of(COUNT), "oversampling": list_of(COUNT), "trials": at_least(2)}


def run(ranks: list[int], oversampling: list[int], trials: int) -> Iterator[Row]:
    """Errors are squared, over the off-diagonal blocks, in units of ``||X||^2``."""
    for k, factor, trial in product(ranks, oversampling, range(trials)):
        A, rng = hard.worked_example(k), rng_for("worked example", k, factor, trial)
        peeled = hodlr.rsvd_peel(A, k, s_right=factor * k, leaf_size=2 * k, rng=rng)
        best = hodlr.best_approximation(A, k, leaf_size=2 * k)
        blocks = entries_of(A.toarray())
        error, optimum = (level_errors(blocks, H)[:-1].sum() / k for H in (peeled, best))
        yield {"k": k, "s_right": factor * k, "trial": trial, "error": error, "optimum": optimum}


def jobs(p: Parameters) -> Iterator[Job]:
    yield Job("all", {key: p[key] for key in PARAMETERS})
