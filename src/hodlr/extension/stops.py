"""Why the adaptive loop may have to stop short of its target, and when it reads the matrix."""

import math
from enum import Enum

import numpy as np

from .._core.blocks import norm
from .._core.checks import Array
from .._matrix.compress import require_dense_memory
from . import growth
from .consistency import Noise
from .contest import Contest
from .estimators import window
from .samples import Samples
from .targets import Target

NEAR_FLOOR = 30  # an error that is stuck below so many times the floor has met the floor
STUCK = 0.3  # an error is stuck if it falls more slowly than this power of the width
AVERAGING = 1  # an error that falls more slowly than this power is only noise being averaged
UNEVEN = 1e4  # a ratio of the sizes of two rows that slows the search for an inverse
LOCAL = 0.25  # neighbours that predict a row worse than this are at fault, and not its size
SMOOTH = 1e4  # a condition number of the sketch at which it hides the inverse
COLUMNS = 64  # of the sketch, which suffice to see these
SINGULAR = 0.01  # round-off is to blame if it alone gives ||I - M A|| this floor
NEARLY_LOW_RANK = (
    "a matrix of nearly low rank, such as a smooth kernel with a tiny shift: call approximate "
    "with an atol below the shift, and use H.inverse()"
)
NO_POINTS = "indices that interact but are far apart in A's order: give points"
UNITS = (
    "points whose coordinates are in different units: divide each by the distance over which A "
    "varies along it"
)


class Stop(Enum):
    """Each value completes "the target could not be met because of"."""

    BUDGET = "budget={budget}"
    VECTORS = "too few vectors"
    UNFIT = "vectors that are not independent Gaussians or signs, or that recur in W"
    MEMORY = "the machine's memory"
    SIZE = "the size of A"
    RANK = "rank={rank}"
    FLOOR = "{cause}; the floor under {error} is about {floor:.1e}"
    STALL = "an error that has stopped falling (with a budget, the call would go on)"
    ROUND_OFF = "round-off"
    INEXACT = "products that are not linear and repeatable"

    def explain(self, samples: Samples, rank: int | None, noise: Noise, size: float) -> str:
        error = "||I - M A||" if samples.inverse else "the relative error"
        gain = f"; A's inverse magnifies that error {noise.gain:.0e} times" * bool(noise.gain > 10)
        names = {"cause": noise.cause + gain, "error": error, "floor": noise.floor / (size or 1)}
        return self.value.format(budget=samples.budget, rank=rank, **names)


def hindrance(samples: Samples, gain: float = 1, stalled: bool = False) -> str | None:
    """What stands in the way, with its remedy, if anything is seen. `gain` is that of `Noise`."""
    cause = _what_hides_the_inverse(samples, gain) if samples.inverse else None
    if cause or not stalled:
        return cause
    cause = NO_POINTS if samples.points is None else UNITS
    return f"{cause}. Otherwise A does not compress at this tolerance"


def _what_hides_the_inverse(samples: Samples, gain: float) -> str | None:
    columns = min(COLUMNS, samples.tree.n // 2 + 1)
    Y, Z = (sketch.images[:, :columns] for sketch in (samples.forward, samples.backward))
    round_off = gain * samples.eps * samples.unit > SINGULAR
    # One large row makes several columns large. The side to scale has the smaller product of sizes.
    _, ratio, side = max((*_spread(Y), "rows"), (*_spread(Z), "columns"))
    if ratio > UNEVEN and (round_off or _has_neighbours(samples, columns)):
        return f"{side} whose sizes differ {ratio:.0e} times: divide each by its size first"
    if round_off and samples.result_dtype != samples.dtype:
        return "a condition number too large for single precision: use double, or shift A"
    if round_off:
        return "that A is singular to working precision: remove its null space, or shift it"
    return NEARLY_LOW_RANK if Y.any() and np.linalg.cond(Y) > SMOOTH else None


def _has_neighbours(samples: Samples, columns: int) -> bool:
    """Whether the points show which unknowns interact. Scaling does not mend it if they do not."""
    columns = min(
        columns, *(x.columns for x in (samples.forward, samples.backward)[: samples.sides])
    )
    sketches = samples.sketches(columns)
    return columns >= window.LEAST_COLUMNS and window.local_error(sketches, samples.points) < LOCAL


def _spread(images: Array) -> tuple[float, float]:
    """Minus the logarithm of the product of the rows' sizes if they are uneven, and their range."""
    sizes = norm(images[images.any(axis=1)], axis=1) / math.sqrt(images.shape[1] or 1)
    ratio = sizes.max(initial=0) / sizes.min(initial=np.inf)
    return -np.log(sizes).sum() if ratio > UNEVEN else -math.inf, ratio


def widest_sketch(samples: Samples, probes: int) -> tuple[int, Stop]:
    """The widest sketch that there can be beside so many probes, and what sets that limit."""
    limits = {
        Stop.BUDGET if samples.source else Stop.VECTORS: samples.affordable_width(probes),
        Stop.MEMORY: samples.storable_width(),
        Stop.SIZE: samples.tree.n,
    }
    stop = min(limits, key=limits.__getitem__)
    return math.floor(limits[stop]), stop


def can_read(samples: Samples) -> bool:
    """Whether the budget and the machine's memory allow reading the whole matrix."""
    try:
        require_dense_memory(samples.tree, samples.dtype)
    except MemoryError:
        return False
    return samples.unread <= samples.affordable


def obstacle(samples: Samples, target: Target, width: int, probes: int) -> Stop | None:
    """What rules out a round after one of this width."""
    if width >= target.widest:
        return Stop.RANK
    widest, stop = widest_sketch(samples, probes)
    return stop if widest < samples.seen and not can_read(samples) else None


def is_stuck(contest: Contest, width: int, floor: float, passing: float, aim: float) -> bool:
    """Whether the error has met its floor. A test would pass with an error of `passing`."""
    assert contest.latest is not None
    (winner, _, error), history = contest.latest, contest.history
    if error >= NEAR_FLOOR * floor:
        return False
    if passing > floor:
        return growth.power(history, width) < STUCK
    # No estimator can pass, so those that are still catching up are no reason to go on.
    own = {key: errors for key, errors in history.items() if key[0] == winner.name}
    return error <= aim or growth.power(own, width) < AVERAGING


def reading_is_cheaper(samples: Samples, width: float, probes: int) -> bool:
    """Whether reading takes fewer further products than a sketch of this width and its probes."""
    drawn = samples.forward.columns + samples.backward.columns
    further = samples.sides * width + probes - drawn
    return samples.unread <= max(further, 0) and can_read(samples)
