"""The paper's sketching distributions (its section 4.1).

Each function takes `rng` as in Scientific Python SPEC 7. Blocks are numbered from 0, so the
paper's "+" sketches live on the even blocks and its "-" sketches on the odd ones.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._core.checks import Array, Seed, count, require_memory
from ._core.gaussian import gaussian

__all__ = [
    "BlockSketch",
    "block_product",
    "count_sketch",
    "gaussian",
    "perforated_count_sketch",
    "perforated_gaussian",
]


@dataclass(frozen=True)
class BlockSketch:
    """A block matrix with one nonzero block in each block row, stored without its zeros.

    Attributes
    ----------
    blocks : ndarray, shape (d, rows, s)
        The nonzero blocks.
    buckets : ndarray, shape (d,)
        The bucket of each block, from 0 to ``t - 1``.
    t : int
        The number of buckets.
    perforated : bool
        If true the matrix is ``[plus, minus]``: even blocks fall in the first `t` block columns
        and odd blocks in `t` more.
    """

    blocks: Array
    buckets: Array
    t: int
    perforated: bool = True

    @property
    def groups(self) -> int:
        """The number of block columns."""
        return self.t * (1 + self.perforated)

    @property
    def group(self) -> Array:
        """The block column of each block."""
        return self.buckets + self.perforated * self.t * (np.arange(len(self.buckets)) % 2)

    def toarray(self) -> Array:
        """The whole matrix, of shape ``(d * rows, groups * s)``."""
        pattern = self.group[:, None] == np.arange(self.groups)
        return block_product(pattern, np.concatenate(self.blocks))


def block_product(X: ArrayLike, Y: ArrayLike) -> Array:
    """The product whose block ``(i, j)`` is ``X[i, j]`` times block row ``i`` of `Y`."""
    X, Y = np.asarray(X), np.asarray(Y)
    if X.ndim != 2 or Y.ndim != 2 or not len(X) or len(Y) % len(X):
        raise ValueError(
            f"X and Y must be matrices, and Y's rows a multiple of X's; got {X.shape}, {Y.shape}"
        )
    require_memory("the block product", Y.size * X.shape[1], np.result_type(X, Y))
    return (X[:, None, :, None] * Y.reshape(len(X), -1, 1, Y.shape[1])).reshape(len(Y), -1)


def count_sketch(d: int, t: int, *, rng: Seed = None) -> Array:
    """A ``(d, t)`` matrix with a single 1 in each row, in a uniformly random column."""
    buckets = np.random.default_rng(rng).integers(count("t", t), size=count("d", d))
    return (buckets[:, None] == np.arange(t)).astype(float)


def perforated_count_sketch(d: int, t: int, *, rng: Seed = None) -> tuple[Array, Array]:
    """One CountSketch split in two: its even rows, and its odd rows."""
    sketch = count_sketch(d, t, rng=rng)
    odd = np.arange(d)[:, None] % 2
    return sketch * (1 - odd), sketch * odd


def perforated_gaussian(
    n: int, d: int, s: int, t: int, *, dtype: DTypeLike = float, rng: Seed = None
) -> BlockSketch:
    """A randomly perforated Gaussian sketch: `d` blocks of shape ``(n/d, s)`` in `t` buckets.

    ``np.hsplit(sketch.toarray(), 2)`` gives the paper's Omega+ and Omega-.
    """
    n, d, s, t = count("n", n), count("d", d), count("s", s), count("t", t)
    if n % d:
        raise ValueError(f"d must divide n, got d = {d} and n = {n}")
    require_memory("the sketch", n * s, dtype)
    rng = np.random.default_rng(rng)
    buckets = rng.integers(t, size=d)
    return BlockSketch(gaussian((d, n // d, s), dtype=dtype, rng=rng), buckets, t)
