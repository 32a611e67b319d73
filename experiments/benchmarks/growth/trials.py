"""Benchmark: products, time and memory for a tolerance, as n grows."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import hodlr
from experiments.api import FRACTION, POWER_OF_TWO, Job, Parameters, Row, list_of, rng_for
from experiments.benchmarks.timing import outside_products
from experiments.problems.base import toeplitz
from experiments.process import peak_bytes

PARAMETERS = {"sizes": list_of(POWER_OF_TWO, 2), "rtol": FRACTION}


def run(n: int, rtol: float) -> Iterator[Row]:
    A, rng = toeplitz(1 / (1 + np.arange(n))), rng_for("growth", n)
    seconds, H = outside_products(partial(hodlr.approximate, rtol=rtol, hermitian=True, rng=rng), A)
    costs = {"products": H.report.products, "seconds": seconds, "peak": peak_bytes()}
    error = hodlr.estimate_error(A, H, probes=8, rng=rng) / (H.report.estimated_norm or 1)
    yield {"n": n, "rtol": rtol, **costs, "result": H.nbytes, "rank": H.rank, "error": error}


def jobs(p: Parameters) -> Iterator[Job]:
    """A job for each size, since a process has only one peak of memory."""
    for n in p["sizes"]:
        yield Job(f"n{n}", {"n": n, "rtol": p["rtol"]})
