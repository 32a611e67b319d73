"""The paper's open question on the left sketch: peeling can need 1 / beta^2 columns."""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm
from scipy.special import ive

import hodlr
from experiments.api import COUNT, Job, Parameters, Row, at_least, list_of, record, rng_for
from experiments.problems import hard

PARAMETERS = {
    "cases": list_of(record(rank=COUNT, widths=list_of(at_least(16), 3), trials=at_least(2)))
}
S_RIGHT = 4  # for each unit of rank. The limit is the same for any width from 2 on
# The mean of sin(theta)^2, where 2 theta is the polar angle of (1, 0) plus a standard Gaussian.
LIMIT = float(1 - np.sqrt(np.pi / 8) * (ive(0, 0.25) + ive(1, 0.25))) / 2


def run(rank: int, widths: list[int], trials: int) -> Iterator[Row]:
    for width in widths:
        yield from measure(
            hard.near_tie(width, rank), rank, width, trials, rng_for("near tie", rank, width)
        )


def jobs(p: Parameters) -> Iterator[Job]:
    for case in p["cases"]:
        yield Job(f"k{case['rank']}", case)


def measure(
    A: np.ndarray, rank: int, width: int, trials: int, rng: np.random.Generator
) -> Iterator[Row]:
    """`width` is the number of left columns for each unit of rank."""
    optimum = norm(A - hodlr.best_approximation(A, rank).toarray())
    for trial in range(trials):
        H = hodlr.nystrom_peel(A, rank, s_right=S_RIGHT * rank, s_left=width * rank, rng=rng)
        excess = (norm(A - H.toarray()) / optimum) ** 2 - 1
        yield {"k": rank, "width": width, "trial": trial, "scaled": excess * width**0.5}
