"""The bounds in a report stay true, or go, when H is operated on."""

from dataclasses import replace

import numpy as np
import pytest

import hodlr
from tests.helpers import random, relative

N = 21


def with_bounds(H, error_bound, scales=None, optimality=1.5):
    norm = "frobenius" if scales is None else "equilibrated"
    report = replace(H.report, optimality=optimality, error_bound=error_bound, norm=norm)
    return hodlr.HODLR(H.tree, H._factors, H.leaves, report, H.hermitian, scales)


def bounds(H):
    return H.report.optimality, H.report.error_bound


def exactly(H):
    """The matrix that the factors stand for, without single precision's rounding."""
    return H @ np.eye(N, dtype=complex)


@pytest.fixture
def H(rng):
    return hodlr.best_approximation(random(rng, (N, N), np.complex64), 2)


@pytest.mark.parametrize("c", [-1, 2, 0.25, np.float64(-8)])
def test_exact_operations_keep_both(H, c):
    H = with_bounds(H, 3.0)
    assert bounds(H.T) == bounds(H.H) == bounds(-H) == (1.5, 3.0)
    assert bounds(c * H) == (1.5, 3.0 * abs(c))
    assert np.array_equal((c * H).toarray(), np.float32(c) * H.toarray())


@pytest.mark.parametrize("c", [3, 0.1, 0.6 + 0.8j, 2.0**-140])
@pytest.mark.parametrize("equilibrated", [False, True])
@pytest.mark.parametrize("leaves", [0, 1])
def test_the_error_bound_covers_rounding_and_little_more(rng, H, c, equilibrated, leaves):
    """H starts without any error, so that all of the new one is rounding."""
    r, s = 10 ** rng.uniform(2, 6, (2, N)) if equilibrated else np.ones((2, N))
    H = hodlr.HODLR(H.tree, H._factors, leaves * H.leaves, H.report)
    H, A = with_bounds(H, 0.0, (r, s) if equilibrated else None), exactly(H)
    for ours, theirs, weights in [
        (c * H, c * A, np.outer(r, s)),
        (c * H.T, c * A.T, np.outer(s, r)),
        (H.add_diagonal(c), A + c * np.eye(N), np.outer(r, s)),
    ]:
        error = np.linalg.norm(weights * (exactly(ours) - theirs))
        assert error <= ours.report.error_bound
        assert ours.report.error_bound <= 3e-6 * np.linalg.norm(weights * (abs(theirs) + 1e-37))
        assert ours.report.optimality is None or not error


def test_the_error_bound_grows_with_the_multiple(H):
    assert bounds(-3 * with_bounds(H, 2.0)) == (None, pytest.approx(6, rel=1e-4))
    assert bounds(with_bounds(H, 2.0).add_diagonal(1)) == (None, pytest.approx(2, rel=1e-4))
    assert bounds(0 * with_bounds(H, np.inf)) == (None, pytest.approx(0))


def test_transposes_exchange_the_scales(H):
    r, c = np.arange(1.0, N + 1), np.ones(N)
    H = with_bounds(H, 1.0, (r, c))
    for flipped in H.T, H.H, (3 * H).add_diagonal(1).truncate(1).H:
        assert np.array_equal(flipped._scales, [c, r])


def test_what_cannot_be_proved_is_dropped(H):
    known = with_bounds(H, 3.0)
    unscaled = hodlr.HODLR(H.tree, H._factors, H.leaves, replace(known.report, norm="equilibrated"))
    for G in known + known, known.truncate(1), known.truncate(leaf_size=5), 3 * H, 3 * unscaled:
        assert bounds(G) == (None, None)


def with_error(H, error, scales=None, norm="frobenius"):
    report = replace(H.report, matvecs=3, rmatvecs=4, estimated_error=error, norm=norm)
    return hodlr.HODLR(H.tree, H._factors, H.leaves, report, H.hermitian, scales)


def test_the_report_of_a_sum(H):
    G = with_error(H, 2.0)
    assert (G - 3 * G).report == hodlr.Report("sum", 6, 8, estimated_error=8.0)
    scaled = with_error(H, 1.0, norm="equilibrated")
    assert (
        (G + scaled).report == (scaled + G).report == hodlr.Report("sum", 6, 8, norm="equilibrated")
    )
    unknown = with_error(H, None)
    for first, second, both in (False, True, False), (False, None, False), (None, True, None):
        G.report = replace(G.report, converged=first)
        unknown.report = replace(unknown.report, converged=second)
        expected = hodlr.Report("sum", 6, 8, converged=both)
        assert (G + unknown).report == (unknown + G).report == expected


def test_truncation_adds_its_loss_to_the_estimated_error(rng, H):
    change = H.toarray() - H.truncate(1).toarray()
    plain = with_error(H, 5.0).truncate(1).report.estimated_error
    assert plain == pytest.approx(np.hypot(5, np.linalg.norm(change)), rel=1e-5)
    r, c = rng.uniform(10, 30, (2, N))
    scaled = with_error(H, 5.0, (r, c), "equilibrated").truncate(1)
    weighted = np.outer(r, c) * H.toarray()
    optimum = hodlr.best_approximation(weighted, 1, leaf_size=2)
    assert relative(np.outer(r, c) * scaled.toarray(), optimum.toarray()) < 1e-5
    loss = optimum.report.estimated_error
    assert scaled.report.estimated_error == pytest.approx(np.hypot(5, loss), rel=1e-5)
    assert with_error(H, None).truncate(1).report.estimated_error is None
