"""The adaptive loop: widen the sketch, estimate A from it, and test the estimate."""

import math

from . import growth
from .consistency import refuse_stale_file
from .contest import Contest
from .judge import REFRESH, Judge
from .results import Outcome
from .samples import Samples
from .stops import reading_is_cheaper, widest_sketch


def adaptive(samples: Samples, contest: Contest, judge: Judge, width: int) -> Outcome:
    """Spend products until a result is proved to meet the judge's target, or cannot be."""
    if samples.source is None:  # supplied products are paid for already
        width = widest_sketch(samples, judge.reserve)[0]
    reading = reading_is_cheaper(samples, width, judge.reserve)
    judge.examine(None if reading else width)

    while not reading:
        samples.widen(width)

        stop = judge.obstacle(width)
        best = contest.round(width, judge.aim, math.inf if stop else judge.limit)

        stop = judge.reason_to_stop(contest, width) or stop
        if stop and judge.reads_instead(stop, best):
            break
        due = best and (stop or best.error <= judge.threshold)
        if due and (outcome := judge.test(contest, width, stop)):
            return outcome

        width, reading = _next(samples, contest, judge, width)
    return judge.read()


def _next(samples: Samples, contest: Contest, judge: Judge, width: int) -> tuple[int, bool]:
    """The next width of the sketch, and whether to read the matrix instead."""
    # At a given rank the error needed is known only roughly, from far away.
    aim = max(judge.aim, judge.threshold / REFRESH)
    refuse_stale_file(samples, judge.noise, aim)
    needed = growth.forecast(contest.history, width, aim)
    # The sketch takes in all probes so far, so that the next ones are fresh.
    width = max(growth.next_width(contest.history, width, aim), samples.seen)
    width = min(width, widest_sketch(samples, judge.reserve)[0])
    # A forecast can be far too high, so it counts only once the sketch costs half of n.
    needed = max(needed, width) if samples.sides * width > samples.tree.n / 2 else width
    return width, width < samples.seen or reading_is_cheaper(samples, needed, judge.reserve)
