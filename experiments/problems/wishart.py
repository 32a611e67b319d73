"""A Wishart matrix, whose off-diagonal blocks hardly compress."""

from ..api import rng_for
from . import synthetic
from .base import Array

TITLE, SYMMETRIC = "Wishart", True


def matrix(n: int) -> Array:
    return synthetic.wishart(n, rng_for("matrix", "wishart", n))
