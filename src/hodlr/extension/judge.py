"""When a candidate is worth a test, the test itself, and when to give up."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple, TypeGuard

import numpy as np

from .._core.estimate import estimate, largest
from . import certificate, growth
from .certificate import Proof, probes_needed, prove, prove_read
from .consistency import MINOR, ROUND_OFF, Noise, diagnose, refuse_asymmetry, refuse_stale_file
from .contest import Contest, Estimate
from .estimators import TRIVIAL
from .estimators.base import Candidate
from .results import Outcome, Result, Truncation
from .samples import FIRST_COLUMNS, LEAST_PROBES, STEERING_PROBES, Samples, Vectors
from .sketch import Sketch, joined
from .stops import NEAR_FLOOR, Stop, can_read, hindrance, is_stuck, obstacle
from .targets import Target, Tolerance

SHARES = 16  # truncation drops a whole number of so many shares of a tolerance
AIM = 0.9  # of the error that passes a test
SPARE_PROBES = 2  # beyond the best number, which are still cheaper than another round
REFRESH = 4  # at a given rank, B's singular values are found again when its error falls so much


class Look(NamedTuple):
    """What the truncation of a candidate has shown."""

    error: float  # the candidate's own, on the steering probes
    norm: float
    room: float  # the error with which it would have met the target


@dataclass
class Judge:
    """Turns candidates into HODLR results, and proves on fresh probes that one meets the target."""

    samples: Samples
    target: Target
    failure: float
    noise: Noise = field(default_factory=Noise)
    tests: int = 0  # that have been made
    rate: float = 0  # at which the logarithm of the error falls with each column of the sketch
    last: Look | None = None

    planned: ClassVar[int] = 9  # the shares that the loop means to leave for truncation
    spread: ClassVar[float] = 1.18  # by which the longest probe is taken to exceed the error
    # Estimators get this near the floor cheaply, and fit the noise if they aim lower.
    above_floor: ClassVar[float] = 3.5

    @property
    def risk(self) -> float:
        """That of the next test."""
        return certificate.share_of_risk(self.failure, self.tests + 1)

    @property
    def reserve(self) -> int:
        """The columns that a budget must leave beside the sketch: to steer, and for a last test."""
        return STEERING_PROBES + certificate.usual_probes(self.failure, self.samples.vectors)

    def _passing(self, spare: int = 0) -> float:
        """The largest error of B that passes a test with the best number of probes, plus `spare`.

        A further probe lowers the safety factor, and a further column of the sketch the error.
        """
        samples = self.samples
        norm = self.last.norm if self.last else samples.norm(samples.seen)
        allowed = self.target.allowed(norm, samples.unit)
        room = self.last.room if self.last else allowed * (1 - self.planned / SHARES)
        table = certificate.safety_factors(samples, self.risk)
        counts, factors = np.array(list(table)), self.spread * np.array(list(table.values()))
        # If the probes bound H itself, B's error and what truncation drops add up as squares.
        squares = ((allowed / factors) ** 2 - (allowed - room) ** 2).clip(1e-300)
        errors = np.maximum(room / factors, np.sqrt(squares))
        best = np.argmax(np.log(errors) - counts * self.rate / samples.sides)
        return float(errors[: best + 1 + spare][-1]) - self.noise.floor

    @property
    def threshold(self) -> float:
        """A candidate is tested if its error on the steering probes is at most this.

        At a given rank only B's singular values tell the error needed, so B is looked at sooner.
        """
        passing = self._passing(SPARE_PROBES)
        if not self.target.rank:
            return passing
        error = self.last.error if self.last else math.inf
        return max(passing, min(error, self.samples.norm(self.samples.seen)) / REFRESH)

    @property
    def aim(self) -> float:
        """The error that estimators aim for."""
        return max(AIM * self._passing(), self.above_floor * self.noise.floor)

    @property
    def limit(self) -> float:
        """An estimator may stop early if it foresees an error above this."""
        return max(self.threshold, NEAR_FLOOR * self.noise.floor)

    def examine(self, width: int | None) -> None:
        """Test the operator on a first sketch of this width, or on what reading the matrix uses."""
        samples = self.samples
        if width is not None:
            samples.widen(width)
            reserved = samples.unread if can_read(samples) else self.reserve - STEERING_PROBES
        elif samples.sides == 1:
            samples.draw(min(FIRST_COLUMNS, samples.tree.n), 0)
            reserved = LEAST_PROBES + samples.unread
        else:
            return  # reading does not use the adjoint
        allowed = self.target.allowed(samples.norm(FIRST_COLUMNS), samples.unit)
        self.noise = diagnose(samples, allowed, reserved)

    def obstacle(self, width: int) -> Stop | None:
        return obstacle(self.samples, self.target, width, self.reserve)

    def reason_to_stop(self, contest: Contest, width: int) -> Stop | None:
        """What the errors so far say against another round."""
        self.rate = growth.power(contest.history, width) / width
        stuck = is_stuck(contest, width, self.noise.floor, self._passing(), self.aim)
        return Stop.FLOOR if stuck else None

    def reads_instead(self, stop: Stop, best: Estimate | None) -> bool:
        """Whether to read the matrix, rather than give up for this reason."""
        return False

    def test(self, contest: Contest, width: int, stop: Stop | None) -> Outcome | None:
        """Test the best candidate on fresh probes. None if the loop is to go on."""
        samples, target, best = self.samples, self.target, contest.best
        assert best is not None and best.candidate is not None
        result, steering = self._result(best.candidate), samples.steering(width)
        self.last = Look(best.error, result.least_norm, target.room(result, samples.unit))
        self._require_symmetry(result, best.error)
        if not stop and target.rank_is_too_low(result, best.error, samples.unit):
            stop = Stop.RANK

        result, count = self._plan(result, steering)
        if stop:
            count = max(self.reserve - STEERING_PROBES, count if count < math.inf else 0)
        if count == math.inf:
            return None
        outcome, met = self._prove(best.estimator.name, result, int(count))
        if met:
            return outcome
        if stop := stop or self.obstacle(width):
            return self._fall_short(self._or_identity(outcome, contest, width), stop)
        return None

    def _plan(self, result: Result, steering: Sketch) -> tuple[Result, float]:
        """The result to test, and the probes that this is likely to take; inf if none will do.

        With many probes the safety factor is near 1. It is then better to take H itself for B.
        """
        samples, options = self.samples, [result]
        if self._truncates(result):
            options.append(replace(result, B=result.B.cut(result.ranks)))
        errors = (estimate(steering.residual(x.B)) for x in options)
        longest = [self.spread * error + self.noise.floor for error in errors]
        rooms = [self.target.room(x, samples.unit) for x in options]
        counts = [probes_needed(samples, *x, self.risk) for x in zip(longest, rooms, strict=True)]
        return options[np.argmin(counts)], min(counts)

    def _prove(self, method: str, result: Result, count: int) -> tuple[Outcome, bool]:
        """The outcome on `count` fresh probes, and whether it meets the target.

        A near miss gets a second test with more probes, which cost less than a wider sketch. Their
        number must not depend on the first ones, and that test takes its share even if not made.
        """
        samples, floor, more = self.samples, self.noise.floor, max(LEAST_PROBES, count // 2)
        proof = prove(samples, result.B, samples.probes(count), floor, self.risk)
        if passed := self._passed(method, result, proof):
            return passed, True
        room = self.target.room(result, samples.unit)
        if probes_needed(samples, proof.longest, room, self.risk) <= count + more:
            probes = joined(proof.probes, samples.probes(more))
            proof = prove(samples, result.B, probes, floor, self.risk)
        passed = self._passed(method, result, proof)
        return passed or Outcome(method, result, proof), bool(passed)

    def _or_identity(self, outcome: Outcome, contest: Contest, width: int) -> Outcome:
        """The outcome, or that of the best multiple of the identity if the probes prefer it."""
        samples, fresh = self.samples, outcome.proof.probes
        probes, trivial = joined(samples.steering(width), fresh), contest.run(TRIVIAL, width, 0)[1]
        assert trivial is not None
        if largest(probes.residual(trivial)) >= largest(probes.residual(outcome.result.H)):
            return outcome
        result = self._result(trivial)
        proof = prove(samples, result.B, fresh, self.noise.floor, self.risk)
        return Outcome(TRIVIAL.name, result, proof)

    def read(self) -> Outcome:
        """Read the whole matrix, and test it."""
        samples = self.samples
        dense = samples.read()
        for again in (False, True):
            self._require_symmetry(result := self._result(dense), 0)
            proof = prove_read(samples, result.B, dense, self.noise, self.risk)
            if passed := self._passed("dense", result, proof):
                return passed
            if self.target.rank_is_too_low(result, 0, samples.unit):
                return self._fall_short(Outcome("dense", result, proof), Stop.RANK)
            if again or not 0 < len(dense.inferred) <= samples.affordable - LEAST_PROBES:
                break
            # The columns that were solved for have magnified the error in the products.
            dense.entries[:, dense.inferred] = samples.columns(dense.inferred)
        stop = self._why_read_fails(result, proof) if proof.bound < math.inf else Stop.BUDGET
        return self._fall_short(Outcome("dense", result, proof), stop)

    def _result(self, candidate: Candidate) -> Result:
        """The candidate as a HODLR matrix, truncated as planned."""
        B = candidate.expansion(self.samples.tree)
        return self._truncated(Truncation(B, [], self.samples.result_dtype), self.planned)

    def _require_symmetry(self, result: Result, error: float) -> None:
        """Without a tolerance, a skew part is held against the error of a result."""
        if not isinstance(self.target, Tolerance):
            refuse_asymmetry(self.samples, self.noise, MINOR * math.hypot(error, result.distance))

    def _truncates(self, result: Result) -> TypeGuard[Truncation]:
        """Whether the ranks of this result are chosen by a tolerance."""
        return isinstance(result, Truncation) and isinstance(self.target, Tolerance)

    def _truncated(self, result: Truncation, shares: int) -> Truncation:
        allowed = self.target.allowed(result.norm, self.samples.unit)
        loss = shares / SHARES * max(allowed, self.noise.floor)
        ranks = result.B.ranks(self.target.rank, loss if self._truncates(result) else None)
        return replace(result, ranks=ranks)

    def _passed(self, method: str, result: Result, proof: Proof) -> Outcome | None:
        """Count a test. If it has passed, truncation drops all that it leaves of a tolerance."""
        self.tests += 1
        choices: Iterable[Result] = [result]
        if self._truncates(result):
            choices = (self._truncated(result, shares) for shares in reversed(range(SHARES)))
        met = (x for x in choices if self.target.is_met(x, proof.bound, self.samples.unit))
        return next((Outcome(method, x, proof) for x in met), None)

    def _why_read_fails(self, result: Result, proof: Proof) -> Stop:
        exact = proof.estimate < ROUND_OFF * self.samples.eps * result.norm
        return Stop.ROUND_OFF if exact else Stop.INEXACT

    def _fall_short(self, outcome: Outcome, stop: Stop) -> Outcome:
        """The outcome with the warning that `stop` has kept it from the target."""
        samples, target, noise, norm = self.samples, self.target, self.noise, outcome.norm()
        refuse_stale_file(samples, noise, outcome.result.distance)
        if stop is Stop.FLOOR and self.last and not isinstance(target, Tolerance):
            refuse_asymmetry(samples, noise, max(self.last.room, 0))  # if that is the floor's cause
        stops = [Stop.UNFIT if samples.vectors is Vectors.OTHER else stop]
        if stop is not Stop.FLOOR and noise.floor > target.allowed(norm, samples.unit) > 0:
            stops.append(Stop.FLOOR)
        causes = ", and of ".join(x.explain(samples, target.rank, noise, norm) for x in stops)
        shortfall = target.shortfall(outcome.result, outcome.proof, causes)
        if likely := hindrance(samples, noise.gain, stalled=stop is Stop.STALL):
            shortfall += f"; the likely cause is {likely}"
        return outcome._replace(shortfall=shortfall)
