"""Checking products that were made elsewhere."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc

from .._core.blocks import adj, norm, squares
from .._core.checks import Array, finite_array, working_dtype
from .samples import MOST_PROBES, Samples, Vectors
from .sketch import Sketch, joined

CHANCE = 7  # standard deviations, beyond which a statistic of random vectors is not due to chance
IMPROBABLE = 1e-9  # a chance that is as small
CENTRED = 0.02  # of the sum that a random vector typically has
ADVICE = "draw every entry independently, as a Gaussian or a random sign"


def _pair(names: tuple[str, str], vectors: ArrayLike, images: ArrayLike) -> Sketch:
    X, Y = finite_array(names[0], vectors), finite_array(names[1], images)
    if X.ndim != 2 or X.shape != Y.shape or not X.size:
        raise ValueError(
            f"{names[0]} and {names[1]} must have the same shape (n, columns), "
            f"got {X.shape} and {Y.shape}"
        )
    return Sketch(X, Y)


def checked(
    X: ArrayLike, AX: ArrayLike, W: ArrayLike | None, AhW: ArrayLike | None, one_sided: bool
) -> tuple[list[Sketch], np.dtype]:
    """The forward products and perhaps the adjoint ones, and the type of the result."""
    pairs = [_pair(("X", "AX"), X, AX)]
    if W is not None and AhW is not None:
        pairs.append(_pair(("W", "AhW"), W, AhW))
    elif W is not None or AhW is not None or not one_sided:
        raise TypeError("give both W and AhW, or neither and hermitian=True or symmetric=True")
    if len(pairs[0][0]) != len(pairs[-1][0]):
        raise ValueError(f"X has {len(pairs[0][0])} rows, and W has {len(pairs[-1][0])}")
    return pairs, working_dtype(np.result_type(*(images for _, images in pairs)))


def _require_random(name: str, X: Array) -> None:
    """Refuse columns, of mean square 1, that are not white noise, which the estimates need."""
    (n, m), spread = X.shape, CHANCE / math.sqrt(X.size)
    smallest = np.sqrt(abs(np.linalg.eigvalsh(adj(X) @ X if m <= n else X @ adj(X))[0]))
    overlaps = abs(np.triu(adj(X) @ X, 1)).max() / math.sqrt(n)
    if smallest < 0.25 * (abs(math.sqrt(n) - math.sqrt(m)) - 2) or overlaps > CHANCE:
        raise ValueError(f"the columns of {name} are too dependent: {ADVICE}")
    peaked, smooth = np.mean(squares(X) ** 2) - 3, abs(np.vdot(X[1:], X[:-1])) / X.size
    if peaked > 1 + 10 * spread or max(smooth, abs(X.mean())) > spread:
        raise ValueError(f"the columns of {name} are not dense random vectors: {ADVICE}")


def _require_unconstrained(X: Array) -> None:
    """Refuse vectors that are centred or zero in a row: they cannot see an error there."""
    n, m = X.shape
    if norm(X.sum(axis=0)) < CENTRED * math.sqrt(X.size):
        raise ValueError(f"the columns of X have had their means removed: {ADVICE}")
    lengths = squares(X).sum(axis=1)
    if n * gammainc(m / 2, lengths.min() / 2) < IMPROBABLE:
        raise ValueError(f"row {lengths.argmin()} of X is zero, or nearly so: {ADVICE}")


def kind(X: Array) -> Vectors:
    """How the vectors were drawn. Orthogonalized ones can miss an error altogether."""
    X = X / (norm(X, axis=0).clip(np.finfo(float).tiny) / math.sqrt(len(X)))
    (n, m), complex_ = X.shape, np.iscomplex(X).any()
    overlaps = abs(adj(X) @ X)[np.triu_indices(m, 1)] / math.sqrt(n)
    if m < 2 or np.mean(overlaps) < 0.1:
        return Vectors.OTHER
    if n > 1 and np.allclose(abs(X), 1):
        return Vectors.SIGNS
    kurtosis = 2 * n / (n + 1) if complex_ else 3 * n / (n + 2)
    shaped = abs(np.mean(squares(X) ** 2) - kurtosis) < CHANCE * math.sqrt(12 / X.size)
    return Vectors.RESCALED if shaped else Vectors.OTHER


def _without(sketch: Sketch, probes: Array) -> Sketch:
    """The columns whose vectors are unrelated to the probes, and to their conjugates.

    A vector that is used on both sides cannot judge a result that it has shaped.
    """
    W, related = 1.0 * sketch.vectors, min(0.99, CHANCE / math.sqrt(len(probes)))
    lengths = np.outer(norm(W, axis=0), norm(probes, axis=0))
    repeats = np.maximum(abs(adj(W) @ probes), abs(W.T @ probes)) > related * lengths
    return Sketch(*(x[:, ~repeats.any(axis=1)] for x in sketch))


def fill(samples: Samples, pairs: list[Sketch], columns: int, probes: int) -> None:
    """Put the products into `samples`, with the vectors' entries scaled to a mean square of 1.

    They must suffice for a sketch of so many columns, and so many probes.
    """
    held_back = max(MOST_PROBES, probes)
    if len(pairs) == 2:
        first_probe = 0 if samples.sides == 1 else -held_back
        pairs = [pairs[0], _without(pairs[1], pairs[0].vectors[:, first_probe:])]
        if samples.sides == 1:
            pairs = [joined(pairs[0], pairs[1].conj() if samples.mirrored else pairs[1])]
    sides = [("X", False, columns + probes), ("W", True, columns)]
    for (X, Y), (name, adjoint, needed) in zip(pairs, sides, strict=False):
        if X.shape[1] < needed:
            raise ValueError(
                f"too few vectors: {name} needs at least {needed} columns, and has {X.shape[1]}"
            )
        lengths = norm(X, axis=0) / math.sqrt(len(X))
        lengths[lengths == 0] = 1
        _require_random(name, X / lengths)
        if not adjoint:
            _require_unconstrained(X / lengths)
        samples.add(X / lengths, Y / lengths, adjoint)
    first_probe = max(0, int(samples.affordable_width(held_back)))
    unused = _without(samples.backward, samples.forward.vectors[:, first_probe:])
    if unused.columns < samples.backward.columns:
        samples.vectors = Vectors.OTHER
