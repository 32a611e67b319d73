"""Benchmark: the time for a tolerance, on a curve, a surface, and a cloud in space."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse.linalg import aslinearoperator
from scipy.spatial.distance import cdist

import hodlr
from experiments.api import COUNT, Job, Parameters, Row, rng_for
from experiments.benchmarks.timing import outside_products, timed, unit
from experiments.methods import hss
from experiments.methods.catalog import Counted
from experiments.problems import double_layer, sphere

PARAMETERS = {"n": COUNT, "points": COUNT, "repeats": COUNT}
ESTIMATORS = {"approximate": None, "approximate, nested": "nested"}


def run(n: int, points: int, repeats: int) -> Iterator[Row]:
    rng = rng_for("overhead")
    curve, surface = aslinearoperator(double_layer.matrix(n)), sphere.products(n)
    on_curve = _ours(rtol=1e-10, rng=rng) | {hss.LABEL: partial(hss.reach, rtol=1e-10, rng=rng)}
    on_surface = _ours(rtol=1e-4, hermitian=True, points=sphere.coordinates(n), rng=rng)
    cloud = rng.random((points, 3))
    r = cdist(cloud, cloud) * 3**0.5 / 0.3
    K = (1 + r) * np.exp(-r)
    read = partial(hodlr.best_approximation, rank=points, leaf_size=16)
    in_cloud = partial(hodlr.approximate, K, rtol=1e-5, hermitian=True, points=cloud, rng=rng)
    for _ in range(repeats):
        yield from _outside(f"double layer, n = {n}, 1e-10", curve, on_curve)
        yield from _outside(f"sphere, n = {n}, 1e-4", surface, on_surface)
        reading = timed(lambda: read(K @ np.eye(points)))[0]
        seconds, H = timed(in_cloud)
        yield {
            "problem": f"Matérn in 3-D, n = {points}, 1e-5",
            "baseline": "reading",
            "its seconds": reading,
            "method": "approximate",
            "seconds": seconds,
            "products": H.report.products,
        }


def jobs(p: Parameters) -> Iterator[Job]:
    yield Job("all", {key: p[key] for key in PARAMETERS})


def _outside(problem: str, A: Any, works: dict[str, Callable[[Any], Any]]) -> Iterator[Row]:
    against = {"problem": problem, "baseline": "unit", "its seconds": unit()}
    for method, work in works.items():
        seconds = outside_products(work, counted := Counted(A))[0]
        yield {**against, "method": method, "seconds": seconds, "products": counted.products}


def _ours(**options: Any) -> dict[str, Callable[[Any], Any]]:
    return {
        method: partial(hodlr.approximate, estimator=estimator, **options)
        for method, estimator in ESTIMATORS.items()
    }
