"""Every point of the kernel figure through FMM3D, and with exact products and the same seed."""

from collections.abc import Iterator
from itertools import product

from experiments.api import COUNT, FRACTION, POWER_OF_TWO, Job, Parameters, list_of
from experiments.replication.kernel.trials import METHODS, dense_mb, fmm_job, run

__all__ = ["PARAMETERS", "jobs", "run"]

PACKAGES = ["fmm3dpy"]
PARAMETERS = {"n": POWER_OF_TWO, "ranks": list_of(COUNT), "betas": list_of(FRACTION)}


def jobs(p: Parameters) -> Iterator[Job]:
    for rank, beta in product(p["ranks"], p["betas"]):
        point = {"n": p["n"], "ranks": [rank], "beta": beta, "trials": dict.fromkeys(METHODS, 1)}
        yield Job(f"k{rank}-beta{beta}", point | {"product": "exact"}, mem_mb=dense_mb(p["n"]))
        for method in METHODS:
            yield fmm_job(p["n"], rank, beta, method)
