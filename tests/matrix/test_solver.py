import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import LinAlgWarning
from scipy.sparse.linalg import cg, gmres

import hodlr
from experiments.problems import kernel
from hodlr._matrix import solver
from tests.helpers import exactly_hodlr, random, relative


def check(H, rng):
    A, b = H.toarray(), random(rng, (H.shape[0], 3), H.dtype)
    x = H.solve(b)
    assert np.linalg.norm(A @ x - b) <= 1e-14 * np.linalg.norm(A, 2) * np.linalg.norm(x)
    (sign, size), expected = H.slogdet(), np.linalg.slogdet(A)
    assert sign == pytest.approx(expected.sign)
    assert size == pytest.approx(expected.logabsdet, abs=1e-7)


@given(
    st.integers(2, 120),
    st.integers(1, 5),
    st.sampled_from([float, complex]),
    st.sampled_from([1, 1e-9, 1e-17, 0]),
)
def test_solves_are_backward_stable_however_small_the_diagonal(n, rank, dtype, diagonal):
    rng = np.random.default_rng(n)
    A = random(rng, (n, n), dtype)
    A[np.diag_indices(n)] *= diagonal
    check(hodlr.best_approximation(A, rank, leaf_size=1), rng)


def test_a_kernel_with_a_zero_diagonal_and_leaves_of_size_one(rng):
    check(hodlr.best_approximation(kernel.matrix(256), 4, leaf_size=1), rng)


def test_every_diagonal_block_singular(rng):
    check(hodlr.best_approximation(np.roll(np.eye(64), 1, axis=0), 1), rng)
    check(hodlr.best_approximation(np.eye(12)[::-1], 6, leaf_size=1), rng)


@pytest.mark.parametrize("A", [np.zeros((9, 9)), np.ones((40, 40)), np.diag([1.0, 2, 0, 4])])
def test_singular_matrices_raise(A):
    H = hodlr.best_approximation(A, 1)
    with pytest.raises(np.linalg.LinAlgError, match="singular"):
        H.solve(np.arange(len(A)))
    assert H.slogdet() == (0, -np.inf)


def test_nearly_singular_matrices_warn():
    H = hodlr.best_approximation(np.diag([1, 1, 1, 1e-15]), 1)
    with pytest.warns(LinAlgWarning, match="ill-conditioned"):
        assert H.solve(np.ones(4))[3] == pytest.approx(1e15)


def test_the_factorization_is_made_once(rng, monkeypatch):
    H = hodlr.best_approximation(np.tri(20), 1)
    H.solve(np.ones(20))
    monkeypatch.setattr(solver.Solver, "_factor", lambda *_: pytest.fail("factored again"))
    assert np.allclose(H.solve(np.ones(20)), np.eye(20)[0])
    assert H.slogdet() == pytest.approx((1, 0), abs=1e-12)


def test_right_hand_sides(rng):
    A = exactly_hodlr(rng, 30, 2) + 20 * np.eye(30)
    H = hodlr.best_approximation(A, 2)
    for b in (np.arange(30), random(rng, (30, 1)), random(rng, (30, 4), complex), np.zeros(30)):
        assert H.solve(b).shape == b.shape
        assert relative(H.solve(b), np.linalg.solve(A, b)) < 1e-12
    for b, message in [(np.ones(29), r"shape \(30,\)"), (np.full(30, np.inf), "NaN or Inf")]:
        with pytest.raises(ValueError, match=message):
            H.solve(b)


@pytest.mark.parametrize("krylov", [cg, gmres])
def test_the_inverse_preconditions_scipys_solvers(rng, krylov):
    x = np.linspace(0, 1, 300)
    A, b = np.exp(-(abs(x - x[:, None]) ** 1.5)) + 1e-3 * np.eye(300), random(rng, 300)
    M = hodlr.approximate(A, 6, hermitian=True, rng=rng).inverse()
    limits = dict(maxiter=10) if krylov is cg else dict(maxiter=2, restart=5)
    assert krylov(A, b, rtol=1e-8, M=M, **limits)[1] == 0
    assert krylov(A, b, rtol=1e-8, **limits)[1] > 0


def test_the_inverse_has_an_adjoint(rng):
    A = exactly_hodlr(rng, 21, 2, complex) + 20 * np.eye(21)
    inverse = hodlr.best_approximation(A, 2).inverse()
    assert relative(inverse.H @ np.eye(21), np.linalg.inv(A).conj().T) < 1e-12
