"""Every point of the kernel figure through FMM3D, and with exact products and the same seed."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from experiments.api import COUNT, FRACTION, POWER_OF_TWO, Job, Parameters, Row, list_of, rng_for
from experiments.problems import fmm, kernel
from experiments.problems.base import Array, operator
from experiments.replication.kernel import trials as figure
from hodlr import HODLR

PACKAGES = ["fmm3dpy"]
PARAMETERS = {
    "n": POWER_OF_TWO,
    "ranks": list_of(COUNT),
    "betas": list_of(FRACTION),
    # Points that also run with exact products plus noise, which is drawn anew for each trial.
    "controls": list_of(figure.POINT, 0),
}


def jobs(p: Parameters) -> Iterator[Job]:
    n, dense_mb = p["n"], figure.dense_mb(p["n"])
    for k, beta in product(p["ranks"], p["betas"]):
        point = {"n": n, "ranks": [k], "beta": beta, "trials": dict.fromkeys(figure.METHODS, 1)}
        yield Job(f"k{k}-beta{beta}", point | {"product": "exact"}, mem_mb=dense_mb)
        for method in figure.METHODS:
            yield figure.fmm_job(n, k, beta, method)
    for (k, beta, method), trials in figure.counts_of(p["controls"]).items():
        if k in p["ranks"] and beta in p["betas"]:
            control = {"n": n, "k": k, "beta": beta, "method": method, "trials": trials}
            yield Job(f"k{k}-beta{beta}-{method}-noisy", {"control": control}, mem_mb=dense_mb)


def with_noise(A: LinearOperator, rng: np.random.Generator) -> LinearOperator:
    """A symmetric A whose products have random errors as large as FMM3D's."""
    n = A.shape[0]

    def multiply(X: Array) -> Array:
        Y = A @ X
        sizes = fmm.ACCURACY * np.linalg.norm(Y, axis=0) / np.sqrt(n)
        return Y + sizes * rng.standard_normal(Y.shape)

    return operator(n, multiply, multiply)


def _control(n: int, k: int, beta: float, method: str, trials: int) -> Iterator[Row]:
    """Every trial has the sketches of the figure's own, and only the noise differs."""

    def peel(trial: int, A: LinearOperator) -> tuple[HODLR, Row]:
        noisy = with_noise(A, rng_for("kernel noise", n, k, beta, method, trial))
        H, row = figure.peel(k, beta, method, 0, 0, False, noisy)
        return H, row | {"trial": trial}

    problem = kernel.problem(n)
    facts = {"draw": 0, "norm": problem.norm(), "faulty": False}
    tasks = [partial(peel, trial) for trial in range(trials)]
    return (row | facts for row in figure.measured(problem, "noisy", tasks))


def run(control: Row | None = None, **point: Any) -> Iterator[Row]:
    return _control(**control) if control else figure.run(**point)
