"""Gaussian random numbers, for every sketch and probe."""

import numpy as np
from numpy.typing import DTypeLike

from .checks import Array, Seed, working_dtype

_BATCH = 2**15  # normal variables drawn at a time: few enough to stay in cache


def gaussian(shape: tuple[int, ...], *, dtype: DTypeLike = float, rng: Seed = None) -> Array:
    """Independent normal entries of variance 1; circularly symmetric if `dtype` is complex.

    They come from the Box-Muller transform in single precision, which vectorizes and is several
    times faster than ``Generator.standard_normal``. Every entry has 24 significant bits, none
    is zero, and none exceeds 6.6 (which one normal variable in 10^10 does).
    """
    dtype, rng = working_dtype(dtype), np.random.default_rng(rng)
    result = np.empty(shape, dtype)
    parts = result.reshape(-1).view(result.real.dtype)
    variance = 0.5 if dtype.kind == "c" else 1.0
    for start in range(0, len(parts), _BATCH):
        batch = parts[start : start + _BATCH]
        half = -(-len(batch) // 2)
        bits = rng.integers(2**64, size=half, dtype=np.uint64).view(np.int32)
        bits |= 1  # odd, so never zero
        pair = bits.astype(np.float32).reshape(2, half)
        radius = np.abs(pair[0])
        radius *= 2.0**-31 - 2.0**-55
        np.log(radius, out=radius)
        radius *= -2 * variance
        pair[1] *= np.pi * 2.0**-31
        np.cos(pair[1], out=pair[0])
        np.sin(pair[1], out=pair[1])
        pair *= np.sqrt(radius, out=radius)
        batch[:] = pair.ravel()[: len(batch)]
    return result
