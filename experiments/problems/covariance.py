"""A Gaussian process's covariance, squared exponential plus noise, on random points of [0, 1]."""

import numpy as np

from ..api import rng_for
from .base import Array

SYMMETRIC = True
LENGTH, NOISE = 0.01, 0.01


def points(n: int) -> Array:
    return np.sort(rng_for("covariance", n).random(n))


def matrix(n: int) -> Array:
    x = points(n) / LENGTH
    # The limit keeps entries out of the subnormal range, where products are slow.
    return np.exp(-np.minimum((x[:, None] - x) ** 2 / 2, 200)) + NOISE * np.eye(n)
