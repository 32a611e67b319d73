"""How `approximate` meets a tolerance: it grows the sketch until fresh probes confirm a result."""

from dataclasses import dataclass

import numpy as np

from .._core.estimate import estimate, lower_bound
from .._matrix.compress import require_dense_memory
from . import flaws
from .course import Course
from .dense import read, unread
from .nested import ABOVE_NOISE, nested
from .results import LEAST_PROBES, MOST_PROBES, Candidate, Result
from .samples import Samples, misses
from .sweeps import JointFit, unknowns

FIRST_COLUMNS = 8
# Shares of the allowed error.
AIM = 0.6  # for the estimator's own error
PROMISING = 1.05  # a candidate with a larger error is not worth truncating
LOSS = 0.75  # for truncation, which also removes some of that error; the rest is the probes' margin
RETREAT = 0.9  # the factor on that, each time that it proves too much
TIGHT = 0.85  # for a second truncation, if the first turns out to leave much unused
RELEVANT = 0.1  # a smaller mismatch between the two sketches is not looked into
SKEW = 0.5  # the most that a Hermitian result may leave out

ABOVE_FLOOR = 2.3  # the least error to aim at, in units of the error in one product
NEAR_FLOOR = 30  # a course that sticks below this many has met the floor
SAVING = 0.9  # a second truncation is worth its probes if it shrinks the ranks by this factor
PROGRESS = 0.9  # a sweep of the fit must lower the error by this factor
NORM_COLUMNS = 32  # a norm that needs more of them is better bounded by the result's own
AMPLE = 12  # equations for each unknown, beyond which a fixed rank gains little
# A rank is too low if the estimator's error is this small beside what truncation drops, and that
# alone misses the tolerance; or if it is this small, since nothing more can then be gained.
CLEAR, NEGLIGIBLE = 0.25, 0.02


@dataclass(frozen=True)
class Goal:
    """An error of at most ``max(rtol ||A||, atol)``, at no more than `rank`."""

    rtol: float
    atol: float
    rank: int | None

    def __str__(self) -> str:
        return " or ".join(
            f"{name}={x:g}" for name in ("rtol", "atol") if (x := getattr(self, name))
        )


def least_products(hermitian: bool) -> int:
    return (2 - hermitian) * FIRST_COLUMNS + LEAST_PROBES


