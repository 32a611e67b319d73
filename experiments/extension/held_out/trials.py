"""The problems that had no part in designing or tuning `approximate`, run as the surfaces are."""

from collections.abc import Iterator
from itertools import product

from experiments.api import POWER_OF_TWO, Job, Parameters
from experiments.extension.tolerance.trials import METHODS, RTOLS, job, run
from experiments.problems import catalog

__all__ = ["PARAMETERS", "jobs", "run"]

PARAMETERS = {"n": POWER_OF_TWO, "rtols": RTOLS}


def jobs(p: Parameters) -> Iterator[Job]:
    for name, short in product(catalog.HELD_OUT, METHODS):
        yield job("surfaces", name, p["n"], p["rtols"], short, trials=1)
