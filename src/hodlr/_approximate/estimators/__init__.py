"""Sketches in, candidate out. Estimators know of no budget, probe or callback."""

from ..._core.checks import Array, memory_limit
from . import nested, window
from .base import Candidate, Sketch
from .sweeps import JointFit

NAMES = ("nested", "window", "fit")  # cheapest first
FIT_COPIES = 16  # arrays the size of one sketch that a sweep has alive at once


class Estimators:
    """All of them, or the one that the caller named. `points` are in the order of the leaves."""

    def __init__(self, name: str | None, n: int, points: Array | None, rank: int | None) -> None:
        self.names = NAMES if name is None else (name,)
        self.points = points
        self.fit = JointFit(n, rank)
        self._least = {"nested": 1, "window": window.LEAST_COLUMNS, "fit": self.fit.least_columns}
        self.least_columns = self._least[self.names[0]]

    def is_possible(self, name: str, sketch: Sketch) -> bool:
        if name == "fit" and len(self.names) > 1:
            fits_in_memory = FIT_COPIES * sketch.images.nbytes < memory_limit()
            return fits_in_memory and sketch.columns >= self._least[name]
        return sketch.columns >= self._least[name]

    def run(
        self, name: str, sketches: list[Sketch], aim: float, limit: float, seed: int
    ) -> Candidate | None:
        """An error of `aim` is good enough. An estimator may give up if it foresees `limit`."""
        if name == "window":
            return window.window(sketches, aim, limit, self.points, seed)
        if name == "fit":
            return self.fit.converge(sketches, aim, seed)
        return nested.nested(sketches, aim)
