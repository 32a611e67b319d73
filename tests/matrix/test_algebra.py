"""Every operation on H against dense algebra, for any size, ordering and type."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import scipy
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import hodlr
from experiments import oracle
from tests.helpers import random, relative

# These matrices are far from the A that they were made of, so solves are for H itself.


@st.composite
def matrices(draw, hermitian=None, count=1):
    """Well-conditioned ones on one tree, positive definite if Hermitian; and a tolerance."""
    n, leaf_size = draw(st.integers(1, 70)), draw(st.integers(1, 9))
    dtype = draw(st.sampled_from([np.float32, np.float64, np.complex64, np.complex128]))
    hermitian = draw(st.booleans()) if hermitian is None else hermitian
    rng = np.random.default_rng(draw(st.integers(0, 99)))
    options = dict(points=rng.random((n, 2)) if draw(st.booleans()) else None, leaf_size=leaf_size)
    made = []
    for _ in range(count):
        A = random(rng, (n, n), dtype)
        A = (A + A.conj().T if hermitian else A) + np.eye(n, dtype=dtype) * (8 * n**0.5 + 8)
        made.append(
            hodlr.approximate(
                A, draw(st.integers(1, 5)), budget=n, hermitian=hermitian, **options, rng=rng
            )
        )
    return *made, 300 * float(np.finfo(dtype).eps)


def exactly_hermitian(H):
    return H.hermitian and np.array_equal(H.toarray(), H.toarray().conj().T)


@given(matrices(), st.integers(1, 4), st.none() | st.integers(1, 20))
def test_truncation_is_optimal(drawn, rank, leaf_size):
    H, tolerance = drawn
    order = np.arange(H.shape[0]) if H.tree.order is None else H.tree.order
    T, ordered = H.truncate(rank, leaf_size=leaf_size), np.ix_(order, order)
    best = oracle.optimum(H.toarray()[ordered], rank, leaf_size or H.tree.width(H.tree.levels))
    assert relative(T, H.toarray()) == pytest.approx(
        relative(best, H.toarray()[ordered]), abs=tolerance
    )
    assert (T.dtype, T.rank <= rank, T.report.products) == (H.dtype, True, H.report.products)
    assert T.tree.order is H.tree.order
    assert exactly_hermitian(T) == H.hermitian


@given(matrices(), st.floats(1e-3, 0.3), st.integers(1, 20))
def test_truncation_to_a_tolerance_or_to_other_leaves(drawn, rtol, leaf_size):
    H, tolerance = drawn
    assert relative(H.truncate(rtol=rtol), H.toarray()) <= rtol + tolerance
    assert relative(H.truncate(leaf_size=leaf_size), H.toarray()) < tolerance
    assert (H + H).truncate(rtol=tolerance).rank <= H.rank


@pytest.mark.parametrize(
    ("options", "message"), [({}, "give rank"), ({"rank": 0}, "rank"), ({"rtol": 2}, "rtol")]
)
def test_bad_truncations(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        hodlr.best_approximation(np.eye(4), 1).truncate(**options)


@given(matrices(count=2), st.sampled_from([2, -0.5, 0, np.float64(3), 1 + 2j]))
def test_multiples_and_sums_are_hodlr(drawn, c):
    H, G, tolerance = drawn
    A, B = H.toarray(), G.toarray()
    for ours, theirs in [
        (c * H, c * A),
        (H * c, c * A),
        (H / 4, A / 4),
        (-H, -A),
        (H + G, A + B),
        (H - 3 * G, A - 3 * B),
    ]:
        assert relative(pickle.loads(pickle.dumps(ours)), theirs) < tolerance
        assert relative(ours.H @ A, theirs.conj().T @ A) < tolerance
        assert relative(ours.truncate(99), theirs) < tolerance
    assert relative((H + G).solve(A[0], check=False), np.linalg.solve(A + B, A[0])) < tolerance
    assert exactly_hermitian(2 * H - G) == H.hermitian
    assert (2.0 * H).dtype == H.dtype


def test_other_operands_give_a_linear_operator(rng):
    A, B = random(rng, (20, 20)), rng.integers(9, size=(20, 20), dtype=np.uint8)
    H = hodlr.best_approximation(A, 10)
    reordered = hodlr.approximate(B, 10, budget=20, points=rng.random(20), rng=rng)
    sparse = scipy.sparse.csr_array(B), scipy.sparse.coo_matrix(B)
    for other in aslinearoperator(B), reordered, B, B.tolist(), *sparse:
        for ours, theirs in [
            (H + other, A + B),
            (other + H, A + B),
            (H - other, A - B),
            (other - H, B - A),
        ]:
            assert isinstance(ours, LinearOperator)
            assert not isinstance(ours, hodlr.HODLR)
            assert np.allclose(ours @ np.eye(20), theirs)
    assert np.allclose((H @ reordered) @ np.eye(20), A @ B)
    assert np.allclose((H.inverse() - B) @ A, np.eye(20) - B @ A)


@pytest.mark.parametrize("c", [np.array(2.0), np.array(2, np.uint8), Fraction(2), np.array(2j)])
def test_every_kind_of_number_gives_a_hodlr_multiple(c):
    H = hodlr.best_approximation(np.tri(9, dtype=np.float32), 1)
    for ours, factor in (c * H, c), (H * c, c), (H / c, 1 / c):
        assert relative(ours.toarray(), complex(factor) * np.tri(9)) < 1e-6
        assert ours.dtype == (np.complex64 if np.iscomplexobj(c) else np.float32)


def test_bad_operands():
    H = hodlr.best_approximation(np.tri(9), 1)
    for operation, error, message in [
        (lambda: H + 1, TypeError, "add_diagonal"),
        (lambda: np.float64(1) - H, TypeError, "add_diagonal"),
        (lambda: H + "A", TypeError, "array of numbers"),
        (lambda: H + np.ones(9), ValueError, r"shapes \(9, 9\) and \(9,\)"),
        (lambda: H + hodlr.best_approximation(np.tri(8), 1), ValueError, "shapes"),
        (lambda: np.nan * H, ValueError, "finite"),
        (lambda: H / np.array(0.0), ZeroDivisionError, "zero"),
    ]:
        with pytest.raises(error, match=message):
            operation()


@given(st.integers(1, 70), st.integers(1, 20), st.integers(1, 20), st.booleans(), st.booleans())
def test_sums_over_different_leaf_sizes_are_hodlr(n, first, second, hermitian, with_points):
    rng = np.random.default_rng(n)
    A, points = random(rng, (n, n), complex), rng.random((n, 2)) if with_points else None
    options = dict(budget=n, hermitian=hermitian, points=points, rng=rng)
    A = A + A.conj().T if hermitian else A
    H, G = (hodlr.approximate(A, 2, leaf_size=size, **options) for size in (first, second))
    total, expected = pickle.loads(pickle.dumps(H - 3 * G)), H.toarray() - 3 * G.toarray()
    assert total.tree.levels == min(H.tree.levels, G.tree.levels)
    assert relative(total, expected) < 1e-14
    assert relative(total.truncate(99), expected) < 1e-13
    assert np.linalg.norm(total.leaves) <= np.linalg.norm(expected) * (1 + 1e-14)
    assert not total.leaves[~total.tree.mask(total.tree.levels)].any()
    assert exactly_hermitian(total) == hermitian


@given(matrices())
def test_diagonals(drawn):
    H, tolerance = drawn
    A = H.toarray()
    assert np.array_equal(H.diagonal(), A.diagonal())
    assert H.trace() == pytest.approx(np.trace(A), rel=tolerance)
    assert relative(H.inverse().diagonal(check=False), np.linalg.inv(A).diagonal()) < tolerance


@pytest.mark.parametrize(("n", "dtype"), [(75, float), (350, complex)])
def test_the_inverses_diagonal_when_diagonal_blocks_are_singular(rng, n, dtype):
    A = random(rng, (n, n), dtype) * (1 - np.eye(n))
    H = hodlr.approximate(A, 1, budget=n, points=rng.random(n), rng=rng)
    assert relative(H.inverse().diagonal(check=False), np.linalg.inv(H.toarray()).diagonal()) < 1e-8
    with pytest.raises(np.linalg.LinAlgError, match="singular"):
        hodlr.best_approximation(np.ones((8, 8)), 1).inverse().diagonal()


@given(matrices(hermitian=True))
def test_the_symmetric_factor(drawn):
    H, tolerance = drawn
    W, eye = H.symmetric_factor(), np.eye(H.shape[0], dtype=H.dtype)
    dense = W @ eye
    assert dense.dtype == H.dtype
    assert relative(dense @ dense.conj().T, H.toarray()) < tolerance
    for ours, theirs in [(W, dense), (W.H, dense.conj().T), (W.T, dense.T)]:
        assert relative(ours @ eye, theirs) < tolerance
        assert relative(ours.solve(theirs), eye) < tolerance
        assert ours.solve(eye[0]).shape == eye[0].shape


@given(matrices(hermitian=True))
def test_the_symmetric_factor_exists_exactly_if_the_smallest_eigenvalue_is_positive(drawn):
    H, _ = drawn
    smallest = float(np.linalg.eigvalsh(H.toarray())[0])
    W = H.add_diagonal(-0.99 * smallest).symmetric_factor() @ np.eye(H.shape[0])
    assert np.linalg.svd(W, compute_uv=False)[-1] ** 2 == pytest.approx(0.01 * smallest, rel=0.01)
    with pytest.raises(np.linalg.LinAlgError, match=r"not positive definite.*atol"):
        H.add_diagonal(-1.01 * smallest).symmetric_factor()


def test_the_symmetric_factor_needs_a_hermitian_matrix():
    H = hodlr.best_approximation(np.tri(30), 1)
    with pytest.raises(np.linalg.LinAlgError, match="not Hermitian"):
        H.symmetric_factor()
    W = ((H + H.H) / 2).symmetric_factor() @ np.eye(30)
    assert np.allclose(W @ W.T, (1 + np.eye(30)) / 2)


@pytest.fixture
def operators(rng):
    A = random(rng, (13, 13), complex)
    H = hodlr.approximate(
        A @ A.conj().T + 99 * np.eye(13), 2, hermitian=True, points=rng.random(13), rng=rng
    )
    G = hodlr.best_approximation(A, 2)
    every = [G, G.inverse(), H.symmetric_factor(), 2 * G + G]
    return [*every, *(x.H for x in every), *(x.T for x in every)]


@pytest.mark.parametrize("kind", [scipy.sparse.csr_array, scipy.sparse.coo_matrix])
def test_sparse_right_hand_sides(operators, kind):
    B = np.eye(13, 3)
    for operator in operators:
        assert np.array_equal(operator @ kind(B), operator @ B)
        if hasattr(operator, "solve"):
            how = {"check": False} if isinstance(operator, hodlr.HODLR) else {}
            assert np.array_equal(operator.solve(kind(B), **how), operator.solve(B, **how))
    assert np.array_equal(operators[0] @ scipy.sparse.coo_array(B[:, 0]), operators[0] @ B[:, 0])


@pytest.mark.skipif(np.lib.NumpyVersion(scipy.__version__) < "1.18.0", reason="batches are newer")
@pytest.mark.parametrize("batch", [(13,), (1,), (2, 3), (0,)])
def test_batches_mean_what_they_mean_to_scipy(rng, operators, batch):
    x, X = random(rng, (*batch, 13)), random(rng, (*batch, 13, 4))
    for operator in operators:
        A = operator @ np.eye(13)
        for ours, theirs in [
            (operator.matvec(x), x @ A.T),
            (operator.rmatvec(x), x @ A.conj()),
            (operator @ X, A @ X),
            (operator.rmatmat(X), A.conj().T @ X),
            (X.mT @ operator, X.mT @ A),
        ]:
            assert ours.shape == theirs.shape
            assert np.allclose(ours, theirs)
