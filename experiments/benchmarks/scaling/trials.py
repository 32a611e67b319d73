"""Benchmark: time and memory as n grows, on operators with FFT products."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import hodlr
from experiments.api import (
    COUNT,
    POWER_OF_FOUR,
    POWER_OF_TWO,
    Job,
    Parameters,
    Row,
    list_of,
    record,
    rng_for,
)
from experiments.benchmarks.timing import fastest, outside_products, timed
from experiments.problems import poisson
from experiments.problems.base import toeplitz
from experiments.process import peak_bytes

PARAMETERS = {
    "rank": COUNT,
    "peeling": record(s_right=COUNT, s_left=COUNT, sizes=list_of(POWER_OF_FOUR, 2)),
    "approximate_sizes": list_of(POWER_OF_TWO, 2),
}


def run(n: int, rank: int, sketch: dict[str, int] | None = None) -> Iterator[Row]:
    rng, common = rng_for("scaling", n), {"n": n, "levels": hodlr.Tree(n, rank).levels}
    if sketch is None:
        work = partial(hodlr.approximate, rank=rank, hermitian=True, rng=rng)
        seconds, H = outside_products(work, _decaying(n))
        yield {**common, "task": "approximate", "seconds": seconds, "sweeps": H.report.sweeps}
        return
    peel = partial(
        hodlr.nystrom_peel, rank=rank, s_right=sketch["s_right"], s_left=sketch["s_left"], rng=rng
    )
    seconds, H = outside_products(peel, poisson.solver(n))
    yield {
        **common,
        "task": "peeling",
        "seconds": seconds,
        "peak": peak_bytes(),
        "result": H.nbytes,
    }
    x = rng.standard_normal(n)
    yield {**common, "task": "product", "seconds": fastest(lambda: H @ x, 5)}
    shifted = H.add_diagonal(1.0)
    yield {**common, "task": "factorization", "seconds": timed(shifted.slogdet)[0]}
    yield {**common, "task": "solve", "seconds": fastest(lambda: shifted.solve(x), 3)}


def jobs(p: Parameters) -> Iterator[Job]:
    """A job for each size, since a process has only one peak of memory."""
    sketch = {key: p["peeling"][key] for key in ("s_right", "s_left")}
    for n in p["peeling"]["sizes"]:
        yield Job(f"peeling-n{n}", {"n": n, "rank": p["rank"], "sketch": sketch})
    for n in p["approximate_sizes"]:
        yield Job(f"approximate-n{n}", {"n": n, "rank": p["rank"]})


def _decaying(n: int) -> object:
    """The Toeplitz matrix with entries ``1 / (1 + distance)``, which comes in every size."""
    return toeplitz(1 / (1 + np.arange(n)))
