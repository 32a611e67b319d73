"""Softened gravity in a Plummer cluster of stars: points that fill space, very unevenly."""

import numpy as np
from scipy.spatial.distance import cdist

from ..api import rng_for
from .base import Array

TITLE, SYMMETRIC, HELD_OUT = "star cluster", True, True
SOFTENING = 0.2  # of the core's radius


def coordinates(n: int) -> Array:
    rng = rng_for("cluster", n)
    directions = rng.standard_normal((n, 3))
    radii = (rng.random(n) ** (-2 / 3) - 1) ** -0.5  # inverts the share of the mass within a radius
    return directions * (radii / np.linalg.norm(directions, axis=1))[:, None]


def matrix(n: int) -> Array:
    points = coordinates(n)
    return 1 / (n * np.hypot(cdist(points, points), SOFTENING))
