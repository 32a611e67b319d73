"""GN1 and RSVD1 on the 1/r kernel, with exact products and again through FMM3D."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product as grid

import numpy as np
from scipy.sparse.linalg import LinearOperator

from experiments import methods
from experiments.api import (
    COUNT,
    FRACTION,
    POWER_OF_TWO,
    Job,
    Parameters,
    Row,
    list_of,
    one_of,
    optional,
    record,
    rng_for,
)
from experiments.problems import fmm, kernel
from experiments.problems.base import Array, Problem, operator
from hodlr import HODLR

from .sharing import in_step

Task = Callable[[LinearOperator], tuple[HODLR, Row]]
METHODS = ("GN1", "RSVD1")
POINT = record(("method",), rank=COUNT, beta=FRACTION, method=one_of(*METHODS), trials=COUNT)
PACKAGES = ["fmm3dpy"]
PARAMETERS = {
    "n": POWER_OF_TWO,
    "ranks": list_of(COUNT),
    "betas": list_of(FRACTION),
    "fmm_check": record(ranks=list_of(COUNT), beta=FRACTION),
    "repeated": list_of(POINT, 0),
    "redrawn": optional(list_of(POINT, 0), []),
    "faulty": optional(list_of(POINT, 0), []),
}
FMM_SECONDS = 0.5  # for one column at n = 16384, with room to spare


def counts_of(points: list[Row]) -> dict[tuple[int, float, str], int]:
    return {(x["rank"], x["beta"], x.get("method", "GN1")): x["trials"] for x in points}


def dense_mb(n: int) -> int:
    return 1400 + 8 * n**2 // 2**20


def fmm_job(n: int, k: int, beta: float, method: str, trials: int = 1, threads: int = 1) -> Job:
    """So many trials of one method at one point of the figure, through FMM3D."""
    settings = {"n": n, "ranks": [k], "beta": beta, "trials": {method: trials}, "product": "fmm3d"}
    columns = 2 * n.bit_length() * (k / beta + k / beta**2) * trials
    minutes = 5 + int(columns * FMM_SECONDS * n / 16384 / 60)
    return Job(f"k{k}-beta{beta}-{method}-fmm3d", settings, threads, minutes=minutes)


def jobs(p: Parameters) -> Iterator[Job]:
    n, check = p["n"], p["fmm_check"]
    if not set(check["ranks"]) <= set(p["ranks"]) or check["beta"] not in p["betas"]:
        raise ValueError("fmm_check must name points of the grid of ranks and betas")
    # A repeated point outside the grid is not run, so that the grid can be changed on its own.
    repeated = counts_of(p["repeated"])
    yield Job("optimum", {"n": n, "ranks": p["ranks"]}, mem_mb=1200)
    if p["kernel_product"] == "exact":
        for k in p["ranks"]:  # the trials of one rank share their passes over the matrix
            points = [
                {
                    "rank": k,
                    "beta": beta,
                    "method": name,
                    "trials": repeated.get((k, beta, name), 1),
                }
                for beta, name in grid(p["betas"], METHODS)
            ]
            settings = {"n": n, "ranks": [], "product": "exact", "points": points}
            yield Job(f"k{k}", settings, mem_mb=dense_mb(n))
        for k, method in grid(check["ranks"], METHODS):
            yield fmm_job(n, k, check["beta"], method)
    else:
        for k, beta, method in grid(p["ranks"], p["betas"], METHODS):
            # Workers are started anew for each product, which pays only for wide sketches.
            threads = 1 if k / beta**2 <= fmm.FEW else 2
            yield fmm_job(n, k, beta, method, repeated.get((k, beta, method), 1), threads)
    for (k, beta, method), draws in counts_of(p["redrawn"]).items():
        settings = {"n": n, "ranks": [k], "beta": beta, "trials": {method: 1}, "product": "exact"}
        yield Job(
            f"k{k}-beta{beta}-{method}-redrawn", {**settings, "draws": draws}, mem_mb=dense_mb(n)
        )
    if p["faulty"]:
        settings = {"n": n, "ranks": [], "product": "exact", "faulty": p["faulty"]}
        yield Job("faulty", settings, mem_mb=dense_mb(n))


def with_fault(A: LinearOperator) -> LinearOperator:
    """Erratum 13: every entry of a product with one column alone is replaced by its first."""
    n = A.shape[0]
    first_row = A.T @ np.eye(n, 1)[:, 0]

    def product(X: Array) -> Array:
        return np.full(X.shape, first_row @ X) if X.shape[1] == 1 else A @ X

    return operator(n, product, product)  # the kernel matrix is symmetric


def run(
    n: int,
    ranks: list[int],
    beta: float = 0,
    trials: dict[str, int] | None = None,
    product: str = "fmm3d",
    draws: int = 0,
    faulty: list[Row] | None = None,
    points: list[Row] | None = None,
) -> Iterator[Row]:
    """Run the trials at these `points` of the figure. With none, find the optima of the `ranks`.

    `trials`, a count for each method, stands for the points at `beta` and each of the `ranks`.
    `faulty` stands for points that run with the fault of erratum 13.
    The helix is the project's own, or is drawn anew so many times as `draws` says.
    """
    counts = {(k, beta, name): count for k in ranks for name, count in (trials or {}).items()}
    counts |= counts_of(faulty or points or [])
    numbered = [(*point, trial) for point, count in counts.items() for trial in range(count)]
    for draw in range(1, draws + 1) if draws else [0]:
        problem = kernel.problem(n, product, draw)
        facts = {"n": n, "draw": draw, "norm": problem.norm(), "faulty": bool(faulty)}
        if not counts:
            for k, optimum in zip(ranks, kernel.optima(n, ranks), strict=True):
                yield {**facts, "k": k, "method": "optimum", "trial": 0, "error": optimum}
        tasks = [partial(peel, *trial, draw, bool(faulty)) for trial in numbered]
        yield from (row | facts for row in measured(problem, product, tasks))


def measured(problem: Problem, product: str, tasks: Sequence[Task]) -> Iterator[Row]:
    """Each task's row, with the error of its matrix. Tasks share their dense products."""
    A = problem.operator
    for H, row in (task(A) for task in tasks) if product == "fmm3d" else in_step(A, tasks):
        yield {**row, "product": product, "error": problem.error(H)}


def peel(
    k: int, beta: float, method: str, trial: int, draw: int, faulty: bool, A: LinearOperator
) -> tuple[HODLR, Row]:
    """Its seed is the same for both kinds of product, and with the fault or without."""
    name = ["kernel", A.shape[0], k, beta, method]
    if trial:
        name += [trial]
    if draw:
        name += ["draw", draw]
    H, row = methods.peel(with_fault(A) if faulty else A, method, k, beta, rng_for(*name))
    return H, {**row, "trial": trial}
