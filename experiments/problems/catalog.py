"""Every problem by name, for experiments that take theirs from the config."""

import math

from ..api import rng_for
from . import hard, kernel, poisson, synthetic
from .base import Array, Problem, dense_problem

NAMES = ("kernel", "poisson", "hard", "noisy", "wishart", "exact")
SYMMETRIC = ("kernel", "poisson", "wishart")


def check(name: str, n: int) -> None:
    """Refuse, while the workflow is being planned, a size that the problem does not come in."""
    if name == "poisson" and math.isqrt(n) ** 2 != n:
        raise ValueError(f"the Poisson problem needs a square n, got {n}")


def matrix(name: str, n: int, rank: int) -> Array:
    rng = rng_for("matrix", name, n)
    return {
        "kernel": lambda: kernel.matrix(n),
        "poisson": lambda: poisson.matrix(n),
        "hard": lambda: hard.matrix(n).toarray(),
        "noisy": lambda: synthetic.noisy(n, rank, rng),
        "wishart": lambda: synthetic.wishart(n, rng),
        "exact": lambda: synthetic.exact(n, rank, rng),
    }[name]()


def problem(name: str, n: int, rank: int) -> Problem:
    if name in ("poisson", "hard"):
        return {"poisson": poisson, "hard": hard}[name].problem(n)
    return dense_problem(matrix(name, n, rank), symmetric=name in SYMMETRIC)
