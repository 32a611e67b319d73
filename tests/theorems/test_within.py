"""What `approximate` and `from_products` prove, against the exact error and the exact optimum.

Every call may be wrong with the probability `failure`. That is 1e-6 here, except where the misses
are counted.
"""

import math
import warnings

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from numpy.linalg import norm
from scipy.stats import binom

import hodlr
from experiments import oracle
from experiments.problems.base import operator

FAILURE, LEAF_SIZE = 1e-6, 8
DTYPES = [np.float64, np.complex128, np.float32, np.complex64]


def examples(count):
    """A failure is not shrunk, which would take minutes."""
    return settings(max_examples=count, phases=[Phase.generate])


def gaussian(rng, shape, dtype):
    real, imaginary = rng.standard_normal((2, *shape))
    return (real + 1j * imaginary) / math.sqrt(2) if np.dtype(dtype).kind == "c" else real


def hostile(kind, n, dtype, hermitian, rng):
    """Every block has up to six singular values that a sketch can find, and `kind` spoils that."""
    U, V = gaussian(rng, (2, n, 6), dtype)
    A = np.triu(U * 0.4 ** np.arange(6) @ V.conj().T) / n
    if kind == "ties":  # four interleaved copies of one matrix, so each value comes four times
        A = np.kron(np.tri(n), np.eye(4))[:n, :n] / n
    elif kind == "rank one":
        A += 1e-3 * np.outer(*gaussian(rng, (2, n), dtype)) / n
    elif kind == "stray entry":
        A[rng.integers(n // 2), -1 - rng.integers(n // 2)] += 1
    elif kind == "faint flat tail":
        A += 1e-5 * gaussian(rng, (n, n), dtype) / n
    elif kind == "flat tail":
        A += gaussian(rng, (n, n), dtype) / n
    return (A + A.conj().T if hermitian else A).astype(dtype)


@st.composite
def problems(draw):
    kinds = ["ties", "rank one", "stray entry", "faint flat tail", "flat tail"]
    kind, n = draw(st.sampled_from(kinds)), draw(st.sampled_from([160, 203]))
    dtype, hermitian = draw(st.sampled_from(DTYPES)), draw(st.booleans())
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    options = {"rank": draw(st.integers(1, 3)), "hermitian": hermitian, "rng": rng}
    return hostile(kind, n, dtype, hermitian, rng), {**options, "leaf_size": LEAF_SIZE}


def true_ratio(A, H, rank):
    """It checks both of the report's bounds on the way."""
    A = A.astype(np.result_type(A, float))
    error = norm(A - H @ np.eye(len(A)))
    ratio = error / norm(A - oracle.optimum(A, rank, LEAF_SIZE))
    assert error <= H.report.error_bound < math.inf
    assert ratio <= H.report.optimality * (1 + 1e-12)
    return ratio


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hodlr.AccuracyWarning)
        return function(*arguments, **options)


@examples(20)
@given(problems(), st.sampled_from([1.01, 1.1, 2]))
def test_the_ratio_that_was_asked_for_is_proved_and_true(problem, within):
    A, options = problem
    H = hodlr.approximate(A, within=within, failure=FAILURE, **options)
    true_ratio(A, H, options["rank"])
    assert H.report.converged
    assert H.report.optimality <= within


@examples(12)
@given(problems(), st.sampled_from([None, 1.1]), st.sampled_from([60, 100, 160]))
def test_the_bounds_are_true_whatever_the_budget(problem, within, budget):
    A, options = problem
    H = quietly(hodlr.approximate, A, within=within, budget=budget, failure=FAILURE, **options)
    true_ratio(A, H, options["rank"])
    assert within is None or H.report.converged == (H.report.optimality <= within)


@examples(12)
@given(problems(), st.sampled_from([30, 60]), st.booleans())
def test_the_bounds_are_true_for_supplied_products(problem, columns, real_vectors):
    A, options = problem
    X, W = gaussian(options["rng"], (2, len(A), columns), float if real_vectors else A.dtype)
    products = X, (A @ X).astype(A.dtype), W, (A.conj().T @ W).astype(A.dtype)
    true_ratio(
        A, quietly(hodlr.from_products, *products, failure=FAILURE, **options), options["rank"]
    )


@pytest.mark.parametrize("kind", ["ties", "rank one", "stray entry", "faint flat tail"])
@pytest.mark.parametrize("dtype", [np.float32, np.complex128])
def test_the_proof_needs_no_reading_and_rejects_the_trivial_answer(kind, dtype, rng):
    """So the properties above do not hold merely because the optimum was computed."""
    A = hostile(kind, 256, dtype, True, rng)
    options = {"hermitian": True, "leaf_size": LEAF_SIZE, "failure": FAILURE, "rng": rng}
    H = hodlr.approximate(A, 3, within=1.1, **options)
    assert H.report.method != "dense"
    assert true_ratio(A, H, 3) <= 1.1
    assert norm(A - np.trace(A) / len(A) * np.eye(len(A))) > H.report.error_bound


@examples(12)
@given(problems(), st.sampled_from([0.3, 1e-3]))
def test_a_tolerance_is_proved_and_true(problem, rtol):
    A, options = problem
    H = hodlr.approximate(A, rtol=rtol, failure=FAILURE, **{**options, "rank": None})
    assert norm(A - H @ np.eye(len(A))) <= H.report.error_bound <= rtol * norm(A)


def asked_of(A, seed, **options):
    """The result, and the vectors that A was multiplied by."""
    queries = []

    def product(X):
        queries.append(X.copy())
        return A @ X

    H = hodlr.approximate(operator(len(A), product, product), 1, rng=seed, **options)
    return H, np.hstack(queries)


def test_an_error_that_only_the_probes_can_see_is_missed_as_often_as_allowed(rng):
    """It has rank one, and is orthogonal to the sketch, so the estimate is the rest of A."""
    n, trials, probes = 64, 150, 4
    A = np.minimum.outer(np.arange(1.0, n + 1), np.arange(1.0, n + 1))
    options = {"hermitian": True, "leaf_size": 16, "estimator": "nested", "failure": 0.2}
    misses = {"approximate": 0, "from_products": 0, "estimate": 0}
    for seed in rng.integers(2**63, size=trials):
        _, X = asked_of(A, seed, budget=40, **options)
        hidden = np.linalg.qr(X[:, :-probes], mode="complete").Q[:, -1]
        spoilt = A + np.outer(hidden, hidden)
        H, _ = asked_of(spoilt, seed, budget=40, **options)
        supplied = hodlr.from_products(X, spoilt @ X, rank=1, rng=seed, **options)
        assert [norm(spoilt - x.toarray()) for x in (H, supplied)] == pytest.approx([1, 1])
        bounds = H.report.error_bound, supplied.report.error_bound, H.report.estimated_error
        for name, bound in zip(misses, bounds, strict=True):
            if bound < 1:
                misses[name] += 1
    fewest, most = binom.interval(1 - 1e-4, trials, 0.2)  # 13 and 50
    assert fewest <= misses["approximate"] <= most
    assert misses["from_products"] <= most
    assert misses["estimate"] > most  # which has no safety factor
