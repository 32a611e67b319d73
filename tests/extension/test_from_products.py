import numpy as np
import pytest

import hodlr
from tests.helpers import random, relative, smooth, spy

N = 500
A = smooth(N) * np.linspace(1, 2, N)
VECTORS = {
    "Gaussian": random,
    "signs": lambda rng, shape: rng.choice([-1, 1], shape),
    "complex": lambda rng, shape: random(rng, shape, complex),
}


@pytest.mark.parametrize("draw", VECTORS.values(), ids=VECTORS)
@pytest.mark.parametrize("options", [dict(rank=5), dict(rtol=1e-4)])
def test_kinds_of_vector(rng, draw, options):
    X, W = draw(rng, (N, 70)), draw(rng, (N, 55))
    H = hodlr.from_products(X, A @ X, W, A.T @ W, **options, rng=rng)
    assert relative(H, A) < options.get("rtol", 1.1 * relative(hodlr.best_approximation(A, 5), A))
    assert 0.6 < H.report.estimated_error / np.linalg.norm(A - H.toarray()) < 1.6
    assert (H.report.matvecs, H.report.rmatvecs, H.report.converged) == (70, 55, True)


def test_orthonormal_vectors_give_a_result_but_prove_no_tolerance(rng):
    X, W = np.linalg.qr(random(rng, (2, N, 64))).Q
    H = hodlr.from_products(X, A @ X, W, A.T @ W, rank=5, rng=rng)
    assert relative(H, A) < 1.1 * relative(hodlr.best_approximation(A, 5), A)
    with pytest.warns(hodlr.AccuracyWarning, match="not independent Gaussians or signs"):
        H = hodlr.from_products(X, A @ X, W, A.T @ W, rtol=1e-4, rng=rng)
    assert (relative(H, A) < 1e-4, H.report.converged) == (True, False)


@pytest.mark.parametrize(("n", "columns"), [(300, 50), (30, 50), (1, 20)])
def test_hermitian_with_points(rng, n, columns):
    order, X = rng.permutation(n), random(rng, (n, columns))
    S = smooth(n)[np.ix_(order, order)]
    for options in (dict(rtol=1e-4), dict(rank=6)):
        H = hodlr.from_products(X, S @ X, **options, hermitian=True, points=order, rng=rng)
        assert (relative(H, S) < 1e-4, H.hermitian) == (True, True)


def test_the_same_vectors_may_serve_both_sides(rng):
    X = random(rng, (N, 70))
    assert relative(hodlr.from_products(X, A @ X, X, A.T @ X, rtol=1e-4, rng=rng), A) < 1e-4


def test_too_few_for_the_tolerance_and_a_wrong_adjoint_warn(rng):
    X, W = random(rng, (2, N, 30))
    with pytest.warns(hodlr.AccuracyWarning, match="too few vectors"):
        H = hodlr.from_products(X, A @ X, W, A.T @ W, rtol=1e-10, rng=rng)
    assert 0.4 < H.report.estimated_error / np.linalg.norm(A - H.toarray()) < 2.5
    for options in (dict(rank=3), dict(rtol=1e-6)):
        with pytest.warns(hodlr.AccuracyWarning, match="adjoint"):
            hodlr.from_products(X, A @ X, W, A @ W, **options, rng=rng)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda X: X[:, :6], "too few vectors: X needs at least"),
        (lambda X: np.hstack([X, X[:, :1]]), "too dependent"),
        (lambda X: np.column_stack([X, X.sum(axis=1)]), "too dependent"),
        (lambda X: np.column_stack([X, 0 * X[:, 0]]), "too dependent"),
        (lambda X: np.eye(N, 40), "not dense random"),
        (lambda X: X + np.roll(X, 1, axis=0), "not dense random"),
        (lambda X: X[:, 0], "shape"),
        (lambda X: X * np.nan, "NaN"),
    ],
)
def test_unusable_vectors(rng, change, message):
    X = change(random(rng, (N, 40)))
    with pytest.raises(ValueError, match=message):
        hodlr.from_products(X, X, rank=2, hermitian=True)


def test_the_adjoint_is_needed_unless_hermitian(rng):
    with pytest.raises(TypeError, match="W and AhW"):
        hodlr.from_products(*random(rng, (2, N, 40)), rank=2)


@pytest.mark.parametrize("columns", [30, 33, 40])
def test_some_are_held_back_even_if_there_are_n(rng, columns):
    X, S, seed = random(rng, (30, columns)), smooth(30), rng.integers(99)
    first, second = (
        hodlr.from_products(
            X,
            S @ X + noise * (np.arange(columns) == min(columns, 34) - 1),
            rank=2,
            hermitian=True,
            rng=seed,
        )
        for noise in (0, 1e-7)
    )
    assert np.array_equal(first.toarray(), second.toarray())
    assert first.report.estimated_error != second.report.estimated_error


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda X: X - X.mean(axis=0), "means removed"),
        (lambda X: X * (np.arange(len(X)) != 5)[:, None], "row 5 of X is zero"),
        (lambda X: X * np.append(1e-8, np.ones(len(X) - 1))[:, None], "row 0 of X is zero"),
    ],
)
def test_vectors_that_all_lack_a_direction_are_refused(rng, change, message):
    A, X = smooth(300), change(random(rng, (300, 70)))
    with pytest.raises(ValueError, match=message):
        hodlr.from_products(X, A @ X, rtol=1e-4, hermitian=True)


@pytest.mark.parametrize("failure", [1e-3, 1e-6, 1e-12])
@pytest.mark.parametrize(
    "related", [np.copy, np.conj, lambda X: X + 0.3 * np.roll(X, 1, axis=0).conj()[::-1]]
)
def test_no_probe_shapes_the_result_from_the_adjoints_side(rng, monkeypatch, failure, related):
    tests = spy(monkeypatch, hodlr.extension.judge, "prove")
    A, X = smooth(300) + 0j, random(rng, (300, 110), complex)
    AhW = A @ related(X)
    H = hodlr.from_products(X, A @ X, related(X), AhW, rtol=1e-4, failure=failure, rng=0)
    AhW[:, -tests[-1][2].columns :] = 0  # which would spoil an estimate that used them
    again = hodlr.from_products(X, A @ X, related(X), AhW, rtol=1e-4, failure=failure, rng=0)
    assert np.array_equal(H.toarray(), again.toarray())
    assert np.linalg.norm(A - H.toarray()) < H.report.error_bound < 1e-4 * np.linalg.norm(A)
