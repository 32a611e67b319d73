"""A regularized kernel system through FMM3D, with a HODLR preconditioner and with its rivals."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import eye_array
from scipy.sparse.linalg import aslinearoperator

from experiments import methods
from experiments.api import COUNT, FRACTION, POSITIVE, POWER_OF_TWO, Job, Parameters, Row, rng_for
from experiments.methods.approximate import check_budgets, run_approximate
from experiments.problems import fmm, kernel
from experiments.solvers import ALONE, HODLR, PROBING, fitted, no_set_up, prepared, rivals

PACKAGES = ["fmm3dpy"]
PARAMETERS = {
    "n": POWER_OF_TWO,
    "shift": POSITIVE,
    "rank": COUNT,
    "budget": COUNT,
    "rtol": FRACTION,
    "right_hand_sides": COUNT,
}
MOST_PRODUCTS = 2048


def run(
    method: str, n: int, shift: float, rank: int, budget: int, rtol: float, right_hand_sides: int
) -> Iterator[Row]:
    """Solve ``(K + shift I) x = b``. There is one row for each iteration of each solve."""
    K = fmm.inverse_distances(points := kernel.helix(n))
    A = K + aslinearoperator(shift * eye_array(n))

    def inverse(A: Any, rng: np.random.Generator) -> rivals.Preconditioner:
        H, _ = run_approximate(A, methods.APPROXIMATE_HERMITIAN, rank, rng, budget=budget)
        return H.inverse().dot

    probing = fitted(partial(rivals.probing, rivals.band_filters(points, 1)), 1)
    set_up = {HODLR: inverse, ALONE: no_set_up, PROBING: probing}[method]
    solver, spent = prepared(A, set_up, rng_for("application", n), min(n, MOST_PRODUCTS))
    for side in range(right_hand_sides):
        b = rng_for("right-hand side", n, side).standard_normal(n)
        x, residuals = solver.solve(b, rtol)
        if residuals[-1] > rtol:
            raise RuntimeError(f"{method} did not reach rtol = {rtol} in {solver.count} products")
        row = {"n": n, "shift": shift, "rtol": rtol, "method": method, "side": side, "setup": spent}
        final = np.linalg.norm(A @ x - b) / np.linalg.norm(b)
        row |= {"products": len(residuals) - 1, "final_residual": final}
        yield from (row | {"iteration": i, "residual": r} for i, r in enumerate(residuals))


def jobs(p: Parameters) -> Iterator[Job]:
    check_budgets(p["n"], p["rank"], [p["budget"]], methods.APPROXIMATE_HERMITIAN)
    for name, method in {"preconditioned": HODLR, "plain": ALONE, "probing": PROBING}.items():
        yield Job(name, {key: p[key] for key in PARAMETERS} | {"method": method})
