"""The sketch sizes of the four methods, and the products they are counted to take."""

from collections.abc import Iterator

import scipy.sparse

from experiments import methods
from experiments.api import COUNT, FRACTION, POWER_OF_TWO, Job, Parameters, Row, list_of, rng_for
from hodlr import bounds

PARAMETERS = {"n": POWER_OF_TWO, "rank": COUNT, "betas": list_of(FRACTION)}


def run(n: int, k: int, betas: list[float]) -> Iterator[Row]:
    for beta in betas:
        for method in methods.PEELING:
            rng = rng_for("parameters", method, beta)
            H, row = methods.peel(scipy.sparse.eye_array(n), method, k, beta, rng)
            sizes = methods.sizes(method, k, beta).arguments()
            if "s_left" in sizes:
                stated = bounds.nystrom_products(n, k, **sizes)
            else:
                stated = bounds.rsvd_products(n, k, **sizes)
            yield {**row, "levels": H.tree.levels, "stated": sum(stated)}


def jobs(p: Parameters) -> Iterator[Job]:
    if p["rank"] >= p["n"]:
        raise ValueError("rank must be below n")
    yield Job("counts", {"n": p["n"], "k": p["rank"], "betas": p["betas"]})
