"""Whether a checkpoint's products are those of the live operator.

Each row is judged on its own scale, since a small row may matter as much as a large one. It may
differ by the round-off of another machine, or by the noise that the operator shows.
"""

from collections.abc import Callable

import numpy as np
import scipy.linalg

from ..._core.blocks import norm
from ..._core.checks import Array
from .checkpoint import Checkpoint, Key

SAMPLES = 8  # of a row's size, and of its noise
MARGIN = 10  # over the errors that were seen
# The most round-off in a row, relative to its size. A solver that is factored again with another
# BLAS changes by the machine epsilon times its condition number, which no product reveals.
MOST_ROUND_OFF = {32: 1e-4, 64: 3e-11}

Multiply = Callable[[Array], Array]
Change = tuple[bool, Array, Array]  # a product's side, its change, and the sizes of its entries


def require_same_matrix(checkpoint: Checkpoint, adjoint: bool, multiply: Multiply) -> list[Change]:
    """Repeat a product of the first stream, and of the longest, which any scaling has shaped.

    Returns their changes, which may still be too large for the accuracy of the result.
    """
    streams: dict[int, list[Key]] = {}
    for key in checkpoint.places:
        if key.adjoint == adjoint:
            streams.setdefault(key.stream, []).append(key)
    if not streams:
        return []
    first, changes = next(iter(streams)), []
    longest = max(reversed(streams), key=lambda stream: len(streams[stream]))
    for stream in dict.fromkeys([first, longest]):
        x, stored, sizes = _witness(checkpoint, streams[stream])
        new = multiply(x[:, None])[:, 0]
        if (row := _changed_row(x, stored, new, sizes, multiply)) is not None:
            raise ValueError(
                f"checkpoint {checkpoint.path} is of another matrix: entry {row} of a product with "
                f"{'the adjoint' if adjoint else 'A'} was {stored[row]:.6g}, and has changed by "
                f"{abs(new[row] - stored[row]):.1e}. Use another path"
            )
        changes.append((adjoint, new - stored, sizes))
    return changes


def _witness(checkpoint: Checkpoint, keys: list[Key]) -> tuple[Array, Array, Array]:
    """A vector, its image by the stored products, and the typical size of each of its entries."""
    x, y = checkpoint.get(keys[0])
    if x.all():
        images = np.column_stack([checkpoint.get(key)[1] for key in keys[:SAMPLES]])
        return x, y, norm(images, axis=1) / np.sqrt(images.shape[1])
    # A column of the identity would miss a change in any other column, so all are combined.
    weights = np.random.default_rng(0).choice([-1, 1], len(keys)) / np.sqrt(len(keys))
    vector, image = np.zeros((2, len(x)), np.result_type(x, float))
    sizes = np.zeros(len(x))
    for weight, key in zip(weights, keys, strict=True):
        x, y = checkpoint.get(key)
        vector += weight * x
        image += weight * y
        sizes = np.hypot(sizes, abs(weight * y))
    return vector, image, sizes


def _round_off(change: Array, sizes: Array, precision: np.finfo) -> Array:
    """How much of each row's change another machine can explain."""
    sizes = sizes + precision.tiny
    # The errors of n additions add up like a random walk.
    summation = (8 + 2 * np.sqrt(len(sizes))) * precision.eps
    # Those of a factorization are larger, but reach most rows.
    with np.errstate(over="ignore"):
        factorization = MARGIN * np.median(change / sizes)
    return sizes * min(max(summation, factorization), MOST_ROUND_OFF[precision.bits])


def _plane(x: Array, image: Array, multiply: Multiply) -> tuple[Array, Array]:
    """The coordinates of vectors in a plane through x, and their images, which have rank 2."""
    other = abs(x) * np.random.default_rng(1).standard_normal(len(x))
    angles = np.linspace(0, np.pi, SAMPLES + 2, endpoint=False)
    coordinates = np.array([np.cos(angles), np.sin(angles)])
    vectors = np.column_stack([x, other]) @ coordinates
    return coordinates, np.column_stack([image, multiply(vectors[:, 1:])])


def _noise(coordinates: Array, images: Array) -> Array:
    """For each row, the root mean square of what the images miss of being linear."""
    defects = images @ scipy.linalg.null_space(coordinates)
    return norm(defects, axis=1) / np.sqrt(defects.shape[1])


def _chance(coordinates: Array, images: Array, round_off: Array) -> float:
    """How heavy the noise's tails are: the most that an image strays, over the rest's noise."""
    ratios = []
    for j in range(images.shape[1]):
        others = np.delete(coordinates, j, axis=1), np.delete(images, j, axis=1)
        predicted = others[1] @ (np.linalg.pinv(others[0]) @ coordinates[:, j])
        ratios.append(np.max(abs(images[:, j] - predicted) / (round_off + _noise(*others))))
    return max(ratios)


def _changed_row(
    x: Array, stored: Array, new: Array, sizes: Array, multiply: Multiply
) -> int | None:
    """The row that has changed most, if round-off and noise do not explain the change."""
    change, precision = abs(new - stored), np.finfo(new.dtype)
    round_off = _round_off(change, sizes, precision)
    if (change <= round_off).all():
        return None
    plane = _plane(x, new, multiply)
    noise = _noise(*plane)
    # All rows together show a change that each one's noise would hide.
    if norm(change) > norm(round_off) + MARGIN * norm(noise):
        return int(change.argmax())
    with np.errstate(over="ignore"):
        excess = change / (round_off + noise)
        limit = max(1, MARGIN * _chance(*plane, round_off))
    return int(excess.argmax()) if excess.max() > limit else None
