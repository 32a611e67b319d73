"""Argument checks and type names used across the package."""

import math
import numbers
import operator
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array: TypeAlias = NDArray[Any]
Seed: TypeAlias = int | np.random.SeedSequence | np.random.BitGenerator | np.random.Generator | None


def count(name: str, value: Any, least: int = 1, why: str = "") -> int:
    """Return `value` as an int, or raise an error that names the argument."""
    if isinstance(value, bool | np.bool_) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, got {value!r}")
    if value < least:
        raise ValueError(f"{name} must be at least {least}{why and f' ({why})'}, got {value}")
    return operator.index(value)


def is_permutation(indices: Array, n: int) -> bool:
    return indices.shape == (n,) and np.array_equal(np.sort(indices), np.arange(n))


def threads(workers: Any) -> int:
    """The number of threads. As in `scipy.fft`, -1 is one for each processor, -2 one fewer."""
    affinity = getattr(os, "sched_getaffinity", None)  # which macOS and Windows lack
    processors = len(affinity(0)) if affinity else os.cpu_count() or 1
    if not (wanted := count("workers", workers, -processors)):
        raise ValueError("workers must not be 0: give a number of threads, or -1 for all")
    return wanted if wanted > 0 else processors + 1 + wanted


def tolerance(name: str, value: Any, least: float, below: float) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, got {value!r}")
    if not least <= float(value) < below:
        raise ValueError(f"{name} must be below {below:g} and at least {least:.2g}, got {value}")
    return float(value)


def unmasked(name: str, value: Any) -> Array:
    """Return `value` as a plain array. NumPy would drop a mask, and use what lies under it."""
    parts = value if isinstance(value, list | tuple) else [value]
    if any(isinstance(x, np.ma.MaskedArray) and np.ma.is_masked(x) for x in parts):
        raise ValueError(f"{name} has masked entries: fill them, or leave those indices out")
    return np.asarray(value)


def finite_array(name: str, value: Any) -> Array:
    """Return `value` as an array of finite numbers."""
    array = unmasked(name, value)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must be an array of numbers, got {type(value).__name__}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} contains NaN or Inf")
    return array


def working_dtype(dtype: DTypeLike | None) -> np.dtype:
    """The LAPACK type in which data of this type is processed."""
    given = np.dtype(dtype)
    if given.kind not in "biufc":
        raise TypeError(f"the matrix must hold numbers, but its dtype is {given}")
    if given.kind == "c":
        return np.dtype(np.complex64 if given.itemsize <= 8 else np.complex128)
    return np.dtype(np.float32 if given.kind == "f" and given.itemsize <= 4 else np.float64)


def _cgroup_limits(root: Path) -> Iterator[int]:
    """Those of this process's control groups and of all above them, in version 1 or 2."""
    groups = ["0::/", "0:memory:/"]  # inside a container, the group is the root
    with suppress(OSError):
        groups += (root / "proc/self/cgroup").read_text().splitlines()
    for _, controllers, name in (line.split(":", 2) for line in groups):
        if controllers and "memory" not in controllers.split(","):
            continue
        file = "memory.limit_in_bytes" if controllers else "memory.max"
        for group in (Path(name.lstrip("/")), *Path(name.lstrip("/")).parents):
            with suppress(OSError, ValueError):  # which "max" raises
                yield int((root / "sys/fs/cgroup" / controllers / group / file).read_text())


@cache  # reading the limits takes longer than much of the work that they guard
def memory_limit(root: Path = Path("/")) -> float:
    """Bytes of physical memory, or the job's or container's limit if lower; infinite if unknown."""
    limits = [math.inf, *_cgroup_limits(root)]
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    return min(limits)


def require_memory(what: str, entries: int, dtype: DTypeLike) -> None:
    """Refuse work that cannot fit, before the operating system kills the process for it."""
    needed = entries * np.dtype(dtype).itemsize
    if needed > (limit := memory_limit()):
        raise MemoryError(
            f"{what} needs about {needed / 2**30:,.1f} GiB of memory, "
            f"and this process may use {limit / 2**30:,.1f} GiB"
        )
