"""A HODLR matrix with independent random blocks, plus white noise."""

from ..api import rng_for
from . import synthetic
from .base import Array

TITLE = "HODLR + noise"


def matrix(n: int, rank: int) -> Array:
    return synthetic.noisy(n, rank, rng_for("matrix", "noisy", n))
