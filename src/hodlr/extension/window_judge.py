"""Testing a window matrix, of A or of its inverse, which is kept whole."""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from .._core.blocks import adj, norm
from .._core.estimate import estimate
from .._core.gaussian import gaussian
from . import growth
from .certificate import Proof, norm_of, share_of_risk
from .consistency import ROUND_OFF
from .contest import Contest, Estimate
from .estimators.dense import Dense
from .judge import Judge
from .matrices.windows import Windows
from .results import Result, Whole
from .sketch import Sketch
from .stops import Stop, can_read

NORM_RISK = 0.1  # the share of a test's risk that the bound on a surrogate's norm takes
SETTLED = 48  # on a narrower sketch the error of an inverse often rises
PATIENCE = 400  # an error may stay level and then drop, so no narrower sketch is given up on
READING = 4  # times the products so far: the most that reading may cost in place of giving up


@dataclass
class WindowJudge(Judge):
    slow: bool = False  # whether the error has all but stopped falling

    planned: ClassVar[int] = 0
    spread: ClassVar[float] = 1.4  # there is no truncation to take up a near miss
    above_floor: ClassVar[float] = 7

    @property
    def risk(self) -> float:
        return super().risk * (1 if self.samples.inverse else 1 - NORM_RISK)

    @property
    def limit(self) -> float:
        return math.inf if self.slow else super().limit

    def reason_to_stop(self, contest: Contest, width: int) -> Stop | None:
        samples, unit, best = self.samples, self.samples.unit, contest.best
        self.slow = width >= SETTLED and growth.is_slow(contest.history, width)
        if best and samples.inverse:
            self._magnify(self._gain(best, width))
        if stop := super().reason_to_stop(contest, width):
            return stop
        if not (best and self.slow):
            return None
        if samples.inverse and self.noise.floor > max(1 / unit, self.target.allowed(0, unit)):
            return Stop.FLOOR  # no solve would have a correct digit
        stalled = width >= PATIENCE and best.error > 2 * self.aim
        return Stop.STALL if stalled and samples.budget is None else None

    def reads_instead(self, stop: Stop, best: Estimate | None) -> bool:
        samples = self.samples
        useless = samples.inverse and (best is None or best.error * samples.unit > 1)
        cheap = samples.budget is None and samples.unread <= READING * samples.spent
        return (stop is Stop.STALL or useless) and cheap and can_read(samples)

    def _gain(self, best: Estimate, width: int) -> float:
        """How much the inverse magnifies the error in a product, at least.

        The inverse's norm is at least ``||M|| / (1 + ||I - M A||)``, even if M has diverged. If the
        error is slow to fall, M may also lack the direction that has that norm.
        """
        samples, M = self.samples, best.candidate
        assert M is not None
        G = gaussian((samples.tree.n, 2), rng=0)
        gain = estimate(M.product(G)) / (1 + best.error * samples.unit)
        gain = max(gain, 1 / max(samples.norm(width), samples.eps))
        return max(gain, self._hidden_gain(M, width) if self.slow else 0)

    def _magnify(self, gain: float) -> None:
        floor = gain * max(self.noise.floor / self.noise.gain, self.samples.eps)
        self.noise = replace(self.noise, floor=floor, gain=gain)

    def _hidden_gain(self, M: Any, width: int) -> float:
        """A lower bound on the norm of the inverse, from a vector that A nearly annihilates.

        The sketch shows one if its columns are dependent or a row is zero. Otherwise ``I - M A``
        keeps such a vector and shrinks the others, so its powers find one. This spends a product
        on each power, and none on an M that is too poor for that.
        """
        samples = self.samples
        Y, x = samples.forward.images[:, :SETTLED], samples.steering(width).part(0, 1).residual(M)
        least = min(np.linalg.svdvals(Y)[-1], norm(Y, axis=1).min() * samples.length / SETTLED**0.5)
        seen, gains = 1 / max(least * samples.length, samples.eps), [0.0]
        if not 0 < norm(x) < (math.inf if width >= PATIENCE else 1 / 2):
            return seen
        while samples.affordable > self.reserve and x.any():
            x = (x * (samples.length / norm(x))).astype(samples.result_dtype)
            pair = samples.posed(Sketch(x, samples.multiply(x.tobytes(), np.zeros(1), x)))
            gains.append(1 / max(float(norm(pair.vectors)), samples.eps))
            if gains[-1] < 2 * gains[-2]:
                break
            x = pair.residual(M)
        return max(seen, *gains)

    def _result(self, candidate: Any) -> Whole:
        """The candidate in the caller's precision, with what free products say of its norm."""
        samples = self.samples
        B = self._windows(candidate) if isinstance(candidate, Dense) else candidate.windows
        B = B.times(1, samples.result_dtype)
        if samples.inverse:
            return Whole(B, 1 / samples.unit, 1 / samples.unit)  # that of the identity
        assert samples.source is not None
        rng = np.random.default_rng([samples.source.seed, *samples.source.key, self.tests])
        risk = NORM_RISK * share_of_risk(self.failure, self.tests + 1)
        return Whole(B, *norm_of(B, risk, rng))

    def _windows(self, dense: Dense) -> Windows:
        """The matrix, or its inverse, as the root of a window matrix without steps."""
        samples, n, entries = self.samples, self.samples.tree.n, dense.entries
        root = (entries + adj(entries)) / 2 if samples.hermitian else entries
        if samples.inverse:
            self._magnify(float(np.clip(abs(np.linalg.cond(root, "fro")) / n, 1, 1 / samples.eps)))
            root = np.linalg.pinv(root) / samples.length**2
            root = (root + adj(root)) / 2 if samples.hermitian else root
        return Windows([], np.arange(n), root, np.zeros((2, n, 0)), samples.hermitian)

    def _why_read_fails(self, result: Result, proof: Proof) -> Stop:
        self._magnify(self.noise.gain)
        return Stop.FLOOR if proof.estimate < ROUND_OFF**2 * self.noise.floor else Stop.INEXACT
