"""Sweeps of the joint fit on a fixed sketch: how wide, in what precision, and how many."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .._core.estimate import estimate
from .._core.tree import Tree
from .._products.ledger import Pair
from .fit import Fit
from .results import STEERING, Explicit
from .samples import Samples, misses

MOST_SWEEPS = 150
PATIENCE = 2  # sweeps without progress before giving up
SHARE = 0.8  # a leaf has at most this many unknowns for each equation
SINGLE_PRECISION_ABOVE = 1e-4  # the relative error down to which its round-off does not show
FOLDED = 8  # without a rank, blocks no wider than this are fitted as part of the leaves
COPIES = 16  # arrays the size of one sketch that a sweep has alive at once
NEGLIGIBLE = 0.08  # an error this small beside the truncation's adds at most 0.3% to it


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


class JointFit:
    """The estimator for a matrix without nested bases. Each call continues from the last."""

    def __init__(self, samples: Samples, rank: int | None, rng: np.random.Generator) -> None:
        self.samples, self.rank = samples, rank
        # Leaves larger than the rank would be more unknowns than the levels that they stand for.
        self.tree = Tree(samples.tree.n, min(2 * (rank or FOLDED), samples.tree.n))
        self.rng = rng
        self.error, self.settled = np.inf, True  # on the steering columns

    @cached_property
    def fit(self) -> Fit:
        return Fit(self.tree, self.tree.levels, self.rng)

    def possible(self) -> bool:
        """Whether the sketch determines a basis on every level, and memory allows."""
        try:
            self.samples.require_memory(self.samples.columns, COPIES)
        except MemoryError:
            return False
        least = self.tree.width(self.tree.levels) + 2 * self.tree.levels
        return self.tree.levels > 0 and self.samples.columns - STEERING > least

    def _sketches(self, dtype: np.dtype) -> tuple[Pair, Pair]:
        def padded(adjoint: bool) -> Pair:
            X, Y = (self.tree.pad(x).astype(dtype) for x in self.samples.sketch(adjoint, STEERING))
            return X, Y

        forward = padded(False)
        return forward, forward if self.samples.hermitian else padded(True)

    def converge(self, aim: float, progress: float) -> Explicit:
        """Sweep until the error is below `aim` or negligible, or stops falling by `progress`."""
        samples, fit, rank = self.samples, self.fit, self.rank
        single = np.dtype(np.complex64 if samples.dtype.kind == "c" else np.float32)
        sketches, error, self.error, self.settled = None, self.error, np.inf, True
        records, stalled = np.full(2, np.inf), 0
        for _ in range(MOST_SWEEPS):
            if sketches is None or sketches[0][0].dtype == single:
                dtype = single if error > SINGLE_PRECISION_ABOVE * samples.size else samples.dtype
                if sketches is None or dtype != single:
                    sketches = self._sketches(dtype)
            # Widths grow with what is found, so the first sweeps are cheap.
            wanted = [
                max(w, 2 * f + 4, rank or 0) for w, f in zip(fit.widths, fit.found(), strict=True)
            ]
            wanted = [min(width, 3 * rank + 4) for width in wanted] if rank else wanted
            fit.resize(capped_widths(self.tree, wanted, samples.columns - STEERING), dtype)

            candidate = Explicit(self.tree, *fit.sweep(*sketches), samples.hermitian)
            error = estimate(misses(candidate.product, samples.spare(STEERING)))
            samples.monitor.sweeps += 1
            samples.monitor.announce(error * samples.scale)
            if error <= self.error:
                best, self.error = candidate, error
            # A few columns can mislead, so the fit's own residual may also vouch for progress.
            scores = np.array([error, np.sqrt(fit.noise.sum())])
            stalled = 0 if (scores < progress * records).any() else stalled + 1
            records = np.minimum(records, scores)
            if error <= max(aim, NEGLIGIBLE * fit.tail(rank) if rank else 0) or stalled == PATIENCE:
                return best
        self.settled = False
        return best
