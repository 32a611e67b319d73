"""A sample of the kernel problem's points, and of its entries."""

from collections.abc import Iterator

import numpy as np

from experiments.api import COUNT, POWER_OF_TWO, Job, Parameters, Row
from experiments.problems import kernel

PARAMETERS = {"n": POWER_OF_TWO, "every": COUNT}


def run(n: int, every: int) -> Iterator[Row]:
    points = kernel.helix(n)[::every]
    everything = slice(0, len(points))
    for (i, j), entry in np.ndenumerate(kernel.entries(points, everything, everything)):
        yield {"i": i, "j": j, "entry": entry, **dict(zip("xyz", points[i], strict=True))}


def jobs(p: Parameters) -> Iterator[Job]:
    if not 2 <= p["n"] // p["every"] <= 1024:
        raise ValueError("every must leave between 2 and 1024 of the n points")
    yield Job("sample", {"n": p["n"], "every": p["every"]})
