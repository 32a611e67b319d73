"""`within`, `failure` and the report's bounds. tests/theorems holds them to the exact optimum."""

import re
import warnings

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator
from scipy.spatial.distance import cdist

import hodlr
from experiments.problems import catalog
from hodlr.extension import certificate
from hodlr.extension.estimators.base import Abandoned
from hodlr.extension.samples import Samples
from hodlr.extension.targets import Tolerance
from tests.helpers import Spy, exactly_hodlr, minimum, noisy, random, relative, smooth, spy

N = 400
B = smooth(N)
OPTIMUM = np.linalg.norm(B - hodlr.best_approximation(B, 3).toarray())


def error(H, A=B):
    return np.linalg.norm(A - H.toarray())


@pytest.mark.parametrize("within", [1.5, 1.01, 1.0001])
def test_a_ratio_is_proved_from_few_products(rng, within):
    H = hodlr.approximate(A := Spy(B), 3, within=within, hermitian=True, rng=rng)
    assert 1 <= error(H) / OPTIMUM <= H.report.optimality <= within
    assert error(H) <= H.report.error_bound < 2 * error(H)
    assert H.report.products == sum(A.counts) < 75
    assert (H.rank, H.report.converged) == (3, True)


def test_a_flat_tail_is_read(rng):
    A = random(rng, (200, 200))
    H = hodlr.approximate(A, 2, within=1.1, rng=rng)
    assert (H.report.method, H.report.converged) == ("dense", True)
    assert (H.report.products < 1.4 * 200, H.report.optimality < 1 + 1e-9) == (True, True)
    assert relative(H, hodlr.best_approximation(A, 2).toarray()) < 1e-10


@pytest.mark.parametrize(("dtype", "limit"), [(float, 3e-13), (np.float32, 2e-5)])
@pytest.mark.parametrize("n", [30, 300])
def test_an_exact_matrix_ends_at_round_off(rng, dtype, limit, n):
    A = (np.tri(n) if n > 100 else exactly_hodlr(rng, n, 1)).astype(dtype)
    H = hodlr.approximate(A, 1, within=1.1, rng=rng)
    assert error(H, A) <= H.report.error_bound < limit * np.linalg.norm(A)
    assert (H.report.converged, H.report.optimality, H.report.products < 80) == (True, np.inf, True)


ONE_ENTRY = np.diag(np.arange(N) == 7)
NEAR_ROUND_OFF = {
    "single precision": (B.astype(np.float32), 8),
    "a high rank": (B, 20),
    "a large diagonal": (B + 1e12 * np.eye(N), 4),
    "a large entry": (B + 1e15 * ONE_ENTRY, 4),
    "an entry that hides all others": (B + 1e20 * ONE_ENTRY, 4),
    "a column that does": (B + 1e20 * ONE_ENTRY.diagonal(), 4),
    "a row that does": (B + 1e20 * ONE_ENTRY.diagonal()[:, None], 4),
}


@pytest.mark.parametrize(("A", "rank"), NEAR_ROUND_OFF.values(), ids=NEAR_ROUND_OFF)
def test_a_ratio_that_is_lost_in_round_off_warns(rng, A, rank):
    with pytest.warns(hodlr.AccuracyWarning, match="lower the rank.*equilibrate=True.*budget=n"):
        H = hodlr.approximate(A, rank, within=1.1, rng=rng)
    assert (H.report.converged, H.report.products < N) == (False, True)


def test_an_estimator_that_is_catching_up_does_not_keep_a_lost_call_going(rng, monkeypatch):
    """Its error falls fast, but the best one is stuck a little above the floor."""

    def far_behind(sketches, *others):
        return Abandoned(1e40 / sketches[0].columns ** 10)

    monkeypatch.setattr("hodlr.extension.estimators.nested.nested", far_behind)
    monkeypatch.setattr("hodlr.extension.judge.Judge.above_floor", 0.1)
    with pytest.warns(hodlr.AccuracyWarning, match="not repeatable.*floor"):
        H = hodlr.approximate(noisy(B, 1e-4, rng), 8, within=1.1, hermitian=True, rng=rng)
    assert H.report.products < N / 3


def test_the_remedies_for_a_lost_ratio_work(rng):
    A = B.astype(np.float32)
    assert hodlr.approximate(A, 5, within=1.1, rng=rng).report.optimality <= 1.1
    assert hodlr.approximate(B, 8, within=1.1, rng=rng).report.optimality <= 1.1
    optimum = error(hodlr.best_approximation(A.astype(float), 8), A)
    assert error(hodlr.approximate(A, 8, budget=N, rng=rng), A.astype(float)) < 1.1 * optimum
    H = hodlr.approximate(B + 1e15 * ONE_ENTRY, 4, within=1.1, equilibrate=True, rng=rng)
    assert H.report.optimality <= 1.1


