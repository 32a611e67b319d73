"""What an estimator is given, and what it returns."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from ..._core.checks import Array
from ..._core.factors import Factors
from ..._core.tree import Tree
from ..._matrix.expansion import Expansion


class Sketch(NamedTuple):
    """Random vectors and their images, both (n, columns).

    Estimators take a list of them: that of A and, unless A is Hermitian, that of its adjoint.
    """

    vectors: Array
    images: Array

    @property
    def columns(self) -> int:
        return self.vectors.shape[1]

    def part(self, start: int, stop: int) -> "Sketch":
        return Sketch(self.vectors[:, start:stop], self.images[:, start:stop])

    def residual(self, matrix: "Candidate | Expansion") -> Array:
        return self.images - matrix.product(self.vectors)


class Candidate(Protocol):
    """An approximation before truncation."""

    method: ClassVar[str]

    def product(self, X: Array) -> Array: ...

    def expansion(self, tree: Tree, accuracy: float, rank: int | None) -> Expansion:
        """Its HODLR form. It may lose `accuracy`, or a trifle beside a truncation to `rank`."""


@dataclass(frozen=True)
class Factored:
    """A HODLR matrix given by its factors."""

    tree: Tree
    factors: Factors
    leaves: Array
    hermitian: bool
    method: ClassVar[str] = "fit"

    def product(self, X: Array) -> Array:
        return self.tree.unpad(self.factors.product(self.leaves, self.tree.pad(X)))

    def expansion(self, tree: Tree, accuracy: float = 0, rank: int | None = None) -> Expansion:
        dtype = np.result_type(self.leaves, float)
        factors, leaves = self.factors.astype(dtype), self.leaves.astype(dtype)
        return Expansion.of(tree, self.tree, factors, leaves, self.hermitian)
