import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy.sparse.linalg import LinearOperator

import hodlr
from experiments import oracle
from hodlr._core import checks
from tests.helpers import random, relative


@given(
    st.integers(1, 150),
    st.integers(1, 5),
    st.sampled_from([float, complex]),
    st.sampled_from([1, 2, 3, 40]),
)
def test_products_agree_with_dense_algebra(n, rank, dtype, columns):
    rng = np.random.default_rng(n)
    A = oracle.optimum(random(rng, (n, n), dtype), rank)
    H, X = hodlr.best_approximation(A, rank), random(rng, (n, columns), complex)
    assert isinstance(H, LinearOperator)
    for ours, theirs in [(H, A), (H.T, A.T), (H.H, A.conj().T), (H.H.T, A.conj())]:
        assert isinstance(ours, hodlr.HODLR)
        assert relative(ours, theirs) < 1e-12
        assert np.allclose(ours @ X, theirs @ X)
        assert np.allclose(ours @ X[:, 0].real, theirs @ X[:, 0].real)
        assert np.allclose(ours.rmatmat(X), theirs.conj().T @ X)


@pytest.fixture
def H(rng):
    return hodlr.best_approximation(random(rng, (50, 50)), 3)


def test_odd_operands(H):
    assert np.allclose(H @ np.arange(50), H.toarray() @ np.arange(50))
    assert np.allclose(H @ scipy.sparse.eye_array(50), H.toarray())
    assert (H @ np.ones((50, 0))).shape == (50, 0)


@pytest.mark.parametrize("d", [2, -0.5, 1j, np.arange(50)])
def test_add_diagonal_makes_a_new_matrix(H, d):
    before = H.toarray()
    assert np.allclose(H.add_diagonal(d).toarray(), before + d * np.eye(50))
    assert np.array_equal(H.toarray(), before)


@pytest.mark.parametrize(("d", "message"), [(np.ones(49), r"shape \(50,\)"), (np.nan, "NaN")])
def test_bad_diagonals(H, d, message):
    with pytest.raises(ValueError, match=message):
        H.add_diagonal(d)


def test_it_cannot_be_changed_under_its_factorization(H):
    for array in (H.leaves, *H.factors(1)):
        with pytest.raises(ValueError, match="read-only"):
            array[...] = 0


def test_toarray_refuses_what_cannot_fit(H, monkeypatch):
    monkeypatch.setattr(checks, "memory_limit", lambda: 1000)
    with pytest.raises(MemoryError, match="dense matrix of order 50"):
        H.toarray()


def test_repr(rng):
    text = repr(hodlr.approximate(np.tri(300), 1, budget=80, rng=rng))
    assert text.startswith("<300x300 HODLR of float64: rank 1, 9 levels, ")
    assert "nested, 80 products, error ~ " in text


def test_the_picture_labels_blocks_with_their_ranks(rng):
    A = np.eye(16)
    A[:8, 8:] = random(rng, (8, 2)) @ random(rng, (2, 8))
    ax = hodlr.best_approximation(A, 4).plot(Figure().subplots())
    assert [text.get_text() for text in ax.texts] == ["2", "0", "0", "0", "0", "0"]
    assert sum(patch.get_width() * patch.get_height() for patch in ax.patches) == 16 * 16
