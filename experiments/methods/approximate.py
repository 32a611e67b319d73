"""This project's extension."""

from typing import Any

import numpy as np

import hodlr

from . import FIT

LABEL = FIT


def build(A: Any, rank: int, budget: int, rng: np.random.Generator) -> hodlr.HODLR:
    return hodlr.approximate(A, rank, budget=budget, rng=rng)


def within(A: Any, rtol: float, rng: np.random.Generator) -> hodlr.HODLR:
    return hodlr.approximate(A, rtol=rtol, rng=rng)
