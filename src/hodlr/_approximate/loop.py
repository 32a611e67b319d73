"""The loop of `approximate`: draw, estimate, judge."""

import math

import numpy as np

from .._core.estimate import estimate
from .estimators.dense import Dense, dense, missing_columns
from .goals import Estimate, Goal
from .progress import Monitor
from .results import Result
from .samples import LEAST_PROBES, Samples


def refine(samples: Samples, goal: Goal, monitor: Monitor, seed: int) -> Result:
    """Widen the sketch until the goal accepts a result, or it is cheaper to read the matrix."""
    columns = goal.start()
    while not goal.should_read(columns):
        samples.grow(columns, LEAST_PROBES)
        best = _best_estimate(samples, goal, seed)
        monitor.sweeps = goal.estimators.fit.sweeps
        monitor.announce(best.error * samples.scale)
        if result := goal.judge(best):
            return result
        columns = goal.next_columns()
    return goal.judge_dense(_read(samples))


def _best_estimate(samples: Samples, goal: Goal, seed: int) -> Estimate:
    """Run the estimators that the goal finds worth it. The probes rank their candidates."""
    best = None
    for name in goal.contenders():
        if best and not goal.is_worth_trying(name, best):
            continue
        limit = min(best.error, goal.useless_error()) if best else math.inf
        if candidate := goal.estimators.run(name, goal.sketches(name), goal.aim, limit, seed):
            new = Estimate(candidate, estimate(samples.probes.residual(candidate)))
            goal.record(name, new.error)
            if best is None or goal.is_better(new, best):
                best = new
    assert best is not None
    return best


def _read(samples: Samples) -> Dense:
    """From the forward products so far, and just enough unit vectors."""
    n = samples.tree.n
    samples.columns, samples.held_out = min(samples.forward.columns, n), 0
    sketch = samples.forward.part(0, n)
    missing = missing_columns(sketch.vectors)
    # As long as the Gaussian vectors, in case the operator's error does not shrink with its input.
    length, columns = 2.0 ** (n.bit_length() // 2), np.zeros((n, 0), samples.dtype)
    if len(missing):
        units = np.where(np.arange(n)[:, None] == missing, length, 0)
        columns = samples.multiply(b"unit", np.arange(n)[samples.order][missing], units) / length
    return dense(sketch, missing, columns, samples.hermitian)
