"""A solve that means nothing for A warns. Any other warning fails a test, as everywhere."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import LinAlgWarning

import hodlr
from tests.helpers import random, relative, smooth

N = 150
CHAIN = 2 * np.eye(N) - np.eye(N, k=1) - np.eye(N, k=-1)


def restated(H, scales, **report):
    return hodlr.HODLR(H.tree, H._factors, H.leaves, replace(H.report, **report), False, scales)


@pytest.mark.parametrize("equilibrate", [False, True])
def test_a_singular_operator(rng, equilibrate):
    A = np.diag(smooth(N).sum(axis=1)) - smooth(N)  # the constants are its null space
    H, b = hodlr.approximate(A, rtol=1e-5, equilibrate=equilibrate, rng=rng), np.ones(N)
    for G in H, 1e9 * H, H.T, H.add_diagonal(0):
        with pytest.warns(LinAlgWarning, match="residual of about .* null space") as caught:
            G.solve(b)
        assert caught[0].filename == __file__
    assert relative(A @ (H.inverse() @ b), b) > 0.99
    consistent = A @ random(rng, N)
    assert relative(A @ H.solve(consistent), consistent) < 1e-3
    assert relative(H.add_diagonal(1).solve(b), b) < 1e-3
    with pytest.warns(LinAlgWarning, match="null space"):
        H.solve(np.column_stack([1e20 * consistent, 0 * b, b]))


@pytest.mark.parametrize("scaled", [False, True])
def test_the_predicted_residual_is_the_error_times_the_solution_over_the_root_of_n(scaled):
    """H = 4 I, and so ||x|| = ||b|| / 4. The scales make the error's norm 15 times as large."""
    H, b = hodlr.best_approximation(4 * np.eye(N), 1), np.zeros(N)
    b[0] = 1
    unit, scales, norm = 4 * N**0.5, None, "frobenius"
    if scaled:
        unit, scales, norm = 15 * unit, (np.full(N, 3.0), np.full(N, 5.0)), "equilibrated"
    restated(H, scales, estimated_error=0.45 * unit, norm=norm).solve(b)
    with pytest.warns(LinAlgWarning, match="about 0.6 times"):
        restated(H, scales, estimated_error=0.6 * unit, norm=norm).solve(b)


def penalized(penalty):
    A, b = CHAIN.copy(), np.zeros(N)
    A[0, 0] = A[-1, -1] = b[0] = penalty
    return A, b


@pytest.mark.parametrize("scales_kept", [True, False])
@pytest.mark.parametrize("c", [1, 1e-9, 1e9])
def test_penalties(rng, scales_kept, c):
    def approximation(A):
        H = c * hodlr.approximate(A, rtol=1e-10, hermitian=True, equilibrate=True, rng=rng)
        return H if scales_kept else restated(H, None)

    A, b = penalized(1e16)
    assert relative(c * approximation(A).solve(b), np.linspace(1, 0, N)) < 1e-4
    A, b = penalized(1e30)
    H = approximation(A)
    with pytest.warns(LinAlgWarning, match="scaling has pushed .* eliminating"):
        H.solve(b)
    assert relative(c * H.solve(np.ones(N)), np.linalg.solve(A, np.ones(N))) < 1e-6
    H.inverse() @ b


@pytest.mark.parametrize("c", [1, 1e-9, 1e9])
@pytest.mark.parametrize("split", [1, 1e6])
def test_only_the_relative_error_of_an_equilibrated_matrix_matters(c, split):
    """The scaled x has norm 1e6, so that each unknown is uncertain by 1e6 rtol / sqrt(n)."""
    A, b = penalized(1e12)
    d, exact = A.diagonal() ** -0.5, hodlr.best_approximation(A, 1)
    size, scales = np.linalg.norm(d[:, None] * A * d), (split * d, d / split)
    close, crude = (
        c * restated(exact, scales, estimated_error=rtol * size, norm="equilibrated")
        for rtol in (1e-6, 1e-5)
    )
    close.solve(b)
    with pytest.warns(LinAlgWarning, match="scaling has pushed"):
        crude.solve(b)


def test_round_off_counts_even_if_the_estimated_error_is_zero():
    A, b = penalized(1e30)
    scales = (A.diagonal() ** -0.5,) * 2
    H = restated(hodlr.best_approximation(A, 1), scales, estimated_error=0.0, norm="equilibrated")
    with pytest.warns(LinAlgWarning, match="scaling has pushed"):
        H.solve(b)


@pytest.mark.parametrize("side", ["rows", "columns"])
def test_uneven_rows_or_columns_without_equilibration(rng, side):
    """The residual is small, and the solution wrong all the same."""
    A, x = (smooth(N) + np.eye(N)) * np.logspace(0, -7, N), random(rng, N)
    A = A.T if side == "rows" else A
    crude, close = (hodlr.best_approximation(A, rank) for rank in (2, 16))
    crude, close = (
        restated(H, None, estimated_error=np.linalg.norm(A - H.toarray())) for H in (crude, close)
    )
    with pytest.warns(LinAlgWarning, match="scaling has pushed .* equilibrate=True"):
        crude.solve(A @ x)
    assert relative(close.solve(A @ x), x) < 1e-3
