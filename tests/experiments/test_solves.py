"""The solver and the rivals of the comparison of whole solves, and the ordinary systems."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from numpy.linalg import norm

from experiments.extension.ordinary import meshes
from experiments.extension.ordinary.systems import SYSTEMS
from experiments.extension.solves import trials
from experiments.problems import systems
from experiments.solvers import fitted, no_set_up, pays_from, rivals
from experiments.solvers.recycling import Recycler
from tests.helpers import Spy, random, relative, smooth


@pytest.mark.parametrize("dtype", [float, complex])
def test_the_residual_is_the_least_over_all_products_so_far(rng, dtype):
    spy = Spy(A := random(rng, (60, 60), dtype) + 30 * np.eye(60))
    solver, total = Recycler(spy, lambda X: 2 * X, 60), 0
    for b in random(rng, (3, 60), dtype):
        x, residuals = solver.solve(b, 1e-3)
        total += len(residuals) - 1
        Z = spy.queries[0]
        assert relative(x, Z @ np.linalg.lstsq(A @ Z, b)[0]) < 1e-10
        assert relative(A @ x, b) == pytest.approx(residuals[-1])
        assert (residuals[-1] <= 1e-3 < residuals[-2], spy.counts[0]) == (True, total)


def test_a_residual_that_stagnates_does_not_stall_the_solver():
    shift, b = np.roll(np.eye(20), 1, axis=0), np.eye(20)[0]
    assert relative(shift @ Recycler(shift, lambda X: X, 20).solve(b, 1e-8)[0], b) < 1e-8


def test_the_set_up_is_counted_and_recycled_and_a_failed_solve_is_infinite(rng):
    A, B = smooth(30) + np.eye(30), random(rng, (2, 30))
    set_up = fitted(lambda G, Y: lambda X: X, 10)
    first, second = trials.totals(A, set_up, B, 1e-12, rng)
    assert 10 < first <= second <= 30
    with np.errstate(all="ignore"):
        assert [*trials.totals(A, no_set_up, B, 1e-30, rng)] == [np.inf, np.inf]


def test_probing_is_exact_on_its_own_bands_and_halves_the_products_on_a_plate(rng):
    A, points, _ = systems.plate(1024)
    bands, (G, X) = rivals.band_filters(points, 2), random(rng, (2, 1024, 1))
    assert relative(bands(X).sum(axis=0), X) < 1e-14
    weights = rng.random(len(bands(X)))
    wanted = (np.tensordot(weights, bands(x), 1) for x in (G, X))
    assert relative(rivals.probing(bands, next(wanted), G)(X), next(wanted)) < 1e-9
    helped, plain = (
        len(Recycler(A, M, 99).solve(X[:, 0], 1e-8)[1])
        for M in (rivals.probing(bands, G, A @ G), lambda x: x)
    )
    assert helped < plain / 2


def test_a_longer_wave_falls_in_a_coarser_band():
    x = np.linspace(0, 1, 1024)[:, None]
    waves = np.cos(np.pi * x * [512, 128, 32, 8, 2])
    strongest = norm(rivals.band_filters(x, 1)(waves), axis=1).argmax(axis=0)
    assert (np.diff(strongest) > 0).all()


def test_nystrom_levels_a_low_rank_term(rng):
    A, G = np.cov(random(rng, (40, 7))) + 0.1 * np.eye(40), random(rng, (40, 8))
    eigenvalues = np.linalg.eigvals(rivals.nystrom(G, A @ G, 0.1 - 1e-9)(A))
    assert np.allclose(eigenvalues, 0.1, rtol=1e-3)


def test_a_sparse_inverse_is_exact_from_five_products(rng):
    L, G = meshes.laplacian(6, 6), random(rng, (36, 5))
    M = rivals.sparse_inverse(abs(L), G, np.linalg.solve(L.toarray(), G))
    assert relative(M(np.eye(36)), L.toarray()) < 1e-7


def test_a_method_pays_from_where_it_stays_ahead_of_every_other():
    totals = pd.DataFrame(
        {"a": [1, 9, 10, 11], "b": [5, 6, 10, 20], "c": [7, 8, 30, 40]}, [1, 2, 3, 4]
    )
    assert [pays_from(totals, x) for x in "ab"] == ["4", "not within 4"]
    assert pays_from(totals[["b", "c"]], "b") == "1"


@pytest.mark.parametrize("name", SYSTEMS)
def test_an_ordinary_system_is_invertible_and_has_the_symmetry_that_it_declares(name):
    A, points, symmetric = SYSTEMS[name](100)
    dense = A @ (eye := np.eye(len(points)))
    assert relative(A.T @ eye, dense.T) < 1e-13
    assert (relative(dense, dense.T) < 1e-13) == symmetric
    assert np.linalg.cond(dense) < 1e10
    if symmetric:
        assert (np.linalg.eigvalsh(dense)[0] < 0) == (name in ("saddle_point", "helmholtz"))


def test_the_discretizations_are_exact_on_linear_functions(rng):
    mesh, nodes, inner = meshes.square(5)
    u = nodes @ [2, 3]
    assert u @ mesh.stiffness() @ u == pytest.approx(13)
    assert relative(mesh.stiffness()[inner][:, inner], meshes.laplacian(5, 5).toarray()) < 1e-13
    wind = random(rng, (49, 2))
    assert norm((meshes.upwind(wind, 7, 7) @ (6 * u) - wind @ [2, 3])[inner]) < 1e-12
    assert (sp.triu(meshes.upwind(abs(wind), 7, 7), 1).toarray() == 0).all()