class Search:
    """`run` is the policy, and the other methods are its words."""

    def __init__(self, samples: Samples, goal: Goal, rng: np.random.Generator) -> None:
        self.samples, self.goal, self.course = samples, goal, Course()
        self.fit, self.fitting = JointFit(samples, None, rng), False
        self.flaw, self.loss = flaws.Flaw(0, "", ""), LOSS
        self.known_size: float | None = None  # from the last candidate that was truncated

    def run(self) -> Result:
        """Grow, estimate and test until a result is confirmed, or reading is cheaper."""
        samples = self.samples
        columns = FIRST_COLUMNS if samples.ledger else samples.tree.n + MOST_PROBES
        while not self.should_read(columns):
            columns = int(min(columns, samples.most_columns(LEAST_PROBES)))
            samples.require_memory(columns)
            samples.grow(columns, LEAST_PROBES)
            if not self.course.points:
                self.diagnose()
            candidate, error = self.estimate()
            self.course.record(columns, error)
            columns = self.course.next_columns(AIM * self.target())
            obstacle = self.obstacle(candidate, error, columns)
            if obstacle or error <= PROMISING * self.target():
                result = self.truncated(candidate)
                if self.confirms(result):
                    return self.tightened(result)
                if error < AIM * self.target():  # so the truncation is to blame
                    self.loss *= RETREAT
                if max(self.allowed(self.size), result.error) < self.target():
                    obstacle = self.floor()
                if obstacle:
                    return self.fell_short(result, obstacle)
        return self.read()

    @property
    def size(self) -> float:
        return self.known_size or self.samples.size

    def size_at_least(self, nearby: float, distance: float) -> float:
        """A lower bound on the norm of A, given that of a matrix within this distance of it."""
        images = self.samples.drawn[False][1][:, : min(self.samples.columns, NORM_COLUMNS)]
        return max(nearby - distance, lower_bound(images))

    def allowed(self, size: float) -> float:
        return max(self.goal.rtol * size, self.goal.atol / self.samples.scale)

    def target(self) -> float:
        """The allowed error, unless the products are too inexact for it."""
        return max(self.allowed(self.size), ABOVE_FLOOR * self.flaw.floor)

    def diagnose(self) -> None:
        allowed = self.allowed(self.samples.size)
        self.flaw = flaws.diagnose(self.samples, RELEVANT * allowed)
        flaws.refuse_asymmetry(self.flaw, SKEW * allowed, self.samples)

    def estimate(self) -> tuple[Candidate, float]:
        """Nested bases, and the joint fit too once they stall and for as long as it does better."""
        samples, target = self.samples, self.target()
        candidates: list[Candidate] = [nested(samples, max(target, ABOVE_NOISE * self.flaw.floor))]
        errors = [estimate(misses(candidates[0].product, samples.probes))]
        stalled = self.fitting or self.course.stalled or not samples.ledger
        if (
            stalled
            and errors[0] > max(PROMISING * target, NEAR_FLOOR * self.flaw.floor)
            and self.fit.possible()
        ):
            candidates.append(self.fit.converge(AIM * target, PROGRESS))
            errors.append(estimate(misses(candidates[1].product, samples.probes)))
        self.fitting = min(errors) < errors[0]
        samples.monitor.announce(min(errors) * samples.scale)
        return candidates[self.fitting], min(errors)

    def truncated(self, candidate: Candidate) -> Result:
        expansion = candidate.expansion(self.samples.tree)
        self.known_size = self.size_at_least(expansion.norm(), AIM * self.target())
        ranks = expansion.ranks(self.goal.rank, self.loss * self.target())
        return Result.of(candidate, expansion, ranks, self.samples)

    def tightened(self, result: Result) -> Result:
        """A smaller result, if there is room for one and new probes confirm it too."""
        samples, expansion = self.samples, result.expansion
        unused = (TIGHT * self.allowed(result.size)) ** 2 - result.error**2
        ranks = expansion.ranks(self.goal.rank, np.sqrt(result.distance**2 + max(unused, 0)))
        if (
            sum(ranks) >= SAVING * sum(result.matrix.factors.ranks)
            or samples.affordable < LEAST_PROBES
        ):
            return result
        samples.retire_probes(samples.columns + samples.held_out)
        smaller = Result.of(result.candidate, expansion, ranks, samples)
        return smaller if self.confirms(smaller) else result

    def confirms(self, result: Result) -> bool:
        """More probes are drawn while the estimate is within the tolerance and its bound is not."""
        samples = self.samples
        for probes in range(LEAST_PROBES, MOST_PROBES + 1, 2):
            if not samples.hold_out(probes):
                break
            result.judge(samples)
            kept = np.sqrt(max(result.expansion.norm() ** 2 - result.distance**2, 0))
            size = self.size_at_least(kept, result.bound)
            if result.bound <= self.allowed(size):
                return True
            # The margin shrinks as the root of the number of probes.
            margin = (result.bound - result.error) * np.sqrt(probes / (probes + 2 * LEAST_PROBES))
            if result.error + margin > self.allowed(size):
                break
        return False

    def floor(self) -> str:
        relative = self.flaw.floor / (self.samples.size or 1)
        return f"{self.flaw.cause}; the floor under the relative error is about {relative:.1e}"

    def obstacle(self, candidate: Candidate, error: float, columns: int) -> str | None:
        """What makes it pointless or impossible to grow the sketch to `columns`."""
        samples, rank = self.samples, self.goal.rank
        if self.course.stuck and self.target() < error < NEAR_FLOOR * self.flaw.floor:
            return self.floor()
        if rank is not None:
            expansion = candidate.expansion(samples.tree)
            tail = expansion.loss(expansion.ranks(rank))
            hopeless = error < CLEAR * tail and tail - error > self.target()
            if (
                hopeless
                or error < NEGLIGIBLE * tail
                or samples.columns >= AMPLE * unknowns(samples.tree, rank)
            ):
                return f"rank={rank}"
        if self.should_read(columns):
            return None
        if samples.most_columns(LEAST_PROBES) < samples.columns + LEAST_PROBES:
            return f"budget={samples.monitor.budget}" if samples.ledger else "too few vectors"
        try:
            samples.require_memory(columns)
        except MemoryError:
            return "the machine's memory"
        return "the size of A" if columns > samples.tree.n else None

    def should_read(self, columns: int) -> bool:
        """Whether finishing the matrix column by column is possible, and looks cheaper."""
        samples, left = self.samples, unread(self.samples)
        spent = samples.sides * samples.columns
        # A forecast can be far too high, so it counts only once reading costs less than is spent.
        if self.course.points and left < spent:
            columns = int(min(self.course.columns_for(AIM * self.target()), samples.tree.n))
        if left > min(samples.affordable, samples.sides * columns + LEAST_PROBES - spent):
            return False
        try:
            require_dense_memory(samples.tree, samples.dtype)
        except MemoryError:
            return False
        return True

    def read(self) -> Result:
        samples = self.samples
        if samples.hermitian and not self.course.points:
            samples.grow(min(FIRST_COLUMNS, samples.tree.n), 0)
            self.diagnose()
        result = read(samples, self.goal.rank, self.allowed)
        if result.bound <= (allowed := self.allowed(result.size)):
            return result
        if result.distance > allowed:
            return self.fell_short(result, f"rank={self.goal.rank}")
        exact = result.error - result.distance < flaws.ROUND_OFF * samples.eps * result.size
        return self.fell_short(
            result, "round-off" if exact else "products that are not linear and repeatable"
        )

    def fell_short(self, result: Result, cause: str) -> Result:
        if self.flaw.floor > self.allowed(result.size) and cause != self.floor():
            cause += f", and of {self.floor()}"
        result.shortfall = f"{self.goal} could not be confirmed because of {cause}"
        return result
