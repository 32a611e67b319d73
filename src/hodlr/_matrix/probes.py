"""What a result keeps of its error: ``A - H`` times a few random vectors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from .._core.blocks import adj, norm, single_precision
from .._core.checks import Array
from .._core.estimate import estimate
from .._core.factors import Factors
from .._core.gaussian import gaussian
from .._core.tree import Tree

KEPT = 24  # probes on each side. With fewer, a nearly singular A is missed or suspected too often


@dataclass(frozen=True)
class Probes:
    """Random vectors G and the residuals ``(A - H) C G``, in the caller's order.

    The diagonal C holds the scales of A's columns if H was equilibrated. The first `fresh` vectors
    took no part in the fit. Both arrays are kept in single precision, which is enough for an error.
    """

    vectors: Array  # (n, probes)
    directions: Array  # the residuals, with each row divided by its size
    sizes: Array  # (n,)
    fresh: int = 0
    factor: float = math.inf  # turns the longest of the fresh ones into a proved bound

    @classmethod
    def of(cls, vectors: Array, residuals: Array, fresh: int = 0, factor: float = math.inf) -> Self:
        sizes = abs(residuals).max(axis=1, initial=np.finfo(float).tiny).astype(float)
        G, unit = (
            x.astype(single_precision(x.dtype)) for x in (vectors, residuals / sizes[:, None])
        )
        return cls(G, unit, sizes, fresh, factor)

    @classmethod
    def noise(cls, error: float, rows: Array) -> Self:
        """A stand-in: white noise of this norm, once its rows are multiplied by `rows`."""
        G, noise = gaussian((2, len(rows), KEPT), rng=0)
        return cls.of(G, error / math.sqrt(len(rows)) * noise / rows[:, None])

    @property
    def G(self) -> Array:
        return self.vectors.astype(np.result_type(self.vectors, float))

    @property
    def residuals(self) -> Array:
        return self.sizes[:, None] * self.directions

    def conj(self) -> Self:
        return replace(self, vectors=self.vectors.conj(), directions=self.directions.conj())

    def changed(self, residuals: Array) -> "Probes":
        return Probes.of(self.vectors, residuals, self.fresh, self.factor)


Sides = tuple[Probes | None, Probes | None]  # those of A, and those of its adjoint


def applied(tree: Tree, factors: Factors, leaves: Array, X: Array, adjoint: int) -> Array:
    """A matrix with these factors and leaves, or its adjoint, times X."""
    factors, leaves = (factors.adjoint(), adj(leaves)) if adjoint else (factors, leaves)
    return tree.unpad(factors.product(leaves, tree.pad(X)))


def of_products(
    tree: Tree,
    factors: Factors,
    leaves: Array,
    products: Sequence[Any],
    error: float = 0,
    fresh: int = 0,
) -> Sides:
    """The probes of a matrix, from random vectors with their images under A and its adjoint.

    The matrix may have been fitted to all but the first `fresh` products with A. Their residuals
    are then too small, and so are scaled up to the `error` if that is known.
    """
    sides: list[Probes | None] = [None, None]
    for side, (G, images) in enumerate(products):
        first = 0 if side else fresh
        if G.size:
            residuals = images - applied(tree, factors, leaves, G, side)
            if first < G.shape[1] and 0 < (size := estimate(residuals[:, first:])) < error:
                residuals[:, first:] *= error / size
            sides[side] = Probes.of(G, residuals, first)
    return sides[0], sides[1]


def of_sum(terms: list[tuple[Probes, Array]], C: Array) -> Probes:
    """The probes of a sum whose columns have the scales C, from each term's probes and scales.

    Each residual stands for the whole sum's, and so is weighted by the inverse of its term's share.
    Estimates that are linear in the error are then unbiased, and its norm is not underestimated.
    They prove nothing, so all count as fresh if some are.
    """
    total = sum(probes.vectors.shape[1] for probes, _ in terms)
    residuals = [
        probes.residuals * (total / probes.vectors.shape[1] * norm(C / own) / math.sqrt(len(C)))
        for probes, own in terms
    ]
    vectors = np.hstack([probes.vectors for probes, _ in terms])
    return Probes.of(vectors, np.hstack(residuals), total * any(x.fresh for x, _ in terms))