@pytest.mark.parametrize("extra", [0, 12, 18])
def test_a_budget_warns_with_the_ratio_that_was_proved(rng, extra):
    how = dict(within=1 + 1e-10, hermitian=True)
    budget = minimum(B, 3, **how) + extra
    with pytest.warns(hodlr.AccuracyWarning, match=f"budget={budget}; .* is proved") as caught:
        H = hodlr.approximate(B, 3, **how, budget=budget, rng=rng)
    assert (H.report.converged, H.report.products <= budget) == (False, True)
    assert error(H) / OPTIMUM <= H.report.optimality
    stated = re.search(r"a ratio of (\S+)|no ratio", str(caught[0].message))[1]
    assert float(stated or "inf") == pytest.approx(H.report.optimality, rel=1e-3)


def test_too_little_memory_warns(rng, monkeypatch):
    monkeypatch.setattr("hodlr._core.checks.memory_limit", lambda: 8 * 8 * 512 * 30)
    with pytest.warns(hodlr.AccuracyWarning, match="memory"):
        hodlr.approximate(random(rng, (N, N)), 4, within=1.1, rng=rng)


@pytest.mark.parametrize("options", [dict(rank=8, within=1.1), dict(rtol=1e-6)])
def test_nothing_is_proved_below_the_floor_of_an_inexact_operator(rng, options):
    A = LinearOperator(B.shape, lambda v: B @ v + 1e-4 * random(rng, v.shape), dtype=float)
    with pytest.warns(hodlr.AccuracyWarning, match="not repeatable.*floor"):
        H = hodlr.approximate(A, **options, hermitian=True, rng=rng)
    assert (H.report.optimality, H.report.products < 100) == (np.inf, True)
    assert H.report.error_bound > max(error(H), 1e-4 * N**0.5)


@pytest.mark.parametrize("n", [20, N])
def test_an_asymmetry_that_matters_is_refused(rng, n):
    A = smooth(n) + 1e-3 * np.linalg.norm(smooth(n)) / n * random(rng, (n, n))
    for _ in range(5):  # the estimate's own error, which the skew part causes, must not excuse it
        with pytest.raises(ValueError, match="not Hermitian"):
            hodlr.approximate(A, 6, within=1.1, hermitian=True, rng=rng)


@pytest.mark.parametrize("n", [20, N])
@pytest.mark.parametrize("tolerance", [dict(rtol=1e-4), dict(atol=1e-2)])
def test_a_tolerance_is_proved_at_a_low_risk_too(rng, tolerance, n):
    A = smooth(n)
    allowed = tolerance.get("atol", 1e-4 * np.linalg.norm(A))
    H = hodlr.approximate(A, **tolerance, failure=1e-6, hermitian=True, rng=rng)
    assert error(H, A) <= H.report.error_bound <= allowed
    assert (H.report.converged, H.report.products < 85) == (True, True)


def test_from_products_proves_a_tolerance_or_says_that_it_cannot(rng):
    X, how = random(rng, (N, 60)), dict(hermitian=True, rng=rng)
    H = hodlr.from_products(X, B @ X, rtol=1e-4, **how)
    assert error(H) <= H.report.error_bound <= 1e-4 * np.linalg.norm(B)
    with pytest.warns(hodlr.AccuracyWarning, match="too few vectors"):
        hodlr.from_products(X, B @ X, rtol=1e-14, **how)


@pytest.mark.parametrize("kind", ["Gaussian", "complex", "signs", "orthogonal", "recurring"])
def test_only_independent_vectors_prove_anything(rng, kind):
    X, W = random(rng, (2, N, 70), complex if kind == "complex" else float)
    X = {"signs": np.sign(X), "orthogonal": np.linalg.qr(X).Q}.get(kind, X)
    W = np.hstack([W[:, :39], X[:, 40:41]]) if kind == "recurring" else W
    report = hodlr.from_products(X, B @ X, W, B @ W, rank=3, failure=0.3, rng=rng).report
    if kind in ("Gaussian", "complex", "signs"):
        assert (report.optimality < 1.01, report.error_bound < 1.01 * OPTIMUM) == (True, True)
    else:
        assert report.optimality == report.error_bound == np.inf


@pytest.mark.parametrize("options", [dict(rank=3), dict(rtol=1e-4), dict(rank=3, within=1.01)])
def test_the_tests_of_a_call_share_its_risk_and_no_probe_has_shaped_what_it_bounds(
    rng, monkeypatch, options
):
    """The first tests are made to fail."""
    shaping, tests, sketches = [], [], Samples.sketches

    def recording(samples, width, *more):
        shaping.append(samples.forward.vectors[:, : width + samples.steering_probes])
        return sketches(samples, width, *more)

    def prove(samples, B, probes, floor, risk):
        seen = np.hstack(shaping)[0, : -4 if options == dict(rank=3) else None]
        earlier = [vectors[0] for other, vectors, _ in tests if other is not B]
        assert not np.isin(probes.vectors[0], np.concatenate([seen, *earlier])).any()
        tests.append((B, probes.vectors, risk))
        proof = certificate.prove(samples, B, probes, floor, risk)
        return proof._replace(bound=np.inf) if len(tests) < 5 else proof

    monkeypatch.setattr(Samples, "sketches", recording)
    for module in ("judge", "fixed"):
        monkeypatch.setattr(f"hodlr.extension.{module}.prove", prove)
    hodlr.approximate(B, **options, hermitian=True, rng=rng)
    assert len(tests) >= 5 or options == dict(rank=3)
    assert 5e-4 < sum(risk for _, _, risk in tests) <= 1e-3


