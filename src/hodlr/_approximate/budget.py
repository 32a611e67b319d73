"""How `approximate` spends a fixed budget: on one sketch, which both estimators may use."""

import numpy as np

from .._core.blocks import norm
from .._core.estimate import estimate
from .._matrix.compress import require_dense_memory
from . import flaws
from .dense import read, unread
from .nested import ABOVE_NOISE, nested
from .results import LEAST_PROBES, MOST_PROBES, STEERING, Candidate, Result
from .samples import Samples, misses
from .shrinkage import shrink
from .sweeps import NEGLIGIBLE, JointFit

PRODUCTS_PER_PROBE = 60
PROGRESS = 0.98  # a sweep must lower the error by this factor
EXACT = 100  # units of round-off, below which the fit has nothing to add
WORTH_A_FIT = 0.3  # a smaller error, beside the truncation's, adds under 5% to it
NOISY = 0.7  # a candidate's error above this share of its truncation's calls for shrinkage
USELESS = 0.99  # of the norm: an error that is no better than that of the zero matrix
FIRST_COLUMNS = 8  # enough to test the adjoint before the rest is spent


def least_products(rank: int, hermitian: bool) -> int:
    return (2 - hermitian) * 2 * rank + LEAST_PROBES + STEERING * (2 - hermitian)


def within_budget(samples: Samples, rank: int, rng: np.random.Generator) -> Result:
    """Read the matrix if the budget allows. Otherwise sketch it, and take the better estimate."""
    if unread(samples) <= samples.affordable:
        require_dense_memory(samples.tree, samples.dtype)
        flaw = _diagnosis(samples, rank, samples.tree.n * samples.hermitian, samples.tree.n)
        result = read(samples, rank)
    else:
        share = samples.sides * samples.most_columns(0) // PRODUCTS_PER_PROBE
        probes = int(np.clip(share, LEAST_PROBES, MOST_PROBES))
        samples.require_memory(columns := int(samples.most_columns(probes)))
        flaw = _diagnosis(samples, rank, columns, least_products(rank, samples.hermitian))
        samples.grow(int(samples.most_columns(probes)), probes)
        result = _estimated(samples, rank, rng)
    flaws.refuse_asymmetry(flaw, flaws.WELL_BELOW * result.error, samples)
    if flaw.kind == flaws.ADJOINT and flaw.floor > flaws.WELL_BELOW * result.error:
        result.shortfall = f"the result suffers from {flaw.cause}"
    return result


def _diagnosis(samples: Samples, rank: int, columns: int, needed: int) -> flaws.Flaw:
    """From the start of a sketch of so many columns, leaving room for `needed` products in all.

    An asymmetry is weighed against the error as the sketch grows, so that a refusal is early.
    """
    if not columns:
        return flaws.Flaw(0, "", "")
    samples.grow(min(FIRST_COLUMNS, columns), 0)
    reserved = max(needed - samples.sides * samples.columns, LEAST_PROBES)
    flaw = flaws.diagnose(samples, flaws.HARMLESS * samples.size, reserved)
    flaws.refuse_asymmetry(flaw, flaws.BLATANT * samples.size / 2, samples)
    while flaw.kind == flaws.ASYMMETRY and 4 * samples.columns < columns:
        samples.grow(2 * samples.columns, LEAST_PROBES)
        candidate = nested(samples, ABOVE_NOISE * flaw.floor)
        expansion = candidate.expansion(samples.tree)
        error = np.hypot(
            estimate(misses(candidate.product, samples.probes)),
            expansion.loss(expansion.ranks(rank)),
        )
        flaws.refuse_asymmetry(flaw, flaws.WELL_BELOW * error, samples)
    return flaw


def _estimated(samples: Samples, rank: int, rng: np.random.Generator) -> Result:
    """Every choice is made on the steering columns. The probes only judge the result."""
    steering = samples.spare(STEERING)

    def error_of(candidate: Candidate) -> float:
        return estimate(misses(candidate.product, steering))

    def truncation(candidate: Candidate) -> Result:
        expansion = candidate.expansion(samples.tree)
        return Result.of(candidate, expansion, expansion.ranks(rank), samples)

    best, aim, exact = nested(samples, 0, STEERING), 0.0, EXACT * samples.eps * samples.size
    result, error, fit = truncation(best), error_of(best), JointFit(samples, rank, rng)
    samples.monitor.announce(error * samples.scale)
    if improvable := error > max(NEGLIGIBLE * result.distance, exact):
        # Now that the reachable error is known, what lies far below it can be dropped.
        if error_of(second := nested(samples, error, STEERING)) < error:
            best, aim, error, result = second, error, error_of(second), truncation(second)
        if error > WORTH_A_FIT * result.distance and fit.possible():
            fitted = fit.converge(0, PROGRESS)
            if fit.error < error:
                result, error = truncation(fitted), fit.error

    useless = norm(misses(result.matrix.product, steering)) > norm(steering[1])
    noisy = error > max(NOISY * error_of(result.matrix), exact)
    if noisy and shrink(result.matrix, steering):
        result.candidate = result.matrix
        result.expansion, result.distance = result.matrix.expansion(samples.tree), 0
    elif improvable and result.candidate is best:
        result = truncation(nested(samples, aim))  # with the steering columns, whose work is done
    result.judge(samples)
    if useless and result.error > USELESS * result.size:
        result.shortfall = (
            "the estimate was further from A than the zero matrix, and has been shrunk: "
            "raise the budget"
        )
    elif result.method == "fit" and not fit.settled:
        result.shortfall = (
            f"the fit did not converge in {samples.monitor.sweeps} sweeps: raise the budget"
        )
    return result
