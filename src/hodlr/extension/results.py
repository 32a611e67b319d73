"""What a call makes of a candidate: its truncation, and what is known about that."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._core.estimate import estimate
from .._matrix.expansion import Expansion
from ..bounds import optimality
from .certificate import Proof
from .estimators.base import Factored
from .matrices.windows import Windows

SVD_ROUND_OFF = 200 * float(np.finfo(float).eps)  # by which the factors may miss B's blocks


@dataclass(frozen=True)
class Truncation:
    """H, the truncation of a HODLR matrix B whose singular values are known."""

    B: Expansion
    ranks: list[int]
    dtype: np.dtype

    @cached_property
    def H(self) -> Factored:
        return Factored(self.B.tree, *self.B.truncated(self.ranks, self.dtype), self.B.hermitian)

    @cached_property
    def norm(self) -> float:
        """``||B||``."""
        return self.B.norm()

    @property
    def least_norm(self) -> float:
        return self.norm

    @cached_property
    def distance(self) -> float:
        """``||B - H||``, in exact arithmetic."""
        return self.B.loss(self.ranks)

    @property
    def rounding(self) -> float:
        """A bound on what rounding H's factors has changed."""
        # Rounding the factors of a block of rank r changes it by at most eps r^(1/4) of its norm.
        share = 2 * float(np.finfo(self.dtype).eps) * max([1, *self.ranks]) ** 0.25
        return (share + SVD_ROUND_OFF) * self.norm

    def optimality(self, error: float) -> float:
        """The bound on ``||A - H|| / ||A - A*||`` if ``||A - B|| <= error``."""
        if error >= self.distance:
            return np.inf
        spectra = [level.s for level in self.B.levels]
        return optimality(spectra, self.ranks, error, perturbation=self.rounding)

    def working_rank(self, error: float) -> int:
        """The most singular values of a block that stand above the noise, if H has this error."""
        noise = max(error**2 - self.distance**2, (0.1 * error) ** 2) ** 0.5
        ranks = [0]
        for level in self.B.levels:
            share = noise / np.sqrt(len(level.s) * len(self.B.levels))
            ranks.append(int(np.count_nonzero(level.s > share, axis=1).max()))
        return max(ranks)


@dataclass(frozen=True)
class Whole:
    """A window matrix, which is not truncated, so that H is B."""

    B: Windows
    norm: float  # an estimate of ||B||
    least_norm: float  # a proved lower bound on it
    distance = rounding = 0.0

    @property
    def H(self) -> Windows:
        return self.B


Result = Truncation | Whole


def error_bound(result: Result, error: float) -> float:
    """The bound on ``||A - H||`` if ``||A - B|| <= error``."""
    return result.distance + error + result.rounding


class Outcome(NamedTuple):
    """How a call ends."""

    method: str
    result: Result
    proof: Proof
    shortfall: str | None = None  # what to warn of

    def error(self) -> float:
        """An estimate of ``||A - H||``."""
        probed = estimate(self.proof.probes.residual(self.result.H))
        return self._near(self.result.distance, probed)

    def norm(self) -> float:
        """An estimate of ``||A||``."""
        return self._near(self.result.norm, estimate(self.proof.probes.images))

    def _near(self, known: float, probed: float) -> float:
        """What is `known` of B holds for A, but for B's error. A few probes may be further off."""
        doubt = min(self.proof.bound, 2 * self.proof.estimate) + self.result.rounding
        return float(np.clip(probed, known - doubt, known + doubt))
