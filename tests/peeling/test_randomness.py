"""The sketches that peeling really sends have the paper's distribution.

Each comparison fails by chance with probability 1e-5.
"""

import numpy as np
import pytest
from scipy import stats

import hodlr
from experiments import oracle
from experiments.problems import hard
from tests.helpers import Spy, exactly_hodlr, random, relative

RISK, N, T = 1e-5, 512, 3


def drawn(rng, s_left, **options):
    """Blocks and buckets of the last two levels' right and left sketches, and of the leaves'."""
    A = Spy(random(rng, (N, N)))
    sizes = dict(s_right=1, t_right=T, t_left=T, rng=rng, **options)
    hodlr.nystrom_peel(A, 1, s_left=s_left, **sizes) if s_left else hodlr.rsvd_peel(A, 1, **sizes)
    replay, levels = oracle.Replay(*A.queries), oracle.partitions(N, 1)[1:]
    sketches = [
        replay.draw(nodes, s, T, adjoint, True)
        for nodes in levels
        for adjoint, s in [(False, 1), (True, s_left or 1)]
    ]
    sketches.append(replay.draw(levels[-1], s_left or 1, T, True, False))
    return [(np.vstack(blocks)[:, 0], np.array(buckets)) for blocks, buckets in sketches[-5:]]


def uniform(*labels):
    """Whether every combination of these buckets is equally common."""
    combined = np.ravel_multi_index(labels, [T] * len(labels))
    return stats.chisquare(np.bincount(combined, minlength=T ** len(labels))).pvalue > RISK


@pytest.mark.parametrize("s_left", [None, 2], ids=["rsvd", "nystrom"])
def test_buckets_are_uniform_and_independent(rng, s_left):
    first, second = ([buckets for _, buckets in drawn(rng, s_left)] for _ in range(2))
    for i, buckets in enumerate(first):
        assert uniform(buckets[::4], buckets[2::4])
        assert uniform(buckets[::2], buckets[1::2])
        assert uniform(buckets, second[i])
        assert all(uniform(buckets[:256], other[:256]) for other in first[:i])


@pytest.mark.parametrize("s_left", [None, 2], ids=["rsvd", "nystrom"])
def test_every_gaussian_sketch_is_fresh(rng, s_left):
    sketches = [values for values, _ in drawn(rng, s_left)]
    gaussians = sketches if s_left else sketches[:4:2]
    for i, values in enumerate(gaussians):
        assert stats.kstest(values, "norm").pvalue > RISK
        assert all(stats.pearsonr(values, other).pvalue > RISK for other in gaussians[:i])


def test_signs_are_fair_and_off_by_default(rng):
    assert (drawn(rng, None)[-1][0] == 1).all()
    signs = drawn(rng, None, signs=True)[-1][0]
    assert set(signs) == {-1, 1}
    assert stats.binomtest(int((signs > 0).sum()), N).pvalue > RISK
    assert stats.pearsonr(signs[::2], signs[1::2]).pvalue > RISK


@pytest.mark.parametrize("dtype", [np.float32, complex])
def test_signs_keep_exact_recovery_and_the_count_of_products(rng, dtype):
    A, sizes = exactly_hodlr(rng, 101, 2, dtype), dict(s_right=6, t_left=2)
    H = hodlr.rsvd_peel(A, 2, **sizes, signs=True, rng=rng)
    assert (relative(H, A) < 1e-4, H.dtype) == (True, dtype)
    assert (H.report.matvecs, H.report.rmatvecs) == hodlr.bounds.rsvd_products(101, 2, **sizes)


def test_signs_escape_the_counterexample(rng):
    """Means of ten trials are near 2.5 and 90, with standard errors of about a tenth of that."""
    problem, sizes = hard.problem(2048), dict(s_right=4, t_right=4, t_left=4, rng=rng)
    without, signed = (
        np.mean(
            [
                problem.error(hodlr.rsvd_peel(problem.operator, 1, **sizes, signs=signs)) ** 2
                for _ in range(10)
            ]
        )
        / 1023
        for signs in (False, True)
    )
    assert signed < 8 < 1 + 1023 / (16 + 11) < without
