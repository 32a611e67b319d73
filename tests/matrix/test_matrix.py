import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import colormaps
from matplotlib.figure import Figure
from scipy.sparse.linalg import LinearOperator

import hodlr
from experiments import oracle
from hodlr._core import checks
from hodlr._core.factors import Factors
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
    assert "nested, 80 products, ||A - H|| ~ " in text


def test_the_picture_labels_blocks_with_their_ranks(rng):
    A = np.eye(16)
    A[:8, 8:] = random(rng, (8, 2)) @ random(rng, (2, 8))
    ax = hodlr.best_approximation(A, 4).plot(Figure().subplots())
    assert [text.get_text() for text in ax.texts] == ["2", "0", "0", "0", "0", "0"]
    assert sum(patch.get_width() * patch.get_height() for patch in ax.patches) == 16 * 16


def test_the_picture_puts_every_block_and_label_in_its_place(rng):
    A = np.eye(6, dtype=complex)
    u = np.array([1, 1j, 0])  # u @ u is 0, so that a missing conjugate shows
    U, V = np.zeros((2, 6, 2), complex)
    U[:3], V[3:] = np.outer(u, [1, 1j]), np.outer(u, [1, 1j])
    H = hodlr.best_approximation(A, 2, leaf_size=3)
    H = hodlr.HODLR(H.tree, Factors(1e-20 * U, V, (2,)), H.leaves, H.report)
    ax = H.plot(Figure().subplots())
    assert [patch.get_bbox().bounds for patch in ax.patches] == [
        (3, 0, 3, 3),
        (0, 3, 3, 3),
        (0, 0, 3, 3),
        (3, 3, 3, 3),
    ]
    labels = [(text.get_position(), text.get_text()) for text in ax.texts]
    assert labels == [((4.5, 1.5), "1"), ((1.5, 4.5), "0")]
    assert (ax.get_xlim(), ax.get_ylim()) == ((0, 6), (6, 0))
    assert ax.patches[0].get_facecolor() == colormaps["Blues"](0.25)


def test_the_picture_leaves_out_what_would_not_be_legible():
    import matplotlib.pyplot as plt

    with plt.rc_context({"backend": "agg"}):
        ax = hodlr.best_approximation(np.eye(256), 1).truncate(rtol=0.1).plot()
    plt.close(ax.figure)
    assert (len(ax.patches), len(ax.texts)) == (254 + 128, 30)
    assert {text.get_text() for text in ax.texts} == {"0"}
    assert 14 < ax.texts[0].get_size() < 18
    assert 6 < ax.texts[-1].get_size() < 8
    empty_leaf = hodlr.best_approximation(np.eye(3), 1).plot(Figure().subplots())
    assert len(empty_leaf.texts) == 4


def test_sizes_and_levels():
    H = hodlr.best_approximation(np.eye(64), 2, leaf_size=16)
    assert H.nbytes == 8 * 64 * (2 * 4 + 16)
    assert repr(H).endswith("2 levels, 0.0123 MB; best_approximation, 0 products, ||A - H|| ~ 0>")
    with pytest.raises(ValueError, match="at most 2"):
        H.factors(3)


def test_what_keeps_a_matrix_hermitian_and_in_single_precision():
    G = hodlr.best_approximation(np.tri(9, dtype=np.float32), 1)
    H = hodlr.HODLR(G.tree, Factors(*[G._factors.left] * 2, G.ranks), G.leaves, G.report, True)
    assert H.H is H.T is H
    assert "Hermitian" in repr(H)
    assert [K.hermitian for K in (-3 * H, H + H, H.add_diagonal(1 + 0j))] == [True] * 3
    assert not any(K.hermitian for K in (1j * H, H + G, G + H, H.add_diagonal(1j), 2 * G))
    assert not G.add_diagonal(1).hermitian
    assert H.add_diagonal(np.float64(1)).dtype == np.float32


def test_products_take_columns_sparse_blocks_and_arrays_on_the_left(H):
    A, X = H.toarray(), np.eye(50, 2)
    assert np.allclose(H.matvec(X[:, :1]), A[:, :1])
    assert np.allclose(H._matmat(scipy.sparse.csr_array(X)), A[:, :2])
    assert H.solve(X[:, :0]).shape == (H.inverse() @ X[:, :0]).shape == (50, 0)
    assert np.allclose(X.T @ H, A[:2])
