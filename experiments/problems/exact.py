"""A HODLR matrix with independent random blocks, which has no nested bases."""

from ..api import rng_for
from . import synthetic
from .base import Array

TITLE = "exactly HODLR"


def matrix(n: int, rank: int) -> Array:
    return synthetic.exact(n, rank, rng_for("matrix", "exact", n))