@pytest.mark.parametrize("options", [dict(rtol=1e-4), dict(rank=3, within=1.01)])
def test_a_proofs_probes_are_drawn_after_the_last_estimate(rng, options):
    seen = []
    H = hodlr.approximate(B, **options, hermitian=True, rng=rng, callback=seen.append)
    first = next(state for state in seen if state.estimated_error == seen[-1].estimated_error)
    assert H.report.products - first.products >= 4


def test_an_error_far_below_the_tolerance_takes_the_fewest_probes(rng):
    assert hodlr.approximate(np.tri(N), rtol=1e-3, rng=rng).report.products == 2 * 8 + 2 + 4


@pytest.mark.parametrize("build", [hodlr.approximate, hodlr.surrogate])
@pytest.mark.parametrize("shift", [0, 1e4])
def test_one_seed_may_serve_for_a_and_then_for_what_was_missed(rng, build, shift):
    """With the first call's vectors, the bound would be false. A shift hides that from signs."""
    points, eye = rng.random((N, 2)), shift * np.eye(N)
    A = np.exp(-4 * cdist(points, points) ** 2) + eye
    how = dict(hermitian=True, points=points, rng=rng.integers(99))
    missed = A - hodlr.surrogate(first := Spy(A), atol=0.01, **how).toarray()
    atol = np.linalg.norm(missed) / 2
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hodlr.AccuracyWarning)
        H = build(second := Spy(missed + eye), atol=atol, budget=50, **how)
    assert error(H, missed + eye) < H.report.error_bound
    assert not np.isin(second.queries[0][0, -4:], first.queries[0][0]).any()


@pytest.mark.parametrize("factor", [1, 1 + 1e-14, 3e7])
def test_a_seeded_call_repeats_whatever_the_scale_and_round_off(rng, factor):
    how = dict(rtol=1e-4, rng=rng.integers(99))
    hodlr.approximate(first := Spy(B), **how)
    hodlr.approximate(second := Spy(B * factor), **how)
    assert np.array_equal(first.queries[0][:, :20], second.queries[0][:, :20])


def test_the_risks_of_any_number_of_tests_add_up_to_the_failure():
    assert 0.0099 < sum(certificate.share_of_risk(0.01, test) for test in range(1, 999)) < 0.01


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (dict(within=1.1), "give rank"),
        (dict(rank=1, within=1.1, rtol=0.1), "no tolerance"),
        (dict(rank=1, within=1.1, atol=0.1), "no tolerance"),
        (dict(rank=1, within=1), "within must be above 1"),
        (dict(rank=1, within=np.inf), "within must be"),
        (dict(rank=1, within="2"), "within must be a number"),
        (dict(rank=1, failure=0), "failure must be"),
        (dict(rank=1, failure=1), "failure must be"),
    ],
)
def test_bad_arguments_cost_no_product(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        hodlr.approximate(A := Spy(B), **options)
    assert A.counts == (0, 0)


@pytest.mark.parametrize("estimator", ["window", "nested"])
@pytest.mark.parametrize("case", range(4))
def test_the_distance_in_a_proof_is_exact(rng, monkeypatch, estimator, case):
    """It is not if bases leak into padded rows, as they may where the nodes' ranks differ."""
    n, hermitian, excesses = int(rng.integers(200, 400)), bool(case % 2), []

    def is_met(target, result, *others):
        distance = np.linalg.norm(result.B.product(np.eye(n)) - result.H.product(np.eye(n)))
        excesses.append(abs(distance - result.distance) - result.rounding)
        return met(target, result, *others)

    met = Tolerance.is_met
    monkeypatch.setattr(Tolerance, "is_met", is_met)
    x = np.sort(rng.random(n)) ** 4
    A = np.exp(-(((x - x[:, None]) / 0.1) ** 2)) if case < 2 else np.exp(-abs(x - x[:, None]))
    A *= np.outer(*[rng.random(n) < 0.8] * 2)
    rtol = 10 ** -rng.uniform(2, 12)
    hodlr.approximate(A, rtol=rtol, failure=0.01, hermitian=hermitian, estimator=estimator, rng=rng)
    assert max(excesses) <= 0


def test_a_proof_is_tried_only_when_it_is_likely_to_pass(rng, monkeypatch):
    tries = spy(monkeypatch, hodlr.extension.judge, "prove")
    A, points = catalog.matrix("sphere", N, 1), catalog.points("sphere", N)
    for _ in range(4):
        hodlr.approximate(A, rtol=1e-2, hermitian=True, points=points, rng=rng)
    assert len(tries) <= 8
