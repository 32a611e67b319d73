import numpy as np
import pytest
import scipy.sparse

import hodlr
from experiments import methods, oracle
from experiments.problems import (
    base,
    catalog,
    covariance,
    double_layer,
    fmm,
    hard,
    kernel,
    poisson,
    schur,
)
from tests.helpers import random, relative


def test_poisson_has_the_authors_norm_and_optimal_errors():
    problem = poisson.problem(1024)
    assert problem.norm() == pytest.approx(1.0019283852, abs=1e-10)
    optima = [problem.optimum(k) for k in (1, 5, 10)]
    assert optima == pytest.approx([0.04699804806, 0.01157726328, 0.003732559133], rel=1e-9)


def test_poisson_inverts_the_laplacian():
    x, y = np.meshgrid(np.arange(16) / 16, np.arange(16) / 16)
    u = (np.sin(2 * np.pi * x) * np.cos(6 * np.pi * y)).ravel()
    assert np.allclose(poisson.solver(256) @ (-40 * np.pi**2 * u), u)


@pytest.mark.parametrize("name", catalog.NAMES)
@pytest.mark.parametrize("rank", [1, 3])
def test_products_errors_and_optima_agree_with_dense_algebra(rng, name, rank):
    A, problem = catalog.matrix(name, 64, rank), catalog.problem(name, 64, rank)
    for columns in (2, 20):
        X = random(rng, (64, columns)) * (rng.random((64, 1)) < 0.5)
        assert relative(problem.operator @ X, A @ X) < 1e-13
        assert (relative(A.T, A) < 1e-14) == (name in catalog.SYMMETRIC)
        assert relative(problem.operator.T @ X, A.T @ X) < 1e-13
    H, floor = methods.peel(problem.operator, "GN1", rank, 0.3, rng)[0], 1e-14 * np.linalg.norm(A)
    assert problem.error(H) == pytest.approx(np.linalg.norm(A - H.toarray()), abs=floor)
    assert problem.optimum(rank) == pytest.approx(
        np.linalg.norm(A - oracle.optimum(A, rank)), abs=floor
    )


@pytest.mark.parametrize(
    "used",
    [[], [5], range(64), range(1, 64, 2), range(32, 64), [0, 1, 4, 5, 8, 9], [0, 1, 2, 9, 20, 21]],
)
def test_dense_products_are_exact_whichever_rows_are_zero(rng, used):
    A, X = random(rng, (64, 64)), np.zeros((64, 3))
    X[list(used)] = random(rng, (len(used), 3))
    assert np.allclose(base.dense_operator(A) @ X, A @ X)
    assert np.allclose(base.dense_operator(A).T @ X, A.T @ X)


@pytest.mark.parametrize("method", methods.PEELING)
def test_the_hard_instances_errors_from_structure_lose_no_digits(rng, method):
    A = hard.matrix(128)
    H = methods.peel(A, method, 1, 0.2, rng)[0]
    expected = base.level_errors(base.entries_of(A.toarray()), H)
    assert hard.level_errors(H) == pytest.approx(expected, rel=1e-6, abs=1e-9)
    assert hard.problem(128).optimum(1) == pytest.approx(np.sqrt(128 / 2 - 1))


def test_the_kernels_optimum_by_arpack_and_its_blockwise_error(rng, monkeypatch):
    monkeypatch.setattr(base, "DENSE_SVD", 16)
    monkeypatch.setattr(base, "PANEL", 24)
    A = kernel.matrix(200)
    expected = [np.linalg.norm(A - oracle.optimum(A, k)) for k in (1, 5)]
    assert kernel.optima(200, [1, 5]) == pytest.approx(expected)
    assert kernel.problem(200).error(hodlr.best_approximation(A, 5)) == pytest.approx(expected[1])


@pytest.mark.parametrize("columns", [1, 3, 7, 21])
def test_fmm3d_gives_the_kernels_products(rng, columns):
    pytest.importorskip("fmm3dpy")
    X = random(rng, (400, columns))
    assert relative(fmm.inverse_distances(kernel.helix(400)) @ X, kernel.matrix(400) @ X) < 1e-6


@pytest.mark.parametrize("points", [np.ones((3, 3)), np.full((2, 3), np.nan), np.eye(2)])
def test_points_that_could_kill_fmm3d_are_refused(points):
    with pytest.raises(ValueError, match="FMM3D needs"):
        fmm.inverse_distances(points)


def test_sketch_sizes_are_rounded_down_without_round_off():
    assert methods.sizes("GN2", 1, 0.05) == (20, 20, 400, 1)
    assert methods.sizes("GN1", 1, 0.15) == (6, 1, 44, 1)
    assert methods.sizes("RSVD2", 5, 0.3) == (16, 3, None, 3)


def test_the_double_layer_solves_a_dirichlet_problem():
    """Gauss's identity, and the potential of the solution against a harmonic function inside."""
    A, (z, tangent, _) = double_layer.matrix(400), double_layer.curve(400)
    assert np.allclose(A.sum(axis=1), -1, atol=1e-13)
    density, inside = np.linalg.solve(A, np.exp(z).real), 0.2 + 0.1j
    assert (tangent / (inside - z)).imag @ density / 400 == pytest.approx(np.exp(inside).real)
    assert abs(z) == pytest.approx(1 + 0.3 * np.cos(5 * np.angle(z)))


def test_the_schur_complement_is_that_of_the_five_point_laplacian():
    def second(n):
        return scipy.sparse.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(n, n))

    middle = slice(25 * 21, 26 * 21)
    inverse = np.linalg.inv(scipy.sparse.kronsum(second(21), second(51)).toarray())
    assert relative(schur.matrix(21), np.linalg.inv(inverse[middle, middle])) < 1e-13


def test_the_covariance_is_georges():
    george = pytest.importorskip("george")
    x = covariance.points(300)
    expected = george.kernels.ExpSquaredKernel(0.01**2).get_value(x[:, None]) + 0.01 * np.eye(300)
    assert relative(covariance.matrix(300), expected) < 1e-12
    assert (np.diff(x) > 0).all()


def test_the_toeplitz_product(rng):
    column, X = random(rng, 9), random(rng, (9, 2))
    assert np.allclose(base.toeplitz(column) @ X, scipy.linalg.toeplitz(column) @ X)
