import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import LinAlgWarning
from scipy.sparse.linalg import cg, gmres

import hodlr
from experiments.problems import kernel
from hodlr._core.factors import Factors
from hodlr._matrix.solvers import solver
from tests.helpers import exactly_hodlr, random, relative


def check(H, rng):
    A, b = H.toarray(), random(rng, (H.shape[0], 3), H.dtype)
    x = H.solve(b, check=False)
    assert np.linalg.norm(A @ x - b) <= 1e-14 * np.linalg.norm(A, 2) * np.linalg.norm(x)
    (sign, size), expected = H.slogdet(check=False), np.linalg.slogdet(A)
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


def test_the_warning_of_ill_conditioning_reaches_the_inverse_and_single_precision():
    H = hodlr.best_approximation(np.diag(np.float32([1, 1, 1, 1e-6])), 1)
    with pytest.warns(LinAlgWarning, match=r"about 1e\+06"):
        H.inverse() @ np.ones(4)


def test_an_overflowing_solution_raises():
    H = hodlr.best_approximation(1e-30 * np.eye(4, dtype=np.float32), 1)
    with pytest.raises(np.linalg.LinAlgError, match="overflows float32"):
        H.solve(np.full(4, 1e30, np.float32))


def spoil(monkeypatch, kind, factor):
    """Make a factorization's solutions wrong by a factor, and count them."""
    solve, calls = kind.solve, []
    monkeypatch.setattr(kind, "solve", lambda *args: calls.append(1) or factor * solve(*args))
    return calls


@pytest.mark.parametrize("scale", [1e-20, 1, 1e20])
def test_a_solve_is_refined_then_repeated_stably_then_refused(rng, monkeypatch, scale):
    A = scale * (exactly_hodlr(rng, 30, 2, complex) + 40 * np.eye(30))
    H, x = hodlr.best_approximation(A, 2), random(rng, 30)
    H.slogdet()
    assert 0.5 < H._solver.scale / np.linalg.norm(A, 2) < 1.001
    calls = spoil(monkeypatch, solver.Woodbury, 1 + 1e-9)
    assert relative(H.solve(A @ x), x) < 1e-14
    assert len(calls) == 2
    spoil(monkeypatch, solver.Woodbury, 1.1)
    assert relative(H.solve(A @ x), x) < 1e-14
    assert isinstance(H._solver.factorization, solver.ULV)
    spoil(monkeypatch, solver.ULV, 1.1)
    with pytest.raises(np.linalg.LinAlgError, match="unstable"):
        H.solve(A @ x)


@pytest.mark.parametrize(("error", "kept"), [(3e-14, True), (1e-12, False)])
def test_the_fast_factorization_is_kept_only_if_it_is_stable(monkeypatch, error, kept):
    spoil(monkeypatch, solver.Woodbury, 1 + error)
    H = hodlr.best_approximation(np.eye(20), 1)
    H.slogdet()
    assert isinstance(H._solver.factorization, solver.Woodbury) == kept


@pytest.mark.parametrize("hermitian", [False, True])
def test_an_equilibrated_matrix_is_balanced_before_it_is_factored(rng, hermitian):
    B = exactly_hodlr(rng, 37, 2, complex, hermitian) + 40 * np.eye(37)
    r, c = 10 ** rng.uniform(-9, 9, (2, 37))
    c = r if hermitian else c
    G = hodlr.best_approximation(B, 2, leaf_size=5)
    factors, leaves = G._factors.astype(complex, copy=True), G.leaves.copy()
    factors.scale(leaves, G.tree.pad(r), G.tree.pad(c))
    H = hodlr.HODLR(G.tree, factors, leaves, hodlr.Report("given", norm="equilibrated"), hermitian)
    assert relative(c * H.solve(r * B[:, 0]), np.eye(37)[0]) < 1e-6
    assert H.slogdet()[1] == pytest.approx(np.linalg.slogdet(B)[1] + np.log(r * c).sum())
    diagonal = H.inverse().diagonal()
    assert relative(r * c * diagonal, np.linalg.inv(B).diagonal()) < 1e-6
    assert not (hermitian and diagonal.imag.any())
    sizes = np.linalg.norm(
        np.outer(*(x[H.tree.slots] for x in H._solver.scales)) * H.toarray(), axis=0
    )
    assert sizes.max() < 30 * sizes.min()


def test_the_inverses_diagonal_takes_far_fewer_solves_than_there_are_rows(rng, monkeypatch):
    n, columns, solve = 4096, [], solver.Solver.solve
    tree, (U, V) = hodlr.Tree(n, 64), random(rng, (2, n, 6)) / 100
    leaves = np.tile(np.eye(64), (64, 1, 1))
    leaves[0, 0, 0] = 0
    H = hodlr.HODLR(tree, Factors(U, V, (1,) * 6), leaves, hodlr.Report("given"))
    expected = H.solve(np.eye(n, 70)).diagonal()

    def counted(self, b, dtype):
        columns.append(b.shape[1])
        return solve(self, b, dtype)

    monkeypatch.setattr(solver.Solver, "solve", counted)
    assert relative(H.inverse().diagonal()[:70], expected) < 1e-6
    assert 0 < sum(columns) < n / 8


def test_balancing_leaves_an_even_matrix_even():
    G = hodlr.best_approximation(np.eye(256), 1, leaf_size=16)
    H = hodlr.HODLR(G.tree, G._factors, G.leaves, hodlr.Report("given", norm="equilibrated"))
    assert np.abs(np.log2(H._solver.scales)).max() <= 1
