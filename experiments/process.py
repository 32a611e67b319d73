"""A process's threads and memory. This module does not import NumPy."""

import os
import resource
import sys

# These count only before NumPy is imported. Apple's Accelerate, which NumPy uses on macOS, obeys
# only the last, and not threadpoolctl.
ONE_THREAD = dict.fromkeys(
    ["OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)


def peak_bytes(who: int = resource.RUSAGE_SELF) -> int:
    return resource.getrusage(who).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def processors() -> int:
    """Those that this process may run on. macOS has no affinity."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
