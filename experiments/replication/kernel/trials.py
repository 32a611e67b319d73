"""GN1 and RSVD1 on the 1/r kernel, with exact products and again through FMM3D."""

from collections.abc import Iterator
from itertools import product as grid

from experiments import methods
from experiments.api import (
    COUNT,
    FRACTION,
    POWER_OF_TWO,
    Job,
    Parameters,
    Row,
    list_of,
    record,
    rng_for,
)
from experiments.problems import fmm, kernel

PARAMETERS = {
    "n": POWER_OF_TWO,
    "ranks": list_of(COUNT),
    "betas": list_of(FRACTION),
    "fmm_check": record(ranks=list_of(COUNT), beta=FRACTION),
    "repeated": list_of(record(rank=COUNT, beta=FRACTION, trials=COUNT), 0),
}
METHODS = ("GN1", "RSVD1")
FMM_SECONDS = 0.5  # for one column at n = 16384, with room to spare


def jobs(p: Parameters) -> Iterator[Job]:
    n, check = p["n"], p["fmm_check"]
    if not set(check["ranks"]) <= set(p["ranks"]) or check["beta"] not in p["betas"]:
        raise ValueError("fmm_check must name points of the grid of ranks and betas")
    # A repeated point outside the grid is not run, so that the grid can be changed on its own.
    trials = {(point["rank"], point["beta"]): point["trials"] for point in p["repeated"]}
    yield Job("optimum", {"n": n, "ranks": p["ranks"]}, mem_mb=1200)
    through_fmm = list(grid(p["ranks"], p["betas"]))
    if exact := p["kernel_product"] == "exact":
        for k, beta in through_fmm:
            settings = {"n": n, "ranks": [k], "beta": beta, "names": METHODS, "product": "exact"}
            settings["trials"] = trials.get((k, beta), 1)
            yield Job(f"k{k}-beta{beta}", settings, mem_mb=600 + 8 * n**2 // 2**20)
        through_fmm = [(k, check["beta"]) for k in check["ranks"]]
    for (k, beta), method in grid(through_fmm, METHODS):
        settings = {"n": n, "ranks": [k], "beta": beta, "names": [method], "product": "fmm3d"}
        count = settings["trials"] = 1 if exact else trials.get((k, beta), 1)
        columns = 2 * n.bit_length() * (k / beta + k / beta**2) * count
        minutes = 5 + int(columns * FMM_SECONDS * n / 16384 / 60)
        threads = 1 if k / beta**2 <= fmm.FEW else 2
        yield Job(f"k{k}-beta{beta}-{method}-fmm3d", settings, threads, minutes=minutes)


def run(
    n: int,
    ranks: list[int],
    beta: float = 0,
    names: tuple[str, ...] = (),
    product: str = "fmm3d",
    trials: int = 1,
) -> Iterator[Row]:
    """Run the methods named, GN1 in `trials` trials; with none, find the optimal errors."""
    problem = kernel.problem(n, product)
    norm = problem.norm()
    if not names:
        for k, optimum in zip(ranks, kernel.optima(n, ranks), strict=True):
            yield {"n": n, "k": k, "method": "optimum", "trial": 0, "error": optimum, "norm": norm}
    for k, method in grid(ranks, names):
        for trial in range(trials if method == "GN1" else 1):
            name = "kernel", n, k, beta, method  # the same for both kinds of product
            rng = rng_for(*name, trial) if trial else rng_for(*name)
            H, row = methods.peel(problem.operator, method, k, beta, rng)
            outcome = {"error": problem.error(H), "norm": norm}
            yield {**row, "product": product, "trial": trial, **outcome}
