"""Benchmark: the time for a tolerance, on an easy problem and on one that hardly compresses."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.sparse.linalg import aslinearoperator
from scipy.spatial.distance import cdist

import hodlr
from experiments.api import COUNT, Job, Parameters, Row, rng_for
from experiments.benchmarks.timing import outside_products, timed, unit
from experiments.methods import hss
from experiments.problems import double_layer

PARAMETERS = {"n": COUNT, "points": COUNT, "repeats": COUNT}


def jobs(p: Parameters) -> Iterator[Job]:
    yield Job("all", {key: p[key] for key in PARAMETERS})


def run(n: int, points: int, repeats: int) -> Iterator[Row]:
    rng = rng_for("overhead")
    A, cloud = aslinearoperator(double_layer.matrix(n)), rng.random((points, 3))
    r = cdist(cloud, cloud) * 3**0.5 / 0.3
    K = (1 + r) * np.exp(-r)
    for _ in range(repeats):
        against = {
            "problem": f"double layer, n = {n}, 1e-10",
            "baseline": "unit",
            "its seconds": unit(),
        }
        for method, work in [
            ("approximate", partial(hodlr.approximate, rtol=1e-10, rng=rng)),
            (hss.LABEL, partial(hss.within, rtol=1e-10, rng=rng)),
        ]:
            yield {**against, "method": method, "seconds": outside_products(work, A)[0]}
        reading = timed(lambda: hodlr.best_approximation(K @ np.eye(points), points, leaf_size=16))[
            0
        ]
        seconds = timed(
            lambda: hodlr.approximate(K, rtol=1e-5, hermitian=True, points=cloud, rng=rng)
        )[0]
        against = {
            "problem": f"Matérn in 3-D, n = {points}, 1e-5",
            "baseline": "reading",
            "its seconds": reading,
        }
        yield {**against, "method": "approximate", "seconds": seconds}
