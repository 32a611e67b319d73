"""How `approximate` spends a fixed budget: by reading the matrix, by the fit, or by peeling.

Each returns the approximation, and what to warn about, if anything.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from .._core.blocks import adj, norm
from .._core.checks import Array
from .._core.estimate import estimate, upper_bound
from .._core.factors import Factors
from .._matrix.compress import Expansion, require_dense_memory
from .._matrix.matrix import HODLR
from .._matrix.report import Report
from .fit import Fit
from .frugal import frugal_peel
from .samples import Samples
from .sweeps import Candidate, converge, fit_depth, unknowns

LEAST_PROBES, MOST_PROBES = 4, 16
NEGLIGIBLE = 0.08  # an error this small beside the truncation's adds at most 0.3% to it

Outcome = tuple[HODLR, str | None]


def _report(samples: Samples, method: str) -> Report:
    operator = samples.operator
    return Report(method, operator.matvecs, operator.rmatvecs, sweeps=samples.sweeps)


def shortfall(H: HODLR, rtol: float, cause: str) -> str:
    error, size = H.report.estimated_error or 0, H.report.estimated_norm or 1
    return (
        f"rtol={rtol:g} could not be confirmed because of {cause}: "
        f"the estimated relative error is {error / size:.2e} after {H.report.products} products"
    )


def read(samples: Samples, rank: int | None, rtol: float | None) -> Outcome:
    """Finish reading the matrix, and truncate it optimally."""
    require_dense_memory(samples.tree, samples.dtype)
    if samples.hermitian and not samples.operator.products and samples.tree.n > LEAST_PROBES:
        samples.probe(LEAST_PROBES)
    A = samples.dense()
    size = float(norm(A))
    if samples.hermitian:
        samples.check_hermitian(norm(A - adj(A)), size)
    expansion = Expansion.of_dense(samples.tree, A, samples.hermitian)
    allowed = None if rtol is None else 0.9 * rtol * size
    ranks, report = expansion.ranks(rank, allowed), _report(samples, "dense")
    H = expansion.matrix(ranks, report, samples.operator.dtype, samples.scale)
    error, size = float(norm(A * samples.scale - H.toarray())), size * samples.scale
    H.report = replace(report, estimated_error=error, estimated_norm=size)
    if rtol is None or error <= rtol * size:
        return H, None
    by_rank = allowed is not None and expansion.loss(ranks) > allowed
    return H, shortfall(H, rtol, f"rank={rank}" if by_rank else "round-off")


def within_budget(samples: Samples, rank: int, budget: int) -> Outcome:
    """The joint fit if the budget has two equations for each unknown, and peeling if not."""
    tree, needed = samples.tree, samples.sides * 2 * unknowns(samples.tree, rank)
    probes = int(np.clip(min(budget // 60, budget - needed), LEAST_PROBES, MOST_PROBES))
    columns = (budget - probes) // samples.sides
    samples.require_memory(columns)
    samples.probe(probes)
    if budget - probes < needed:
        method, settled, candidate = "peeling", True, _peeled(samples, rank, budget - probes)
    else:
        samples.grow(columns)
        method, fit = "fit", Fit(tree, fit_depth(tree, rank), samples.rng)
        candidate, settled = converge(
            fit, samples, rank, lambda c: upper_bound(c.misses) <= NEGLIGIBLE * fit.tail(rank)
        )
    expansion = candidate.expansion(samples)
    ranks = expansion.ranks(rank)
    H, misses = truncate(samples, candidate, expansion, ranks, method)
    images = samples.probes[1]
    if norm(misses) > norm(images):
        guess = images - misses
        factor = float(np.clip(np.vdot(guess, images).real / norm(guess) ** 2, 0, 1))
        report = replace(
            H.report, estimated_error=estimate(images - factor * guess) * samples.scale
        )
        return expansion.matrix(ranks, report, H.dtype, factor * samples.scale), (
            f"the {method} did not converge: its result was further from A than the zero matrix, "
            f"and has been multiplied by {factor:.2g}; raise the budget above {budget}"
        )
    return H, None if settled else (
        f"the fit did not converge in {samples.sweeps} sweeps: its best candidate has an "
        f"estimated error of {H.report.estimated_error:.2e}; raise the budget above {budget}"
    )


def _peeled(samples: Samples, rank: int, budget: int) -> Candidate:
    factors, leaves = frugal_peel(
        samples.operator, samples.tree, rank, budget, samples.hermitian, samples.rng
    )
    root, factors = np.sqrt(samples.scale), factors.astype(samples.dtype)
    factors = Factors(factors.left / root, factors.right / root, factors.ranks)
    leaves = leaves.astype(samples.dtype) / samples.scale
    return Candidate(factors, leaves, samples.misses(partial(factors.product, leaves)))


def truncate(
    samples: Samples, candidate: Candidate, expansion: Expansion, ranks: list[int], method: str
) -> tuple[HODLR, Array]:
    """The matrix to return, with its estimates, and what it misses on the probes."""
    tree, scale = samples.tree, samples.scale
    H = expansion.matrix(ranks, _report(samples, method), samples.operator.dtype, scale)
    misses = samples.misses(lambda G: tree.pad(H @ tree.unpad(G)) / scale)
    # What is known exactly of the candidate holds for A, give or take the candidate's error.
    doubt = upper_bound(candidate.misses) + 4 * np.finfo(H.dtype).eps * expansion.norm()
    error, size = (
        float(np.clip(estimate(images), known - doubt, known + doubt)) * scale
        for images, known in [
            (misses, expansion.loss(ranks)),
            (samples.probes[1], expansion.norm()),
        ]
    )
    H.report = replace(
        H.report, estimated_error=error, estimated_norm=size, working_rank=candidate.working_rank
    )
    return H, misses
