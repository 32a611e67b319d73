"""Sweeps of the joint fit on a fixed sketch: how wide, in what precision, and how many."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._core.checks import Array
from .._core.estimate import estimate
from .._core.factors import Factors
from .._core.tree import Tree
from .._matrix.compress import Expansion
from .fit import Fit
from .samples import Samples

MOST_SWEEPS = 150
PATIENCE = 2  # sweeps without progress before giving up
SHARE = 0.8  # a leaf has at most this many unknowns for each equation
SINGLE_PRECISION_ABOVE = 1e-4  # the relative error down to which its round-off does not show


@dataclass(frozen=True)
class Candidate:
    """An approximation before truncation, and its error on the held-out probes."""

    factors: Factors
    leaves: Array
    misses: Array
    working_rank: int | None = None

    def expansion(self, samples: Samples) -> Expansion:
        leaves = self.leaves.astype(samples.dtype)
        return Expansion.of(
            samples.tree, self.factors.astype(samples.dtype), leaves, samples.hermitian
        )


def fit_depth(tree: Tree, rank: int) -> int:
    """Levels whose blocks are no wider than `rank` are fitted as part of the leaves."""
    return sum(tree.width(level) > rank for level in range(1, tree.levels + 1))


def unknowns(tree: Tree, rank: int, folded: int | None = None) -> int:
    """The unknowns in each row of a matrix of this rank, with one side of every block fixed."""
    depth = fit_depth(tree, folded or rank)
    return rank * depth + tree.width(depth)


def capped_widths(tree: Tree, wanted: Sequence[int], columns: int) -> list[int]:
    """Lower the largest widths until a sketch of this many columns determines them."""
    widths = np.array([min(width, tree.width(i + 1)) for i, width in enumerate(wanted)], int)
    room = SHARE * (columns - tree.width(len(widths)))
    while widths.sum() > room and widths.max() > 1:
        widths[len(widths) - 1 - widths[::-1].argmax()] -= 1
    return widths.tolist()


def converge(
    fit: Fit,
    samples: Samples,
    rank: int | None,
    good_enough: Callable[[Candidate], bool],
    progress: float = 0.98,
) -> tuple[Candidate, bool]:
    """Sweep until a candidate is good enough, or the error stops falling by `progress`.

    Returns the best candidate on the probes, and whether the sweeps settled.
    """
    size = estimate(samples.probes[1])
    single = np.dtype(np.complex64 if samples.dtype.kind == "c" else np.float32)
    sketches, best = None, None
    error = size if samples.error is None else samples.error / samples.scale
    records, stalled = np.full(2, np.inf), 0
    for _ in range(MOST_SWEEPS):
        if sketches is None or sketches[0][0].dtype == single:
            dtype = single if error > SINGLE_PRECISION_ABOVE * size else samples.dtype
            if sketches is None or dtype != single:
                sketches = samples.sketches(dtype)
        # Widths grow with what is found, so the first sweeps are cheap.
        wanted = [
            max(w, 2 * f + 4, rank or 0) for w, f in zip(fit.widths, fit.found(), strict=True)
        ]
        wanted = [min(width, 3 * rank + 4) for width in wanted] if rank else wanted
        fit.resize(capped_widths(samples.tree, wanted, samples.columns), dtype)

        factors, leaves = fit.sweep(*sketches)
        misses = samples.misses(partial(factors.product, leaves))
        candidate = Candidate(factors, leaves, misses, max(fit.found(), default=0))
        error = estimate(misses)
        samples.sweeps, samples.error = samples.sweeps + 1, error * samples.scale
        samples.announce()
        if best is None or error <= estimate(best.misses):
            best = candidate
        if good_enough(candidate):
            return candidate, True
        # A few probes can mislead, so the fit's own residual may also vouch for progress.
        scores = np.array([error, np.sqrt(fit.noise.sum())])
        stalled = 0 if (scores < progress * records).any() else stalled + 1
        records = np.minimum(records, scores)
        if stalled == PATIENCE:
            return best, True
    assert best is not None
    return best, False
