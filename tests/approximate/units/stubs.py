"""Goals on real products, with candidates, errors and verdicts that a test chooses."""

import math

import numpy as np
from scipy.sparse.linalg import LinearOperator

import hodlr
from hodlr._approximate import consistency
from hodlr._approximate.estimators.base import Sketch
from hodlr._approximate.goals import Estimate
from hodlr._approximate.growth import Growth
from hodlr._approximate.options import Options
from hodlr._approximate.results import Result
from hodlr._approximate.samples import Samples
from hodlr._core.operator import Operator
from hodlr._matrix.expansion import Expansion
from hodlr._products.source import Source
from tests.helpers import random, smooth

N = 64
SMOOTH = smooth(N) / np.linalg.norm(smooth(N))
EXACT = (np.eye(N) + 1 / N) / math.sqrt(N + 3)  # of rank 1 and norm 1
TAIL = np.linalg.norm(SMOOTH - hodlr.best_approximation(SMOOTH, 1).toarray())


def live(A, rng, budget=None, hermitian=True, tree=None):
    """Samples in the units of A."""
    operator = Operator(A, needs_adjoint=not hermitian)
    source = Source(operator, int(rng.integers(2**63)), lambda: None)
    samples = Samples(tree or hodlr.Tree(operator.n, 8), operator.dtype, hermitian, source, budget)
    samples.scale = 1
    return samples


def identity(n):
    return LinearOperator((n, n), np.copy, np.copy, np.copy, float, np.copy)


def noisy(A, rng):
    def product(x):
        return A @ x + 1e-3 * np.linalg.norm(A) * random(rng, x.shape) / math.sqrt(len(A))

    return LinearOperator(A.shape, product, product, product, float, product)


def options(n, **given):
    names = ["rank", "rtol", "atol", "points", "leaf_size", "estimator", "failure"]
    return Options(n, np.dtype(float), **dict.fromkeys(names) | given)


def goal_for(A, rng, budget=None, hermitian=True, **given):
    chosen = options(A.shape[0], **given)
    return chosen.goal(live(A, rng, budget, hermitian, chosen.tree))


def started(A, rng, *arguments, **given):
    goal = goal_for(A, rng, *arguments, **given)
    goal.samples.grow(goal.start(), 4)
    return goal


def spent(goal):
    return goal.samples.source.operator.products


class Known:
    """A candidate with given entries, which keeps the accuracies that it is converted to."""

    def __init__(self, entries, method):
        self.entries, self.method, self.accuracies = entries, method, []

    def product(self, X):
        return self.entries @ X

    def expansion(self, tree, accuracy, rank):
        self.accuracies.append(accuracy)
        return Expansion.of_dense(tree, self.entries)


def guess(entries, error, method="nested"):
    return Estimate(Known(entries, method), error)


def falling(goal, error, power):
    """Make the goal believe that its error falls at this power of the width."""
    columns, goal.growth = goal.samples.columns, Growth(goal.samples.size)
    goal.growth.record("nested", columns / 2, error * math.exp(power / 2))
    goal.record("nested", error)
    return goal


def set_floor(goal, floor, kind="inexact"):
    goal.noise = consistency.Noise(floor, "noise", kind)


def set_mismatch(monkeypatch, share):
    monkeypatch.setattr(consistency, "mismatch", lambda samples: share * samples.size)


def set_memory(monkeypatch, entries):
    monkeypatch.setattr("hodlr._core.checks.memory_limit", lambda: 8 * entries)


def set_verdict(monkeypatch, **verdict):
    """The probes find these values. Returns a list of each test's result and number of probes."""
    tests, judge = [], Result.judge

    def judging(result, samples, risk, noise):
        judge(result, samples, risk, noise)
        vars(result).update(verdict)
        tests.append((result, samples.held_out))

    monkeypatch.setattr(Result, "judge", judging)
    return tests


def spy(monkeypatch, owner, name):
    """A list that gets the arguments of each call."""
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *x, **how: calls.append(x) or function(*x, **how))
    return calls


def sketches(A, columns, rng, hermitian=False):
    vectors = random(rng, (2, len(A), columns), A.dtype)
    both = [Sketch(vectors[0], A @ vectors[0]), Sketch(vectors[1], A.conj().T @ vectors[1])]
    return both[:1] if hermitian else both
