"""Goals that end with a proof. The report's section on the certificate has the theorems.

The loop's probes choose a candidate B, and say when it is worth testing. The test draws new ones,
which bound ``||A - B||``. All else follows from B's singular values, without further risk.
"""

import math

from scipy.optimize import brentq

from ..._core.estimate import estimate
from ..consistency import BLATANT, HARMLESS, ROUND_OFF, WELL_BELOW, Noise, diagnose
from ..estimators import Estimators
from ..estimators.dense import Dense
from ..results import Result
from ..samples import LEAST_PROBES, Samples
from .base import CONVERSION, Estimate
from .growing import ABOVE_FLOOR, Growing
from .tolerance import LOSS, Tolerance

PROBES_PER_NAT = 1.7  # of ``log(1 / failure)``, which keeps the safety factor near 2.5
AIM = 0.75  # of the largest error that would pass the test
REFRESH = 4  # the singular values are computed again when the error has fallen by this factor
BLIND = 20  # while they are mostly noise, the error has to fall by at least about this factor
ARITHMETIC = 1000 * math.ulp(1)  # what the estimators add to an exact matrix's round-off


class Proving(Growing):
    tests = 0  # that have been begun

    @property
    def _test_probes(self) -> int:
        return max(LEAST_PROBES, math.ceil(-PROBES_PER_NAT * math.log(self.failure)))

    @property
    def probes(self) -> int:  # type: ignore[override]
        return LEAST_PROBES + self._test_probes

    def _provable(self, bound: float) -> float:
        """The estimated error for which the next test would prove this bound."""
        factor = self.samples.safety_factor(self._test_probes, self._risk_after(self.tests))
        return max(bound / factor - self.noise.floor, 0)

    def _begin_test(self) -> None:
        self.risk, self.tests = self._risk_after(self.tests), self.tests + 1
        self.samples.retire_probes()
        self.samples.hold_out(self._test_probes)


class ProvedTolerance(Proving, Tolerance):
    @property
    def _wanted(self) -> float:
        return AIM * self._provable((1 - LOSS) * self._allowed())

    def _is_promising(self, error: float) -> bool:
        return AIM * error <= self._wanted

    def _confirms(self, result: Result) -> bool:
        self._test(result)
        return self._holds(result)

    def _confirms_dense(self, result: Result, dense: Dense) -> bool:
        self._begin_test()
        self._test_dense(result, dense, self._test_probes)
        return self._holds(result)

    def _holds(self, result: Result) -> bool:
        return result.error_bound <= self._allowed(result.expansion.norm() - result.proved)


class Ratio(Proving):
    """``||A - H|| <= within ||A - A*||``. Where the optimum may be zero, an error of round-off."""

    def __init__(
        self,
        samples: Samples,
        estimators: Estimators,
        rank: int | None,
        failure: float,
        within: float,
    ) -> None:
        super().__init__(samples, estimators, rank, failure)
        self.within = within
        self.seen = math.inf  # the error of the last candidate whose singular values are known
        self.enough: float | None = None  # the error that they call for, if they are to be trusted

    @property
    def _wanted(self) -> float:
        if self.enough is None:
            return min(self.seen, self.samples.size) / BLIND
        return AIM * self.enough

    @property
    def aim(self) -> float:
        return ABOVE_FLOOR * self.noise.floor if self.enough is None else super().aim

    def _diagnose(self) -> Noise:
        samples = self.samples
        noise = diagnose(samples, HARMLESS * samples.size, self.probes - samples.held_out)
        noise.refuse_asymmetry(BLATANT * samples.size / 2, samples)
        return noise

    def _attempt(self, best: Estimate, obstacle: str | None) -> Result | None:
        samples = self.samples
        due = max(self.enough or 0, min(self.seen, samples.size) / REFRESH)
        if best.error > due and not obstacle:
            return None
        expansion = best.candidate.expansion(samples.tree, CONVERSION * best.error, None)
        result = Result(best.candidate.method, expansion, expansion.ranks(self.rank), samples)
        error = estimate(samples.probes.residual(expansion))
        self.noise.refuse_asymmetry(WELL_BELOW * math.hypot(error, result.distance), samples)
        enough = self._provable(self._largest_error(result))
        trusted = error < result.distance / 2 or error < BLIND * enough
        self.seen, self.enough = best.error, enough * best.error / (error or 1) if trusted else None
        obstacle = obstacle or self._obstacle(best.error)
        if error > enough and not obstacle:
            return None
        self._begin_test()
        self._test(result)
        return result if self._holds(result) else self._rejected(result, best, obstacle)

    def _round_off(self, result: Result) -> float:
        return (ROUND_OFF * self.samples.eps + ARITHMETIC) * result.expansion.norm()

    def _holds(self, result: Result) -> bool:
        exact = result.error_bound <= self._round_off(result)
        return exact or result.optimality(result.proved) <= self.within

    def _largest_error(self, result: Result) -> float:
        """The largest bound on ``||A - B||`` with which this result would hold."""
        exact = self._round_off(result) - result.distance - result.rounding

        def slack(log_share: float) -> float:
            return 1 / result.optimality(result.distance * math.exp(log_share)) - 1 / self.within

        if slack(lowest := math.log(math.ulp(1))) <= 0:
            return exact
        return max(exact, result.distance * math.exp(brentq(slack, lowest, 0, xtol=0.02)))

    def judge_dense(self, dense: Dense) -> Result:
        expansion = dense.expansion(self.samples.tree, 0, None)
        result = Result(dense.method, expansion, expansion.ranks(self.rank), self.samples)
        self._begin_test()
        self._test_dense(result, dense, self._test_probes)
        self.noise.refuse_asymmetry(WELL_BELOW * result.error, self.samples)
        if self._holds(result):
            return result
        return self._fell_short(result, "round-off, or products that are not linear and repeatable")

    def _fell_short(self, result: Result, cause: str) -> Result:
        ratio = result.optimality(result.proved)
        proved = f"a ratio of {ratio:.4g}" if ratio < math.inf else "no ratio"
        result.shortfall = (
            f"within={self.within:g} could not be proved because of {cause}; {proved} is proved"
        )
        return result
