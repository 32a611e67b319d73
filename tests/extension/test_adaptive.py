"""The adaptive loop, by ceilings on its products and its errors, and by why it stops."""

import re

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator

import hodlr
from experiments.problems import catalog
from tests.helpers import Spy, minimum, noisy, random, relative, set_memory, smooth

B = smooth(400)
TARGETS = [dict(rtol=1e-6), dict(rtol=1e-6, failure=1e-6), dict(rank=3, within=1.01)]


@pytest.mark.parametrize(
    ("name", "rtol", "ceiling"),
    [
        ("kernel", 1e-2, 100),
        ("double_layer", 1e-6, 145),
        ("sphere", 1e-2, 92),
        ("diffusion", 1e-2, 65),
        ("noisy", 3e-2, 160),
    ],
)
def test_a_tolerance_takes_few_products_and_is_not_overshot(rng, name, rtol, ceiling):
    """Each ceiling is over a fifth above the mean of a run, whose deviation is under a tenth."""
    n = 1024 if name == "diffusion" else 512
    A = catalog.matrix(name, n, 2)
    how = dict(rtol=rtol, hermitian=name in catalog.SYMMETRIC, points=catalog.points(name, n))
    results = [hodlr.approximate(A, **how, rng=rng) for _ in range(3)]
    assert np.mean([H.report.products for H in results]) < ceiling
    assert 0.25 * rtol < np.median([relative(H, A) for H in results])
    assert max(relative(H, A) for H in results) < rtol


@pytest.mark.parametrize("how", [*TARGETS, dict(rank=3, budget=50), dict(rank=9, rtol=1e-3)])
def test_no_decision_depends_on_the_units_of_a(rng, how):
    seed = rng.integers(2**63)
    H, G = (hodlr.approximate(x * B, **how, rng=seed) for x in (4.0**-20, 4.0**20))
    assert (H.ranks, H.report.products) == (G.ranks, G.report.products)
    assert G.report.error_bound / H.report.error_bound == pytest.approx(4.0**40)


@pytest.mark.parametrize("how", TARGETS)
def test_products_come_in_few_rounds(rng, how):
    assert hodlr.approximate(B, **how, hermitian=True, rng=rng).report.rounds <= 12


@pytest.mark.parametrize("how", TARGETS)
def test_a_budget_is_never_exceeded_and_is_named_if_it_falls_short(rng, how, recwarn):
    least = minimum(B, **how)
    for budget in range(least, least + 70, 7):
        H = hodlr.approximate(A := Spy(B), **how, budget=budget, rng=rng)
        assert sum(A.counts) == H.report.products <= budget
        if not H.report.converged:
            assert f"because of budget={budget}" in str(recwarn.pop(hodlr.AccuracyWarning).message)
            # Another round takes the last probes into both sketches, and draws as many again.
            probes = 2 + (16 if "failure" in how else 8)
            assert H.report.products > budget - 2 * probes
    assert not recwarn.list


@pytest.mark.parametrize(("hermitian", "budget"), [(True, 64), (False, 72)])
def test_what_is_left_of_a_budget_reads_the_matrix_if_it_can(rng, hermitian, budget):
    A = random(rng, (40, 40)) if not hermitian else np.cov(random(rng, (64, 99)))
    H = hodlr.approximate(A, rtol=1e-9, hermitian=hermitian, budget=budget, rng=rng)
    assert (H.report.method, relative(H, A) < 1e-9) == ("dense", True)


@pytest.mark.parametrize("hermitian", [False, True])
def test_a_tiny_matrix_is_read_without_the_adjoint(rng, hermitian):
    H = hodlr.approximate(A := Spy(smooth(5)), rtol=1e-9, hermitian=hermitian, rng=rng)
    assert (H.report.method, A.counts) == ("dense", (5 + 4, 0))


def test_a_matrix_that_was_read_is_truncated_to_nearly_the_tolerance(rng):
    A = random(rng, (100, 100))
    H = hodlr.approximate(A, rtol=0.3, rng=rng)
    assert (H.report.method, 0.8 * 0.3 < relative(H, A) < 0.3) == ("dense", True)


def test_a_rank_that_is_clearly_too_low_is_found_out_early(rng):
    with pytest.warns(hodlr.AccuracyWarning, match=r"because of rank=2;"):
        H = hodlr.approximate(B, 2, rtol=1e-10, hermitian=True, rng=rng)
    assert H.report.products < 50
    assert relative(H, B) < 1.05 * relative(hodlr.best_approximation(B, 2), B)


def test_a_rank_that_is_just_enough_is_not_blamed(rng):
    rtol = 1.1 * relative(hodlr.best_approximation(B, 2), B)
    H = hodlr.approximate(B, 2, rtol=rtol, hermitian=True, rng=rng)
    assert (H.report.converged, relative(H, B) < rtol, H.report.products < 70) == (True,) * 3


