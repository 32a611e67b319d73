"""An error of at most ``max(rtol ||A||, atol)``, at no more than a given rank."""

from ..._core.estimate import lower_bound
from ..._matrix.expansion import Expansion
from ..consistency import ROUND_OFF, Noise, diagnose
from ..estimators import NAMES, Estimators
from ..estimators.dense import Dense
from ..estimators.sweeps import unknowns
from ..results import Result
from ..samples import LEAST_PROBES, Samples
from .base import CONVERSION, Estimate
from .growing import Growing

# Shares of the allowed error.
AIM = 0.5  # for the candidate's own error
LOSS = 0.77  # for truncation, which also removes some of that error; the rest is the probes' margin
SAFE_LOSS = 0.55  # for a second truncation, if the probes reject the first
DENSE_LOSS = 0.9  # for the truncation of a matrix that was read
RELEVANT = 0.1  # a smaller mismatch between the two sketches is not looked into
SKEW = 0.5  # the most that a Hermitian result may leave out

LARGER = 1.07  # than the first, at most, unless the sketch cannot grow
PROBES = (LEAST_PROBES, 2 * LEAST_PROBES)
ROUNDS = 10  # about so many are usual
NORM_COLUMNS = 32  # a norm that needs more of them is better bounded by the result's own
AMPLE = 12  # equations for each unknown, beyond which a fixed rank gains little
CLEAR = 0.25  # an error this small beside what truncation drops leaves no doubt about that


class Tolerance(Growing):
    def __init__(
        self,
        samples: Samples,
        estimators: Estimators,
        rank: int | None,
        failure: float,
        rtol: float,
        atol: float,
    ) -> None:
        super().__init__(samples, estimators, rank, failure)
        self.rtol, self.atol = rtol, atol
        self.known_size = 0.0  # from the last candidate that was truncated

    def _allowed(self, size: float | None = None) -> float:
        if size is None:
            size = self.known_size or self.samples.size
        return max(self.rtol * size, self.atol / self.samples.scale)

    @property
    def _wanted(self) -> float:
        return AIM * self._allowed()

    def _diagnose(self) -> Noise:
        reserved = self.probes - self.samples.held_out
        noise = diagnose(self.samples, RELEVANT * self._allowed(), reserved)
        noise.refuse_asymmetry(SKEW * self._allowed(), self.samples)
        return noise

    def _attempt(self, best: Estimate, obstacle: str | None) -> Result | None:
        samples, promising = self.samples, self._is_promising(best.error)
        if not (promising or obstacle or self.rank):
            return None
        accuracy = CONVERSION * self.needed
        expansion = best.candidate.expansion(samples.tree, accuracy, self.rank)
        if self._rank_is_too_low(expansion, best.error):
            obstacle = f"rank={self.rank}"
        if not (promising or obstacle):
            return None
        self.known_size = self._size_at_least(expansion.norm() - self.needed)
        allowed = max(self._allowed(), self.noise.floor)
        self._begin_test()
        ranks, safer = (expansion.ranks(self.rank, x * allowed) for x in (LOSS, SAFE_LOSS))
        result = Result(best.candidate.method, expansion, ranks, samples)
        if self._confirms(result):
            return result
        # A larger result leaves more room for the probes' margin, and costs no products.
        if promising and (obstacle or sum(safer) <= LARGER * sum(ranks)):
            del result  # the two may not fit in memory together
            result = Result(best.candidate.method, expansion, safer, samples)
            if self._confirms(result):
                return result
        return self._rejected(result, best, obstacle)

    def _is_promising(self, error: float) -> bool:
        return error <= self._allowed()

    def _begin_test(self) -> None:
        """The probes have chosen the candidate, and choose their own number. So the bounds must
        hold for every such choice, in every round."""
        choices = len(NAMES) * len(PROBES) + 1  # the 1 is for reading
        self.risk = self._risk_after(self.growth.rounds, ROUNDS) / choices

    def _rank_is_too_low(self, expansion: Expansion, error: float) -> bool:
        if self.rank is None:
            return False
        tail = expansion.loss(expansion.ranks(self.rank))
        if error < CLEAR * tail and tail - error > self._allowed():
            return True
        return self.samples.columns >= AMPLE * unknowns(self.samples.tree, self.rank)

    def _size_at_least(self, bound: float) -> float:
        """This lower bound on the norm of A, or the sketch's own if that is better."""
        images = self.samples.forward.images[:, : min(self.samples.columns, NORM_COLUMNS)]
        return max(bound, lower_bound(images))

    def _confirms(self, result: Result) -> bool:
        """The probes are doubled if that is likely to bring their bound within the tolerance."""
        for probes in PROBES:
            self.samples.hold_out(max(probes, self.samples.held_out))
            self._test(result)
            allowed = self._allowed(self._size_at_least(result.likely_size))
            if result.likely_bound <= allowed:
                return True
            if (result.error + result.likely_bound) / 2 > allowed:
                break
        return False

    def judge_dense(self, dense: Dense) -> Result:
        samples = self.samples
        expansion = dense.expansion(samples.tree, 0, self.rank)
        ranks = expansion.ranks(self.rank, DENSE_LOSS * self._allowed(expansion.norm()))
        result = Result(dense.method, expansion, ranks, samples)
        if self._confirms_dense(result, dense):
            return result
        if result.distance > self._allowed(result.size):
            return self._fell_short(result, f"rank={self.rank}")
        if result.error - result.distance < ROUND_OFF * samples.eps * result.size:
            return self._fell_short(result, "round-off")
        return self._fell_short(result, "products that are not linear and repeatable")

    def _confirms_dense(self, result: Result, dense: Dense) -> bool:
        self._begin_test()
        self._test_dense(result, dense)
        return result.likely_bound <= self._allowed(result.size)

    def _fell_short(self, result: Result, cause: str) -> Result:
        if self.noise.floor > self._allowed(result.size) and cause != self._floor():
            cause += f", and of {self._floor()}"
        limits = {"rtol": self.rtol, "atol": self.atol}
        asked = " or ".join(f"{name}={limit:g}" for name, limit in limits.items() if limit)
        result.shortfall = f"{asked} could not be confirmed because of {cause}"
        return result
