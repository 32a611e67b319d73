"""The best matrix of a given rank from a given number of products, which are drawn at once."""

import math

import numpy as np

from .._core.estimate import estimate
from .._matrix.compress import require_dense_memory
from .certificate import prove, prove_read
from .consistency import (
    MINOR,
    ROUND_OFF,
    Flaw,
    Noise,
    diagnose,
    refuse_asymmetry,
    refuse_stale_file,
)
from .contest import Contest, Estimate
from .estimators.base import Candidate
from .results import Outcome, Truncation
from .samples import FIRST_COLUMNS, LEAST_PROBES, MOST_PROBES, Samples
from .shrinkage import shrunk
from .sketch import Sketch

PRODUCTS_PER_PROBE = 60
WORTH_IMPROVING = 0.03  # of what truncation drops; a smaller error adds under 0.05% to the result's
RERUN_GAIN = 0.7  # shrinkage replaces the rerun only if it lowers the squared error so much
USELESS = 0.99  # of the norm: an error that is no better than that of the zero matrix
FAITHFUL = 1e-4  # columns that predict new products worse than this and than truncation are suspect


def fixed_budget(
    samples: Samples, contest: Contest, rank: int, failure: float, narrowest: int
) -> Outcome:
    """Sketch A as widely as the budget allows, or read it if the budget allows that."""
    samples.steering_probes = LEAST_PROBES  # they also weigh the levels, and then join the sketch
    if samples.unread <= samples.affordable:
        require_dense_memory(samples.tree, samples.dtype)
        noise = Noise()  # reading does not use the adjoint
        if samples.sides == 1:
            noise = _examine(samples, contest, rank, samples.tree.n, samples.tree.n)
        outcome = _read(samples, rank, noise, failure)
    else:
        share = samples.sides * samples.affordable_width(0) // PRODUCTS_PER_PROBE
        probes = int(np.clip(share, LEAST_PROBES, MOST_PROBES))
        width = int(samples.affordable_width(probes))
        samples.require_memory(width)
        least = samples.sides * narrowest + LEAST_PROBES
        noise = _examine(samples, contest, rank, width, least)
        outcome = _sketch(samples, contest, rank, probes, noise, failure)

    error = outcome.error()
    tolerated = MINOR * error
    refuse_stale_file(samples, noise, error)
    refuse_asymmetry(samples, noise, tolerated)
    if noise.flaw is Flaw.ADJOINT and noise.floor > tolerated:
        return outcome._replace(shortfall=f"the result suffers from {noise.cause}")
    return outcome


def _examine(samples: Samples, contest: Contest, rank: int, width: int, least: int) -> Noise:
    """Test the operator on the first columns of a sketch of this width.

    Of the budget, `least` products are kept for the result.
    """
    columns = min(FIRST_COLUMNS, width)
    samples.draw(columns, columns)
    noise = diagnose(samples, 0, max(least - samples.sides * columns, LEAST_PROBES))
    # An asymmetry is held against the error on narrow sketches first, so that a refusal is early.
    columns = max(2 * columns, contest.estimators[0].least_columns)
    while noise.flaw is Flaw.ASYMMETRY and 2 * columns < width:
        samples.draw(columns + LEAST_PROBES, columns)
        best, result = _best(samples, contest, rank, columns, noise)
        refuse_asymmetry(samples, noise, MINOR * math.hypot(best.error, result.distance))
        columns *= 2
    return noise


def _sketch(
    samples: Samples, contest: Contest, rank: int, probes: int, noise: Noise, failure: float
) -> Outcome:
    """Estimate A. The sketch's last columns steer every choice, and the `probes` only judge."""
    width = int(samples.affordable_width(probes))
    samples.draw(width + probes, width)
    samples.seen = width
    steering = samples.steering(width - LEAST_PROBES)
    best, result = _best(samples, contest, rank, width - LEAST_PROBES, noise)
    useless = _error(result, steering) > estimate(steering.images)

    # The steering columns can improve the result in one of two ways.
    if _matters(samples, best, result, WORTH_IMPROVING):
        rerun = not best.estimator.held_out
        if smaller := shrunk(result.H, steering, RERUN_GAIN if rerun else 1):
            result = _truncated(smaller, samples, rank)
        elif rerun:
            del result  # two may not fit in memory
            candidate = contest.run(best.estimator, width, noise.floor).candidate
            assert candidate is not None
            result = _truncated(candidate, samples, rank)

    test = samples.probes(probes)
    proof = prove(samples, result.B, test, noise.floor, failure)
    shortfall = None
    if useless and _error(result, test) > USELESS * estimate(test.images):
        shortfall = (
            "the estimate was further from A than the zero matrix, and has been shrunk: "
            "raise the budget"
        )
    return Outcome(best.estimator.name, result, proof, shortfall)


def _best(
    samples: Samples, contest: Contest, rank: int, width: int, noise: Noise
) -> tuple[Estimate, Truncation]:
    """The best estimate from so wide a sketch, and its truncation.

    A dearer estimator wins if its error is lower before truncation or after it. The second is for
    the fit, which is narrow: its error holds much that the others lose only when truncated.
    """
    steering = samples.steering(width)
    first, *others = contest.entrants(width)
    best = contest.run(first, width, noise.floor, spare=first.held_out)
    assert best.candidate is not None
    result = _truncated(best.candidate, samples, rank)
    for estimator in others:
        if _matters(samples, best, result, estimator.tried_above_share):
            new = contest.run(estimator, width, noise.floor, best.error, estimator.held_out)
            if new.candidate:
                rival = _truncated(new.candidate, samples, rank)
                if new.error < best.error or _error(rival, steering) < _error(result, steering):
                    best, result = new, rival
    contest.announce(best)
    return best, result


def _read(samples: Samples, rank: int, noise: Noise, failure: float) -> Outcome:
    result = _truncated(dense := samples.read(), samples, rank)
    proof, shortfall = prove_read(samples, result.B, dense, noise, failure), None
    if proof.estimate > max(result.distance, FAITHFUL * result.norm):
        missed = proof.estimate / (result.norm or 1)
        shortfall = (
            f"the columns that were read miss new products by {missed:.1e} of their norm: "
            "A's products are not linear and repeatable"
        )
    return Outcome("dense", result, proof, shortfall)


def _truncated(candidate: Candidate, samples: Samples, rank: int) -> Truncation:
    B = candidate.expansion(samples.tree)
    return Truncation(B, B.ranks(rank), samples.result_dtype)


def _error(result: Truncation, probes: Sketch) -> float:
    return estimate(probes.residual(result.H))


def _matters(samples: Samples, best: Estimate, result: Truncation, share: float) -> bool:
    """Whether the estimate's error is above round-off, and this share of what truncation drops."""
    return best.error > max(share * result.distance, ROUND_OFF * samples.eps * result.norm)
