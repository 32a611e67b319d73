"""The problems that had no part in designing or tuning `approximate`, run as `surfaces` are."""

from collections.abc import Iterator

from experiments.api import FRACTION, POWER_OF_TWO, Job, Parameters, list_of
from experiments.extension.surfaces.trials import jobs_at, run
from experiments.problems import catalog

__all__ = ["PARAMETERS", "jobs", "run"]

PARAMETERS = {"n": POWER_OF_TWO, "rtols": list_of(FRACTION)}


def jobs(p: Parameters) -> Iterator[Job]:
    for name in catalog.HELD_OUT:
        yield from jobs_at(name, p["n"], p["rtols"], trials=1)
