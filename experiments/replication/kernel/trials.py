"""GN1 and RSVD1 on the 1/r kernel, with exact products and through FMM3D: Figure 7."""

from collections.abc import Iterator
from itertools import product as grid

import numpy as np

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
from experiments.methods import added
from experiments.problems import fmm, kernel

Point = tuple[int, float, str, int]  # k, beta, a method, and the number of its trials
METHODS = ("GN1", "RSVD1")
POINT = record(("method",), rank=COUNT, beta=FRACTION, method=one_of(*METHODS), trials=COUNT)
PACKAGES = ["fmm3dpy"]
CONFIG = ["kernel_product", "methods"]
PARAMETERS = {
    "n": POWER_OF_TWO,
    "ranks": list_of(COUNT),
    "betas": list_of(FRACTION),
    "fmm_check": record(ranks=list_of(COUNT), beta=FRACTION),
    "repeated": list_of(POINT, 0),
    "redrawn": optional(list_of(POINT, 0), []),
    "faulty": list_of(POINT, 0),
}
FMM_SECONDS = 0.5  # for one column at n = 16384, with room to spare


def run(
    n: int, points: list[Point], product: str = "exact", draw: int = 0, faulty: bool = False
) -> Iterator[Row]:
    """The trials at these points of the figure. `product` is "exact" or "fmm3d".

    A `draw` above 0 scatters the helix anew, and `faulty` imitates the fault of erratum 13.
    """
    problem = kernel.problem(n, product, draw)
    A = kernel.with_fault(problem.operator) if faulty else problem.operator
    facts = {"product": product, "draw": draw, "norm": problem.norm(), "faulty": faulty}
    for k, beta, method, trials in points:
        for trial in range(trials):
            H, row = methods.peel(A, method, k, beta, stream(n, k, beta, method, trial, draw))
            yield {**row, "trial": trial, "error": problem.error(H), **facts}


def optima(n: int, ranks: list[int]) -> Iterator[Row]:
    """The error of the best HODLR matrix of each rank."""
    facts = {"n": n, "draw": 0, "norm": kernel.norm(n), "faulty": False}
    for k, optimum in zip(ranks, kernel.optima(n, ranks), strict=True):
        yield {**facts, "k": k, "method": "optimum", "trial": 0, "error": optimum}


def stream(
    n: int, k: int, beta: float, method: str, trial: int = 0, draw: int = 0
) -> np.random.Generator:
    """A trial has the same sketches for both kinds of product, and with the fault or without."""
    repeat, redrawn = [trial] if trial else [], ["draw", draw] if draw else []
    return rng_for("kernel", n, k, beta, method, *repeat, *redrawn)


def points_of(entries: list[Row]) -> list[Point]:
    """From a list of `POINT` in the config."""
    return [(x["rank"], x["beta"], x.get("method", "GN1"), x["trials"]) for x in entries]


def dense_mb(n: int) -> int:
    return 1400 + 8 * n**2 // 2**20


def fmm_job(n: int, point: Point, threads: int = 1) -> Job:
    k, beta, method, trials = point
    columns = 2 * n.bit_length() * (k / beta + k / beta**2) * trials
    minutes = 5 + int(columns * FMM_SECONDS * n / 16384 / 60)
    settings = {"n": n, "points": [point], "product": "fmm3d"}
    return Job(f"k{k}-beta{beta}-{method}-fmm3d", settings, threads, minutes=minutes)


def jobs(p: Parameters) -> Iterator[Job]:
    n, check, megabytes = p["n"], p["fmm_check"], dense_mb(p["n"])
    if not set(check["ranks"]) <= set(p["ranks"]) or check["beta"] not in p["betas"]:
        raise ValueError("fmm_check must name points of the grid of ranks and betas")
    yield Job("optimum", {"n": n, "ranks": p["ranks"]}, mem_mb=1200, function="optima")

    # A repeated point outside the grid is not run, so that the grid can be changed on its own.
    repeats = {point[:3]: point[3] for point in points_of(p["repeated"])}
    for k in p["ranks"]:
        points = [(k, b, m, repeats.get((k, b, m), 1)) for b, m in grid(p["betas"], METHODS)]
        if p["kernel_product"] == "fmm3d":
            for point in points:  # two workers pay only for wide sketches
                yield fmm_job(n, point, threads=1 if k / point[1] ** 2 <= fmm.FEW else 2)
        else:
            yield Job(f"k{k}", {"n": n, "points": points, "product": "exact"}, mem_mb=megabytes)
            if k in check["ranks"]:
                yield from (fmm_job(n, (k, check["beta"], method, 1)) for method in METHODS)
        for beta in p["betas"]:
            for name in added.at(p, n, k, beta):
                settings = {"n": n, "points": [(k, beta, name, 1)], "product": p["kernel_product"]}
                yield Job(f"k{k}-beta{beta}-{name}", settings, mem_mb=megabytes)

    for k, beta, method, draws in points_of(p["redrawn"]):
        for draw in range(1, draws + 1):
            settings = {"n": n, "points": [(k, beta, method, 1)], "draw": draw}
            yield Job(f"k{k}-beta{beta}-{method}-draw{draw}", settings, mem_mb=megabytes)
    if p["faulty"]:
        settings = {"n": n, "points": points_of(p["faulty"]), "product": "exact", "faulty": True}
        yield Job("faulty", settings, mem_mb=megabytes)
