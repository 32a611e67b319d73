import numpy as np
import pytest

import hodlr
from tests.helpers import Spy, random, relative, smooth

N = 600
B = smooth(N) + np.eye(N)


def scaled(kind, rng):
    if kind == "penalties":
        return B + np.diag(1e10 * np.isin(np.arange(N), [0, N - 1]))
    rows, columns = (
        10 ** rng.uniform(-3, 3, (2, N)) if kind == "random" else [np.logspace(0, -4, N)] * 2
    )
    return rows[:, None] * B * columns


@pytest.mark.parametrize(
    ("kind", "hermitian"),
    [("graded", True), ("graded", False), ("penalties", True), ("random", False)],
)
def test_badly_scaled_matrices_solve(rng, tmp_path, kind, hermitian):
    A, b = Spy(scaled(kind, rng)), random(rng, N)
    hodlr.approximate(A, rtol=1e-6, hermitian=hermitian, equilibrate=True, rng=rng).save(
        tmp_path / "H"
    )
    H, inverse = hodlr.load(tmp_path / "H"), np.linalg.inv(A.A)
    assert relative(H.solve(b), inverse @ b) < 1e-4
    assert relative(H.H.solve(b), b @ inverse) < 1e-4
    assert np.allclose(H.inverse().diagonal() / inverse.diagonal(), 1, atol=1e-3)
    assert H.slogdet()[1] == pytest.approx(np.linalg.slogdet(A.A)[1], abs=1e-2)
    assert relative(H, A.A) < 1e-4
    assert (H.report.norm, H.report.products, H.hermitian) == (
        "equilibrated",
        sum(A.counts),
        hermitian,
    )
    assert relative(hodlr.approximate(A, rtol=1e-6, rng=rng).toarray() @ inverse, np.eye(N)) > 1e-3


@pytest.mark.parametrize("hermitian", [False, True])
@pytest.mark.parametrize("how", [dict(rtol=1e-6), dict(rank=8, leaf_size=9)])
def test_truncation_keeps_to_the_scaled_norm(rng, hermitian, how):
    d, x = np.logspace(0, 4, N), random(rng, N)
    A = d[:, None] * B * (d if hermitian else d[::-1])
    H = hodlr.approximate(A, rtol=1e-9, equilibrate=True, hermitian=hermitian, rng=rng)
    x /= d if hermitian else d[::-1]
    for G in H.truncate(**how), (H / 2 + H / 2).truncate(**how):
        assert relative(G.solve(A @ x), x) < 1e-4
        assert (G.rank < H.rank, G.hermitian) == (True, hermitian)


@pytest.mark.parametrize(
    "options", [dict(rank=4, budget=150), dict(rank=4, budget=500), dict(rtol=1e-3)]
)
def test_with_points_zero_rows_single_precision_and_a_budget(rng, options):
    order, d = rng.permutation(301), np.logspace(0, -5, 301) * (np.arange(301) != 7)
    A = Spy((d[:, None] * smooth(301))[np.ix_(order, order)].astype(np.float32))
    H = hodlr.approximate(A, **options, points=order, equilibrate=True, rng=rng)
    assert sum(A.counts) <= options.get("budget", 301)
    rows = np.linalg.norm(A.A, axis=1, keepdims=True).clip(1e-5)
    assert relative(H.toarray() / rows, A.A / rows) < 1e-2
