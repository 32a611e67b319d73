"""What the adaptive loop can aim for. A target is fixed, and never sees a product.

`Tolerance` and `Ratio` have the same members, which the first one explains.
Errors and norms are in the units of the samples: times `unit` they are the caller's.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from .._core import blocks
from .._core.gaussian import gaussian
from .certificate import Proof
from .consistency import MINOR, ROUND_OFF
from .results import Result, Truncation, error_bound

ARITHMETIC = 1000 * math.ulp(1)  # what the estimators add to an exact matrix's round-off
GAP = (50, 3000)  # in units of round-off: an exactly HODLR matrix has no singular values in it
UNEVEN = 30  # rows so much larger than the typical one hide it in their round-off
EXTREME = 1e50  # a tolerance so far from the norm of A, either way, means the same as any further


@dataclass(frozen=True)
class Tolerance:
    """``||A - H|| <= max(rtol ||A||, atol)``."""

    rtol: float
    atol: float
    rank: int | None  # the most that a block of H may have
    widest: float  # the width beyond which a sketch gains little at that rank
    inverse: bool = False  # then the caller knows `atol` as tol

    def allowed(self, norm: float, unit: float) -> float:
        """The error that H may have if A has this norm; 0 if the norm does not tell."""
        atol = self.atol and min(max(self.atol / unit, 1 / EXTREME), EXTREME)
        return max(self.rtol * norm, atol)

    def room(self, result: Result, unit: float) -> float:
        """About the largest ``||A - B||`` with which this result meets the target."""
        return (self.allowed(result.least_norm, unit) - error_bound(result, 0)) / (1 + self.rtol)

    def rank_is_too_low(self, result: Result, error: float, unit: float) -> bool:
        """Whether a result whose B has this error shows that no better B would help."""
        clear = error < MINOR * result.distance
        return clear and result.distance - error > self.allowed(result.norm, unit)

    def is_met(self, result: Result, bound: float, unit: float) -> bool:
        """Whether ``||A - B|| <= bound`` proves that the result meets the target."""
        return error_bound(result, bound) <= self.allowed(max(result.least_norm - bound, 0), unit)

    def shortfall(self, result: Result, proof: Proof, cause: str) -> str:
        """The warning if `cause` has kept the result from the target."""
        limits = {"rtol": self.rtol, "tol" if self.inverse else "atol": self.atol}
        asked = " or ".join(f"{name}={limit:g}" for name, limit in limits.items() if limit)
        return f"{asked} could not be proved because of {cause}"


@dataclass(frozen=True)
class Ratio:
    """``||A - H|| <= within ||A - A*||``; or an error of round-off, if A looks exactly HODLR."""

    within: float
    rank: int
    eps: float  # of the result's type
    widest: float = math.inf

    def allowed(self, norm: float, unit: float) -> float:
        return 0

    def _looks_exact(self, result: Truncation) -> bool:
        """Whether nothing suggests that A has more structure below the round-off in its products.

        Singular values that run down to round-off suggest it, and so do uneven rows or columns.
        """
        H, (low, high) = result.H, np.multiply(GAP, self.eps * result.norm)
        if any(((low < sizes) & (sizes < high)).any() for sizes in result.B.layers()):
            return False
        G = H.tree.pad(gaussian((H.tree.n, 4), rng=0) / 2)
        sides = (H.factors, H.leaves), (H.factors.adjoint(), blocks.adj(H.leaves))
        images = (H.tree.unpad(factors.product(leaves, G)) for factors, leaves in sides)
        typical = min(np.median(blocks.norm(Y, axis=1)) for Y in images)
        return bool(result.norm <= UNEVEN * typical * math.sqrt(H.tree.n))

    def room(self, result: Any, unit: float) -> float:
        def slack(log_share: float) -> float:
            return 1 / result.optimality(result.distance * math.exp(log_share)) - 1 / self.within

        exact = ROUND_OFF * self.eps * result.norm - result.distance
        if exact > 0 and not self._looks_exact(result):
            exact = 0
        if slack(lowest := math.log(math.ulp(1))) <= 0:
            return exact
        log_share = scipy.optimize.brentq(slack, lowest, 0, xtol=0.02)
        return max(exact, result.distance * math.exp(log_share))

    def rank_is_too_low(self, result: Result, error: float, unit: float) -> bool:
        return False

    def is_met(self, result: Any, bound: float, unit: float) -> bool:
        if result.optimality(bound) <= self.within:
            return True
        round_off = (ROUND_OFF * self.eps + ARITHMETIC) * result.norm
        return error_bound(result, bound) <= round_off and self._looks_exact(result)

    def shortfall(self, result: Any, proof: Proof, cause: str) -> str:
        ratio = result.optimality(proof.bound)
        proved = f"a ratio of {ratio:.4g}" if ratio < math.inf else "no ratio"
        message = (
            f"within={self.within:g} could not be proved because of {cause}; {proved} is proved"
        )
        if max(result.distance, proof.estimate) > GAP[1] * self.eps * result.norm:
            return message
        return (
            f"{message}. The optimum's error is too near round-off: lower the rank, raise the "
            "precision, or use equilibrate=True if a few rows or columns are far larger than the "
            "rest. Without within, budget=n reads the matrix and gives the optimum"
        )


Target = Tolerance | Ratio