def test_at_a_low_rank_the_sketch_stops_growing_though_the_error_does_not_fall(rng):
    with pytest.warns(hodlr.AccuracyWarning, match="rank=1"):
        H = hodlr.approximate(random(rng, (1200, 1200)), 1, rtol=0.1, estimator="nested", rng=rng)
    assert H.report.products < 450


def test_a_floor_above_the_tolerance_is_named_beside_another_cause(rng):
    with pytest.warns(hodlr.AccuracyWarning, match="rank=1, and of .*not repeatable.*floor"):
        hodlr.approximate(noisy(B, 1e-6, rng), 1, rtol=1e-9, rng=rng)


def test_the_floor_is_stated_once_and_no_rank_is_spent_on_noise(rng):
    with pytest.warns(hodlr.AccuracyWarning) as caught:
        H = hodlr.approximate(noisy(B, 1e-4, rng), rtol=1e-9, rng=rng)
    (stated,) = re.findall(r"floor .*? about (\S+);", str(caught[0].message))
    assert 0.5 < float(stated) / 1e-4 < 2
    assert H.nbytes < 2 * hodlr.approximate(B, rtol=1e-4, rng=rng).nbytes


@pytest.mark.parametrize("how", TARGETS[:2])
@pytest.mark.parametrize(("spare", "cause"), [(2, "products are linear"), (3, "not repeatable")])
def test_noise_is_looked_into_only_with_products_to_spare(rng, how, spare, cause):
    budget = minimum(B, **how) + spare
    with pytest.warns(hodlr.AccuracyWarning, match=cause):
        H = hodlr.approximate(noisy(B, 1e-3, rng), **how, budget=budget, rng=rng)
    assert H.report.products <= budget


def test_round_off_is_blamed_if_even_reading_misses_the_tolerance(rng):
    A = random(rng, (16, 16), np.float32)
    rough = LinearOperator(A.shape, lambda x: (A @ x + 100) - 100, A.T.dot, dtype=A.dtype)
    with pytest.warns(hodlr.AccuracyWarning, match="because of round-off"):
        hodlr.approximate(rough, rtol=1e-6, failure=1e-9, rng=rng)


def test_what_cannot_be_read_ends_at_the_size_of_a(rng, monkeypatch):
    A = np.cov(random(rng, (64, 99)))
    set_memory(monkeypatch, 9 * 64 * 64)
    monkeypatch.setattr("hodlr.extension.stops.can_read", lambda samples: False)
    with pytest.warns(hodlr.AccuracyWarning, match="the size of A"):
        hodlr.approximate(A, rtol=1e-9, hermitian=True, estimator="window", rng=rng)


def test_supplied_products_are_all_used(rng):
    X, errors = random(rng, (400, 44)), []
    for columns in (24, 44):
        with pytest.warns(hodlr.AccuracyWarning, match="too few vectors"):
            H = hodlr.from_products(X[:, :columns], B @ X[:, :columns], rtol=2e-15, hermitian=True)
        errors.append(relative(H, B))
    assert errors[1] < errors[0] / 30


@pytest.mark.filterwarnings("ignore::hodlr.AccuracyWarning")
@pytest.mark.parametrize("build", [hodlr.approximate, hodlr.surrogate, hodlr.approximate_inverse])
@pytest.mark.parametrize("scale", [1e-150, 1, 1e150])
@pytest.mark.parametrize("tol", [1e-300, 1e10, 1e200, 1.7e308])
def test_extreme_tolerances(rng, build, scale, tol):
    inverse, A = build is hodlr.approximate_inverse, scale * smooth(70)
    how = {"tol": max(tol, 2e-15)} if inverse else {"atol": tol}
    H = build(A, **how, rng=rng)
    error = np.linalg.norm(np.eye(70) - H @ A) if inverse else relative(H, A) * 20 * scale
    assert H.report.converged == (tol > (1 if inverse else scale))
    assert error < max(tol, 1e-9 * (1 if inverse else scale))


@pytest.mark.parametrize("how", [dict(within=1.7e308), dict(rtol=0.5, budget=10**400)])
def test_other_extreme_goals(rng, how):
    assert hodlr.approximate(B, 3, **how, rng=rng).report.converged


def test_a_warning_states_the_relative_error(rng):
    with pytest.warns(hodlr.AccuracyWarning, match=r"rank=1;.* after \d+ products") as caught:
        H = hodlr.approximate(A := 3 * random(rng, (8, 8)), 1, rtol=1e-6, rng=rng)
    stated = float(re.search(r"error is (\S+)", str(caught[0].message))[1])
    assert stated == pytest.approx(relative(H, A), rel=0.01)
