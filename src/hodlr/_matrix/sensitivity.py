"""Whether a solve with H says anything about A.

Only the norm of ``E = A - H`` is known, so its entries are taken to be independent and of one size,
after any scaling. Then ``E x`` is noise of size ``||E|| ||x|| / n`` in each equation.
"""

from functools import cached_property

import numpy as np

from .._core.blocks import adj, norm
from .._core.checks import Array
from .._core.estimate import estimate
from .._core.gaussian import gaussian
from .._core.tree import Tree
from .report import Report, Scales
from .solver import Solver

LARGE_RESIDUAL = 0.5  # relative to the right-hand side
LARGE_ERROR = 0.3  # relative to the solution
ROUND_OFF = 250  # in eps: unlike truncation it spares no small entry, and so counts for more
UNEVEN = 1e3  # the ratio of two rows' or columns' norms from which scaling is to blame
PROBES = 4


class Sensitivity:
    """Judges solutions in the tree's padded layout, by the report's estimate of the error."""

    def __init__(self, tree: Tree, solver: Solver, report: Report, scales: Scales | None) -> None:
        self.n, self.real, self.solver = tree.n, tree.mask(0)[0], solver
        self.error = report.estimated_error or 0.0
        self.rows, self.columns = np.ones((2, tree.size, 1))
        if scales:
            self.rows[tree.slots, 0], self.columns[tree.slots, 0] = scales
        elif solver.scales:  # older files lack the scales, and the solver's are much the same
            self.rows, self.columns = (x[:, None] for x in solver.scales)
            self.error *= self._size / (report.estimated_norm or self._size)

    def complaint(self, b: Array, x: Array) -> str | None:
        """What to warn of, if x is unlikely to solve ``A x = b``."""
        typical = norm(x / self.columns, axis=0) / self.n**0.5  # an entry of each scaled solution
        if remedy := self._scaling_remedy(x, typical):
            return (
                "the solution may be meaningless for A: its scaling has pushed entries that this "
                f"solution needs below the approximation's error. {remedy}, or lower the tolerance"
            )
        if (residual := _worst(self.error * typical, self.rows * b)) > LARGE_RESIDUAL:
            return (
                "the solution may be meaningless for A: the approximation's error may leave a "
                f"residual of about {residual:.1g} times the right-hand side. If A is singular, "
                "remove its null space or regularize it; if not, lower the tolerance, or use "
                "H.inverse() to precondition an iteration with A"
            )
        return None

    def _scaling_remedy(self, x: Array, typical: Array) -> str | None:
        """None unless bad scaling hides a large error behind a small residual."""
        if self.solver.scales:
            # Every scaled unknown is uncertain by this fraction of a typical one.
            fraction = self.error / self._size + ROUND_OFF * self.solver.eps
            columns = self.columns[self.real]
            error = _worst(fraction * typical * norm(columns), x)
            if error > max(LARGE_ERROR, 2 * fraction):  # even scales give the fraction itself
                return (
                    "Make the largest entries of A and b smaller, for example by eliminating "
                    "unknowns that a penalty fixes"
                )
        elif _worst(self.error * typical * self._amplification, x) > LARGE_ERROR:
            return "Approximate A with equilibrate=True"
        return None

    def _probes(self) -> Array:
        return self.real[:, None] * gaussian((len(self.real), PROBES), rng=0)

    @cached_property
    def _size(self) -> float:
        """The norm of H with these scales. The solver holds it with scales of its own."""
        assert self.solver.scales is not None
        rows, columns = (x[:, None] for x in self.solver.scales)
        probes = self.columns / columns * self._probes()
        return estimate(self.rows / rows * self.solver.factors.product(self.solver.leaves, probes))

    @cached_property
    def _amplification(self) -> float:
        """The change in x for a residual of norm 1; or 0 if H's rows and columns are even."""
        factors, leaves, probes = self.solver.factors, self.solver.leaves, self._probes()
        for side, blocks in (factors, leaves), (factors.adjoint(), adj(leaves)):
            sizes = norm(side.product(blocks, probes), axis=1)[self.real]
            if sizes.max() / UNEVEN > sizes.min():
                return estimate(self.solver.solve(probes, leaves.dtype)) / self.n**0.5
        return 0.0


def _worst(errors: Array, columns: Array) -> float:
    """The largest error relative to its column. A column of zeros has none."""
    sizes = norm(columns, axis=0)
    return float(np.max(errors / np.where(sizes > 0, sizes, np.inf)))
