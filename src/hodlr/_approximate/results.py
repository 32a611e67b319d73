"""What an estimator finds, its truncation, and the verdict of the probes on that."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from .._core.checks import Array
from .._core.estimate import estimate, upper_bound
from .._core.factors import Factors
from .._core.tree import Tree
from .._matrix.expansion import Expansion
from .samples import Samples, misses

LEAST_PROBES, MOST_PROBES = 4, 16
STEERING = 4  # columns of the sketch that an estimator sets aside, to make its own choices by


class Candidate(Protocol):
    """An approximation before truncation."""

    method: ClassVar[str]

    def product(self, X: Array) -> Array: ...

    def expansion(self, tree: Tree) -> Expansion: ...


@dataclass(frozen=True)
class Explicit:
    """A matrix given by its factors."""

    tree: Tree
    factors: Factors
    leaves: Array
    hermitian: bool
    method: ClassVar[str] = "fit"

    def product(self, X: Array) -> Array:
        return self.tree.unpad(self.factors.product(self.leaves, self.tree.pad(X)))

    def expansion(self, tree: Tree) -> Expansion:
        dtype = np.result_type(self.leaves, float)
        factors, leaves = self.factors.astype(dtype), self.leaves.astype(dtype)
        return Expansion.of(tree, self.tree, factors, leaves, self.hermitian)


@dataclass
class Result:
    """A truncated candidate. It is complete before any probe judges it."""

    method: str
    candidate: Candidate
    matrix: Explicit
    distance: float  # from the candidate, exactly
    size: float  # the candidate's norm, and after `judge` an estimate of A's
    expansion: Expansion
    error: float = np.nan
    bound: float = np.inf  # on the error, with high confidence
    shortfall: str | None = None  # what to warn of

    @classmethod
    def of(
        cls, candidate: Candidate, expansion: Expansion, ranks: list[int], samples: Samples
    ) -> "Result":
        matrix = Explicit(
            samples.tree, *expansion.truncated(ranks, samples.result_dtype), samples.hermitian
        )
        return cls(
            candidate.method, candidate, matrix, expansion.loss(ranks), expansion.norm(), expansion
        )

    def judge(self, samples: Samples) -> None:
        """What is known of the candidate holds for A, give or take the candidate's error."""
        size, missed = self.expansion.norm(), misses(self.matrix.product, samples.probes)
        doubt = upper_bound(misses(self.candidate.product, samples.probes)) + 4 * samples.eps * size
        self.bound = min(upper_bound(missed), self.distance + doubt)
        self.error = float(np.clip(estimate(missed), self.distance - doubt, self.distance + doubt))
        self.size = float(np.clip(samples.size, size - doubt, size + doubt))

    def working_rank(self) -> int | None:
        """The most singular values of any block that stand above its share of the error."""
        if self.method == "dense":
            return None
        noise = max(self.error**2 - self.distance**2, (0.1 * self.error) ** 2) ** 0.5
        found = (
            (level.s > noise / np.sqrt(len(level.s) * len(self.expansion.levels))).sum(axis=1).max()
            for level in self.expansion.levels
        )
        return int(max(found, default=0))
