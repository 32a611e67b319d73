import numpy as np
import pytest

import hodlr
from experiments.methods import catalog, hss, hss_hermitian, identity, late_truncation
from tests.helpers import Spy, random, relative, smooth

A = smooth(300)


@pytest.mark.parametrize("label", sorted(set(catalog.MODULES) - {identity.LABEL}))
def test_every_method_is_near_optimal_within_its_budget(rng, label):
    spy = Spy(A)
    (row,) = catalog.trials(spy, lambda H: relative(H, A), label, 3, 200, 1, rng.random())
    assert row["error"] < 1.05 * relative(hodlr.best_approximation(A, 3), A)
    assert 150 < row["products"] <= 200


def test_the_multiple_of_the_identity_is_the_best_one(rng):
    B = random(rng, (200, 200), complex) + 3j * np.eye(200)
    H = identity.build(B, 2, identity.PROBES, rng)
    assert np.allclose(H.toarray(), H.trace() / 200 * np.eye(200))
    assert relative(H, B) < 1.002 * relative(np.trace(B) / 200 * np.eye(200), B)


def test_late_truncation_tries_the_published_setting():
    assert {"leaf_size": 256, "s_right": 32} in late_truncation.variants(4096, 8, 768)


@pytest.mark.parametrize("rival", [hss, hss_hermitian])
def test_the_rival_meets_its_tolerance_after_a_test_on_fresh_probes(rng, rival):
    H = rival.reach(spy := Spy(A), 1e-8, rng)
    assert 1e-11 < relative(H @ np.eye(300), A) < 1e-8
    forward, adjoint = spy.counts
    assert forward < 90
    assert adjoint == 0 if rival is hss_hermitian else 2 + 4 <= forward - adjoint <= 2 + 18


def test_a_method_may_serve_several_tolerances_from_one_run(monkeypatch):
    def reach_each(A, rtols, rng):
        for rtol in rtols:
            yield A @ np.full((300, 2), rtol)

    monkeypatch.setattr(identity, "reach_each", reach_each, raising=False)
    rows = catalog.tolerance_trials(A, np.max, identity.LABEL, [1e-8, 1e-3], 1)
    assert [(row["rtol"], row["products"]) for row in rows] == [(1e-3, 2), (1e-8, 4)]


def test_a_method_that_overspends_is_named(rng, monkeypatch):
    monkeypatch.setattr(
        identity, "build", lambda A, k, budget, rng: hodlr.approximate(A, k, budget=budget + 2)
    )
    with pytest.raises(ValueError, match=r"methods/identity.py: .* at most 60 products"):
        catalog.once(A, identity.LABEL, 1, 60, {}, rng)


@pytest.mark.parametrize("label", ["RSVD1", *sorted(set(catalog.MODULES) - {identity.LABEL})])
def test_every_method_gains_the_order_of_points(rng, label):
    shuffle = rng.permutation(300)
    B, effort = A[shuffle][:, shuffle], 3 if label == "RSVD1" else 200
    (row,) = catalog.trials(B, lambda H: relative(H, B), label, 3, effort, 1, points=1.0 * shuffle)
    assert row["error"] < 3 * relative(hodlr.best_approximation(A, 3), A)


def test_the_rival_takes_complex_matrices(rng):
    phases = np.exp(1j * rng.random(300))
    B = phases[:, None] * A * (2 + 1j)
    assert relative(hss.reach(Spy(B), 1e-6, rng) @ np.eye(300), B) < 1.5e-6


def test_the_hermitian_rival_is_hermitian_and_needs_no_adjoint(rng):
    H = hss_hermitian.reach(spy := Spy(A), 1e-3, rng) @ np.eye(300)
    assert relative(H.T, H) < 1e-14
    assert spy.counts[1] == 0


def test_the_rival_survives_an_svd_that_does_not_converge(rng, monkeypatch):
    def failing(*_):
        raise np.linalg.LinAlgError("SVD did not converge")

    monkeypatch.setattr(np.linalg, "svd", failing)
    assert relative(hss.reach(Spy(A), 1e-6, rng) @ np.eye(300), A) < 1.5e-6
