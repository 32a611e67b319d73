"""How GN2's error on the Poisson operator depends on the buckets that its second level draws."""

from collections.abc import Iterator

import numpy as np

from experiments import methods, oracle
from experiments.api import COUNT, FRACTION, POWER_OF_FOUR, Job, Parameters, Row, at_least, rng_for
from experiments.problems import poisson
from experiments.problems.base import Array, operator

PARAMETERS = {
    "n": POWER_OF_FOUR,
    "rank": COUNT,
    "beta": FRACTION,
    "trials": at_least(2),
    "oracle_trials": at_least(2),
}


def jobs(p: Parameters) -> Iterator[Job]:
    if 2 * p["rank"] >= p["n"]:
        raise ValueError("rank must be below n / 2, or the tree has no second level")
    setting = {"n": p["n"], "k": p["rank"], "beta": p["beta"]}
    yield Job("library", {**setting, "code": "library", "trials": p["trials"]})
    yield Job("oracle", {**setting, "code": "oracle", "trials": p["oracle_trials"]})


def run(n: int, k: int, beta: float, code: str, trials: int) -> Iterator[Row]:
    """The library's first trials are those of the `poisson` experiment."""
    A, solver, sizes = poisson.matrix(n), poisson.solver(n), methods.sizes("GN2", k, beta)
    setting = {"code": code, "n": n, "k": k, "beta": beta, "method": "GN2", "truncate": True}
    arguments: Row = sizes.arguments()
    filled: list[bool] = []  # for each column sent to A, whether it is not zero

    def forward(X: Array) -> Array:
        filled.extend(np.count_nonzero(X, axis=0) > 0)
        return solver @ X

    for trial in range(trials):
        if code == "library":
            filled.clear()
            rng = rng_for("poisson", n, k, beta, "GN2", trial)
            H = methods.peel(operator(n, forward, solver.dot), "GN2", k, beta, rng)[0].toarray()
            # The second level has four blocks, and a pair that shares a bucket fills one less.
            pairs = 4 - np.reshape(filled, (-1, 2 * sizes.t_right, sizes.s_right))[1, :, 0].sum()
        else:
            sketches = oracle.Random(rng_for("buckets", n, k, beta, trial))
            H = oracle.assemble(n, oracle.peel(A, k, **arguments, sketches=sketches))
            pairs = None
        yield {**setting, "trial": trial, "pairs": pairs, "error": np.linalg.norm(A - H)}
