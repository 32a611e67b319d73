"""A prediction beside samples of what it predicts, and the rule that judges them."""

from dataclasses import dataclass

import numpy as np

from experiments.problems.base import Array

ALWAYS_BELOW, ALWAYS_EQUAL = "always at most", "always equal"
MEAN_BELOW, MEAN_EQUAL, MOSTLY_BELOW = "mean at most", "mean equal", "99% at most"

STANDARD_ERRORS = 4  # a true equality of means fails once in 15,000 tries
ROUND_OFF = 1e-6


def trivial_error(A: Array) -> float:
    """The error of the trivial answer, which is the best multiple of the identity."""
    return float(np.linalg.norm(A - np.trace(A) / len(A) * np.eye(len(A))))


@dataclass(frozen=True)
class Measurement:
    """One sample for each trial. A prediction may differ from trial to trial.

    A theorem on peeling also has `trivial`, what the best multiple of the identity would measure
    over the prediction, and `sketched`, the levels whose blocks are wider than the right sketch.
    """

    theorem: str
    case: str
    relation: str
    predicted: Array | float
    measured: Array
    trivial: float = np.nan
    sketched: float = np.nan

    @property
    def ratios(self) -> Array:
        return np.asarray(self.measured, float) / self.predicted

    @property
    def standard_error(self) -> float:
        return float(self.ratios.std(ddof=1) / np.sqrt(len(self.ratios)))

    @property
    def holds(self) -> bool:
        """A bound on a mean must hold with the sampling error counted against it."""
        ratios = self.ratios
        if self.relation == ALWAYS_BELOW:
            return bool(ratios.max() <= 1 + ROUND_OFF)
        if self.relation == ALWAYS_EQUAL:
            return bool(np.abs(ratios - 1).max() <= ROUND_OFF)
        if self.relation == MOSTLY_BELOW:
            return bool(np.mean(~(ratios <= 1)) <= 0.01)
        margin = STANDARD_ERRORS * self.standard_error
        if self.relation == MEAN_BELOW:
            return bool(ratios.mean() + margin <= 1)
        return bool(abs(ratios.mean() - 1) <= margin)
