"""A candidate's truncation, and the verdict of the probes on it."""

import numpy as np

from .._core.estimate import estimate, upper_bound
from .._matrix.expansion import Expansion
from ..bounds import optimality
from .estimators.base import Factored
from .samples import Samples

SVD_ROUND_OFF = 200 * float(np.finfo(float).eps)  # by which the factors may miss B's blocks


class Result:
    """H, the truncation to `ranks` of a matrix B. It is complete before any probe judges it."""

    def __init__(
        self, method: str, expansion: Expansion, ranks: list[int], samples: Samples
    ) -> None:
        self.method, self.expansion, self.ranks = method, expansion, ranks
        factors, leaves = expansion.truncated(ranks, samples.result_dtype)
        self.matrix = Factored(samples.tree, factors, leaves, samples.hermitian)
        self.distance = expansion.loss(ranks)  # ||B - H||, exactly
        self.size = expansion.norm()  # ||B||, and after `judge` an estimate of ||A||
        self.error, self.likely_bound = np.nan, np.inf  # of ||A - H||
        self.likely_size = 0.0  # a lower bound on ||A||
        self.proved = np.inf  # a bound on ||A - B||
        # Rounding the factors of a block of rank r changes it by at most eps r^(1/4) of its norm.
        self.rounding = (2 * samples.eps * max([1, *ranks]) ** 0.25 + SVD_ROUND_OFF) * self.size
        self.shortfall: str | None = None  # what to warn of

    @property
    def error_bound(self) -> float:
        return self.distance + self.proved + self.rounding

    def optimality(self, error: float) -> float:
        """The bound on ``||A - H|| / ||A - A*||`` if ``||A - B|| <= error``."""
        if error >= self.distance:
            return np.inf
        spectra = [level.s for level in self.expansion.levels]
        return optimality(spectra, self.ranks, error, perturbation=self.rounding)

    def judge(self, samples: Samples, risk: float, noise: float) -> None:
        """What is known of B holds for A, give or take B's error.

        `proved` is too low with a chance of at most `risk`. It allows for `noise` in the products.
        """
        missed = samples.probes.residual(self.expansion)
        factor = samples.safety_factor(samples.held_out, risk)
        self.proved = factor * (estimate(missed) + noise) if factor < np.inf else np.inf
        size, residual = self.expansion.norm(), samples.probes.residual(self.matrix)
        doubt = upper_bound(missed) + 4 * samples.eps * size
        self.likely_bound = min(upper_bound(residual), self.distance + doubt)
        self.error = _clipped(estimate(residual), self.distance, doubt)
        self.size = _clipped(samples.size, size, doubt)
        kept = np.sqrt(max(size**2 - self.distance**2, 0))  # ||H||
        self.likely_size = max(size - doubt, kept - self.likely_bound)

    def working_rank(self) -> int | None:
        """The most singular values of any block that stand above its share of the error."""
        if self.method == "dense":
            return None
        noise, most = max(self.error**2 - self.distance**2, (0.1 * self.error) ** 2) ** 0.5, 0
        for level in self.expansion.levels:
            share = noise / np.sqrt(len(level.s) * len(self.expansion.levels))
            most = max(most, int(np.count_nonzero(level.s > share, axis=1).max()))
        return most


def _clipped(value: float, centre: float, radius: float) -> float:
    return float(np.clip(value, centre - radius, centre + radius))
