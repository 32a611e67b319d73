"""Benchmark: the charge on a conducting ellipsoid, with every product through FMM3D."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import hodlr
from experiments.api import COUNT, FRACTION, POSITIVE, Job, Parameters, Row, rng_for
from experiments.benchmarks.timing import timed
from experiments.problems import systems
from experiments.solvers import ALONE, INVERSE, PROBING, fitted, no_set_up, prepared, rivals

PACKAGES = ["fmm3dpy"]
PARAMETERS = {
    "n": COUNT,
    "axes": {"type": "array", "items": POSITIVE, "minItems": 3, "maxItems": 3},
    "residual": FRACTION,
    "right_hand_sides": COUNT,
}
MOST_PRODUCTS = 2000
HEIGHT = 1.1  # of a charge outside, over the point of the surface that lies below it


def run(n: int, axes: list[float], residual: float, right_hand_sides: int) -> Iterator[Row]:
    """At potential 1, the total charge is the capacitance. Later solves have a charge nearby."""
    A, points, _ = systems.ellipsoid(n, axes)
    charges = HEIGHT * rng_for("capacitance", "charges").choice(points, right_hand_sides - 1)
    potentials = [np.ones(n), *(1 / np.linalg.norm(points - x, axis=1) for x in charges)]
    sizes = {}

    def inverse(A: Any, rng: np.random.Generator) -> rivals.Preconditioner:
        M = hodlr.approximate_inverse(A, hermitian=True, points=points, rng=rng)
        sizes[INVERSE] = M.nbytes
        return M.dot

    def probing(A: Any, rng: np.random.Generator) -> rivals.Preconditioner:
        return fitted(partial(rivals.probing, rivals.band_filters(points, 2)), 1)(A, rng)

    for method, set_up in {ALONE: no_set_up, PROBING: probing, INVERSE: inverse}.items():
        prepare = partial(prepared, A, set_up, rng_for("capacitance"), min(n, MOST_PRODUCTS))
        set_up_seconds, (solver, spent) = timed(prepare)
        costs = {"method": method, "n": n, "products": spent, "set_up": set_up_seconds}
        for side, b in enumerate(potentials, 1):
            seconds, (density, residuals) = timed(partial(solver.solve, b, residual))
            row = {"side": side, "iterations": len(residuals) - 1, "seconds": seconds}
            if side == 1:
                row |= {"capacitance": density.sum(), "exact": systems.capacitance(axes)}
            yield costs | row | {"nbytes": sizes.get(method, 0)}


def jobs(p: Parameters) -> Iterator[Job]:
    yield Job("ellipsoid", {key: p[key] for key in PARAMETERS})
