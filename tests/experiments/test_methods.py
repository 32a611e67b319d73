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


def test_the_rival_meets_its_tolerance_on_its_ladder(rng):
    H = hss.within(spy := Spy(A), 1e-8, rng)
    assert relative(H @ np.eye(300), A) < 1.5e-8
    assert spy.counts in [(columns + 8, columns) for columns in (46, 51, 57, 63)]


@pytest.mark.parametrize("label", [hss.LABEL, hss_hermitian.LABEL])
def test_one_run_of_the_rival_serves_every_tolerance_as_separate_runs_would(label):
    def run(rtols):
        results = catalog.to_tolerances(Spy(A), label, rtols, lambda _: np.random.default_rng(0))
        return {rtol: (products, relative(H @ np.eye(300), A)) for rtol, H, products in results}

    together = run([1e-8, 1e-3, 0.9e-3])
    assert together == run([1e-8]) | run([1e-3]) | run([0.9e-3])
    assert all(error < 1.5 * rtol for rtol, (_, error) in together.items())
    assert together[1e-3][0] < together[1e-8][0]


def test_a_method_that_overspends_is_named(rng, monkeypatch):
    monkeypatch.setattr(
        identity, "build", lambda A, k, budget, rng: hodlr.approximate(A, k, budget=budget + 2)
    )
    with pytest.raises(ValueError, match=r"methods/identity.py: .* at most 60 products"):
        catalog.once(A, identity.LABEL, 1, 60, {}, rng)
