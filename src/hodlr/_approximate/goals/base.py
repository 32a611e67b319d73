"""What the loop asks of a goal."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..._core.blocks import norm
from ..consistency import ROUND_OFF, Noise
from ..estimators import Estimators
from ..estimators.base import Candidate, Sketch
from ..estimators.dense import Dense
from ..results import Result
from ..samples import LEAST_PROBES, Samples

FIRST_COLUMNS = 8  # enough to test the adjoint before more is spent
CONVERSION = 0.4  # what a candidate may lose in becoming HODLR, beside its own error


class Estimate(NamedTuple):
    candidate: Candidate
    error: float  # on the probes


class Goal(ABC):
    """Errors are in the units of the samples."""

    least_columns: int  # of a sketch that gives a result
    probes = LEAST_PROBES  # that must be left beside it

    def __init__(
        self, samples: Samples, estimators: Estimators, rank: int | None, failure: float
    ) -> None:
        self.samples, self.estimators, self.rank = samples, estimators, rank
        self.failure = failure
        self.risk = failure  # the share of it that the present probes may spend
        self.noise = Noise(0, "round-off")
        self.leader = ""  # the estimator that won on the last sketch

    @property
    def least_products(self) -> int:
        return self.samples.sides * self.least_columns + self.probes

    @abstractmethod
    def start(self) -> int:
        """Test the operator on the first products, and return the first width."""

    @abstractmethod
    def should_read(self, columns: int) -> bool:
        """Whether to read the matrix rather than sketch it so widely."""

    @property
    @abstractmethod
    def aim(self) -> float:
        """The error that an estimator need not get below."""

    @abstractmethod
    def useless_error(self) -> float:
        """An estimator that foresees this may give up."""

    def sketches(self, name: str) -> list[Sketch]:
        """What this estimator may use."""
        return self.samples.sketches

    def contenders(self) -> list[str]:
        """The estimators that are possible on this sketch, the leader first."""
        names = self.estimators.names
        possible = (x for x in names if self.estimators.is_possible(x, self.sketches(x)[0]))
        return sorted(possible, key=lambda name: name != self.leader)

    @abstractmethod
    def is_worth_trying(self, name: str, best: Estimate) -> bool:
        """Whether to run this estimator too."""

    def is_better(self, new: Estimate, best: Estimate) -> bool:
        return new.error < best.error

    def record(self, name: str, error: float) -> None:  # noqa: B027
        """Note an estimator's error on the present sketch."""

    @abstractmethod
    def judge(self, best: Estimate) -> Result | None:
        """The final result, or None to go on."""

    @abstractmethod
    def next_columns(self) -> int: ...

    @abstractmethod
    def judge_dense(self, dense: Dense) -> Result:
        """The final result, from the matrix that was read."""

    def _test(self, result: Result) -> None:
        self.samples.repeat_probes()
        result.judge(self.samples, self.risk, self.noise.floor)

    def _test_dense(self, result: Result, dense: Dense, probes: int = LEAST_PROBES) -> None:
        """Without room for probes, the columns that were read are trusted up to round-off."""
        if self.samples.hold_out(probes) > 1:
            self._test(result)
        else:
            self.samples.held_out = 0
            difference = dense.entries - result.matrix.product(np.eye(len(dense.entries)))
            result.error = result.likely_bound = float(norm(difference))
            if not self.samples.resumed:
                round_off = ROUND_OFF / 2 * self.samples.eps * result.size
                result.proved = round_off + self.noise.floor
