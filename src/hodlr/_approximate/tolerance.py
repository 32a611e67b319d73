"""How `approximate` meets a tolerance: it grows the sketch until the probes confirm it."""

from contextlib import suppress

import numpy as np

from .._core.estimate import lower_bound, upper_bound
from .._core.tree import Tree
from .._matrix.compress import require_dense_memory
from .._matrix.matrix import HODLR
from .fit import Fit
from .samples import Samples
from .strategies import MOST_PROBES, Outcome, read, shortfall, truncate
from .sweeps import Candidate, converge, fit_depth, unknowns

GROWTH = 1.3
FIRST_RANK = 4  # the first sketch for a tolerance is sized for this rank
FOLDED = 8  # with a tolerance, blocks no wider than this are fitted as part of the leaves
AMPLE = 12  # equations for each unknown, beyond which a fixed rank gains little


def least_for_tolerance(tree: Tree, hermitian: bool) -> int:
    """The products in the first step of `within_tolerance`, at the least."""
    return (2 - hermitian) * 2 * unknowns(tree, 1, FOLDED) + MOST_PROBES


def within_tolerance(samples: Samples, rank: int | None, rtol: float, budget: float) -> Outcome:
    """Grow the sketch until the probes confirm the tolerance."""
    tree, operator = samples.tree, samples.operator
    columns = 2 * unknowns(tree, FIRST_RANK, FOLDED)
    if tree.n <= min(budget, samples.sides * columns + MOST_PROBES):
        return read(samples, rank, rtol)
    most = (budget - MOST_PROBES) / samples.sides
    samples.require_memory(int(min(columns, most)))
    samples.probe(MOST_PROBES)
    fit = Fit(tree, fit_depth(tree, FOLDED), samples.rng)
    while True:
        samples.grow(int(min(columns, most)))
        floor = lower_bound(samples.forward[1])

        def margin(candidate: Candidate, floor: float = floor) -> float:
            """The error as a share of the tolerance."""
            return upper_bound(candidate.misses) / (rtol * floor or np.inf)

        candidate, _ = converge(fit, samples, None, lambda c: margin(c) < 0.5, progress=0.9)
        columns = int(GROWTH * columns)
        if rank is not None and _too_low(rank, samples, fit, candidate, rtol * floor):
            cause: str | None = f"rank={rank}"
        elif samples.columns + 1 > most:
            cause = f"budget={budget}"
        else:
            cause = _obstacle(samples, columns)
        if cause or margin(candidate) < 1.2:
            H, confirmed = _within(samples, candidate, rank, rtol, floor)
            if confirmed:
                return H, None
        affordable = operator.products + samples.unread() <= budget
        if affordable and samples.unread() <= samples.sides * columns - samples.columns:
            with suppress(MemoryError):
                require_dense_memory(tree, samples.dtype)
                break
        if cause:
            return H, shortfall(H, rtol, cause)
    return read(samples, rank, rtol)


def _too_low(rank: int, samples: Samples, fit: Fit, candidate: Candidate, allowed: float) -> bool:
    """Whether no larger sketch would bring a matrix of this rank within the allowed error."""
    tail, error = fit.tail(rank), upper_bound(candidate.misses)
    ample = samples.columns >= AMPLE * unknowns(samples.tree, rank, FOLDED)
    return (error < 0.25 * tail and tail - error > allowed) or ample


def _obstacle(samples: Samples, columns: int) -> str | None:
    """What stands in the way of growing the sketch to `columns`."""
    try:
        samples.require_memory(columns)
    except MemoryError:
        return "the machine's memory"
    return "the size of A" if columns > samples.tree.n else None


def _within(
    samples: Samples, candidate: Candidate, rank: int | None, rtol: float, floor: float
) -> tuple[HODLR, bool]:
    """The lowest ranks whose error the probes confirm; failing that, all above the noise."""
    expansion, error = candidate.expansion(samples), upper_bound(candidate.misses)
    allowed = rtol * max(floor, expansion.norm() - error)
    slack = np.sqrt(max(allowed**2 - error**2, 0)) or 0.25 * error
    for share in (0.9, 0.7, 0.5, 0.25):
        ranks = expansion.ranks(rank, share * slack)
        H, misses = truncate(samples, candidate, expansion, ranks, "fit")
        rounding = 4 * np.finfo(H.dtype).eps * expansion.norm()
        if min(upper_bound(misses), expansion.loss(ranks) + error + rounding) <= allowed:
            return H, True
    return H, False
