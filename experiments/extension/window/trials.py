"""One step of the window estimator on one window, written out plainly for a picture."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import cdist

from experiments.api import POWER_OF_FOUR, Job, Parameters, Row, at_least, rng_for
from experiments.problems import diffusion

PARAMETERS = {"n": POWER_OF_FOUR, "columns": at_least(12)}
SHARE = 0.38  # of the columns, in the window's width


def run(n: int, columns: int) -> Iterator[Row]:
    """A row for each point. The core is one unknown, and the step sees only the sketch."""
    points = diffusion.coordinates(n)
    A = 1 / cdist(points, points).clip(min=0.25 / n**0.5)
    Omega = rng_for("window", n, columns).standard_normal((n, columns))
    Y = A @ Omega
    window = np.linalg.norm(points - [0.42, 0.55], axis=1).argsort()[: round(SHARE * columns)]

    near = Y[window] @ np.linalg.pinv(Omega[window])
    far = Y[window] - near @ Omega[window]
    # Row i of the inverse Gram matrix regresses residual i on the others, and misses by the
    # inverse root of its diagonal entry.
    dual = np.linalg.pinv(far)
    precision = dual.T @ dual
    core = precision.diagonal().argmax()
    weights = precision[core] / precision[core, core]

    interpolated = weights @ A[window]
    left = interpolated.copy()
    left[window] -= weights @ near
    for i, (x, y) in enumerate(points):
        role = "core" if i == window[core] else "window" if i in window else "far"
        entries = {"row": A[window[core], i], "interpolated": interpolated[i], "left": left[i]}
        yield {"x": x, "y": y, "role": role, "columns": columns, **entries}


def jobs(p: Parameters) -> Iterator[Job]:
    if p["columns"] > p["n"]:
        raise ValueError("columns must be at most n")
    yield Job("step", {key: p[key] for key in PARAMETERS})
