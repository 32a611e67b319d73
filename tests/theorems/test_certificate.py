"""The two bounds that are computed afterwards, against the exact optimum and the exact error."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.linalg import norm
from scipy import integrate, optimize, special, stats

from experiments import oracle
from hodlr import bounds

SPECTRA = {
    "flat": lambda size: np.ones(size),
    "tied pairs": lambda size: 0.5 ** (np.arange(1, size + 1) // 2),
    "flat tail": lambda size: np.maximum(0.1 ** np.arange(size), 0.05),
    "decaying": lambda size: 0.3 ** np.arange(size),
}


def gaussian(rng, shape, is_complex):
    """Of unit variance."""
    if is_complex:
        return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / math.sqrt(2)
    return rng.standard_normal(shape)


def blocks(n):
    """For each level of the tree with leaves of 2, the rows and columns of its blocks."""
    return [
        [(rows, nodes[j ^ 1]) for j, rows in enumerate(nodes)]
        for nodes in oracle.partitions(n, 2)[1:]
    ]


def rebuilt(B, ranks, change):
    """B with ``change(singular values, rank)`` for the singular values of each block."""
    result = B.copy()
    for level, rank in zip(blocks(len(B)), ranks, strict=True):
        for block in level:
            U, values, Vh = np.linalg.svd(B[block])
            result[block] = U * change(values, rank) @ Vh
    return result


def truncated(B, ranks):
    return rebuilt(B, ranks, lambda values, k: np.where(np.arange(len(values)) < k, values, 0))


def swap(values, k):
    """Lowers the last value that is kept, and raises the first that is not."""
    place = np.arange(len(values))
    return np.select([place == k - 1, place == k], [-1, 1])


def error_direction(kind, B, ranks, rng):
    def draw(*shape):
        return gaussian(rng, shape, np.iscomplexobj(B))

    n = len(B)
    if kind == "rank one":
        return np.outer(draw(n), draw(n))
    if kind == "stray entry":
        return np.outer(rng.permutation(np.eye(n)[0]), rng.permutation(np.eye(n)[0]))
    if kind == "swap":
        return rebuilt(B, ranks, swap)
    if kind == "smaller tail":
        return truncated(B, ranks) - B + 0.1 * norm(truncated(B, ranks) - B) * draw(n, n) / n
    return draw(n, n)


@settings(max_examples=200)
@given(
    seed=st.integers(0, 2**32),
    ranks=st.tuples(st.integers(0, 5), st.integers(0, 5), st.integers(0, 2)),
    spectrum=st.sampled_from(list(SPECTRA)),
    kind=st.sampled_from(["swap", "rank one", "stray entry", "smaller tail", "noise"]),
    share=st.floats(1e-6, 0.99),
    is_complex=st.booleans(),
    hermitian=st.booleans(),
    moved=st.sampled_from([0, 1e-3, 0.5]),
)
def test_the_true_ratio_never_exceeds_the_bound(
    seed, ranks, spectrum, kind, share, is_complex, hermitian, moved
):
    rng = np.random.default_rng(seed)
    B = gaussian(rng, (16, 16), is_complex)
    B = rebuilt(B, ranks, lambda values, _: SPECTRA[spectrum](len(values)))
    if hermitian:
        B = np.triu(B, 1) + np.triu(B, 1).conj().T
    H = truncated(B, ranks)
    E = error_direction(kind, B, ranks, rng)
    if hermitian:
        E = E + E.conj().T
    error, perturbation = share * norm(B - H), moved * norm(B - H)
    A = B + error * E / norm(E)
    returned = H + perturbation * (H - A) / norm(H - A)

    values = [[np.linalg.svdvals(B[block]) for block in level] for level in blocks(16)]
    bound = bounds.optimality(values, ranks, error, perturbation=perturbation)
    assert norm(A - returned) / norm(A - truncated(A, ranks)) <= bound * (1 + 1e-12) < math.inf


@pytest.mark.parametrize("gap", [1, 1.02, 2, 100])
def test_a_block_nearly_attains_the_bound(gap):
    """A search over the errors of a 2 x 2 block, beside a large tail that the error misses."""
    B, H, error, rest = np.diag([gap, 1.0]), np.diag([gap, 0.0]), 0.1, 100

    def squared_ratio(direction):
        A = B + error * direction.reshape(2, 2) / norm(direction)
        return (norm(A - H) ** 2 + rest**2) / (np.linalg.svdvals(A)[1] ** 2 + rest**2)

    worst = optimize.minimize(lambda x: rest**2 * (1 - squared_ratio(x)), [-1, 0.5, 0.4, 1]).x
    bound = bounds.optimality([[[gap, 1], [1e9, rest]]], 1, error)
    assert 0.99 < (squared_ratio(worst) - 1) / (bound**2 - 1) <= 1 + 1e-8


TRIALS = 20_000
FEWEST, MOST = stats.binom.interval(1 - 1e-6, TRIALS, 0.2)  # rates of 0.186 and 0.214


def misses(E, probes, factor, is_complex, rng):
    """How many of the trials bound the norm of E falsely."""
    G = gaussian(rng, (TRIALS, E.shape[1], probes), is_complex)
    return np.count_nonzero(norm(E) > factor * norm(E @ G, axis=(1, 2)) / math.sqrt(probes))


@pytest.mark.parametrize("probes", [1, 8])
@pytest.mark.parametrize(("is_complex", "freedom"), [(False, 1), (True, 2)])
def test_an_error_of_rank_one_uses_up_the_risk(probes, is_complex, freedom, rng):
    E = np.outer(gaussian(rng, 3, True), gaussian(rng, 3, is_complex))
    factor = bounds.probe_factor(freedom * probes, 0.2)
    assert FEWEST <= misses(E, probes, factor, is_complex, rng) <= MOST
    assert misses(E, probes, 1, is_complex, rng) > MOST


@pytest.mark.parametrize("values", [[1, 0.03, 0], [1, 0.3, 0.1], [1, 1, 0], [1, 1, 1]])
@pytest.mark.parametrize(("is_complex", "freedom"), [(False, 1), (True, 2)])
def test_no_other_error_is_missed_more_often(values, is_complex, freedom, rng):
    E = np.diag(values) @ np.linalg.qr(gaussian(rng, (3, 3), True)).Q
    assert misses(E, 2, bounds.probe_factor(freedom * 2, 0.2), is_complex, rng) <= MOST


@pytest.mark.parametrize("probes", [1, 3])
@pytest.mark.parametrize("is_complex", [False, True])
def test_the_bound_by_the_largest_probe_is_attained_at_rank_one_and_holds_for_others(
    probes, is_complex, rng
):
    factor = bounds.largest_probe_factor(probes, 0.2, complex_probes=is_complex)

    def false(E):
        G = gaussian(rng, (TRIALS, 3, probes), is_complex)
        return np.count_nonzero(norm(E) > factor * norm(E @ G, axis=1).max(axis=1))

    assert FEWEST <= false(np.outer(gaussian(rng, 3, True), gaussian(rng, 3, is_complex))) <= MOST
    for values in [1, 0.3, 0.1], [1, 1, 0], [1, 1, 1]:
        assert false(np.diag(values) @ np.linalg.qr(gaussian(rng, (3, 3), True)).Q) <= MOST


def test_the_factor_on_the_largest_probe_is_never_below_one():
    assert bounds.largest_probe_factor(10**20, 0.5) == bounds.largest_probe_factor(21, 5e-4) == 1


@pytest.mark.parametrize("probes", [1, 2, 16])
@pytest.mark.parametrize("failure", [1e-6, 0.2, 0.5, 0.9])
def test_the_risk_falls_as_a_second_singular_value_grows(probes, failure):
    """By quadrature, which reaches risks that trials cannot."""
    shape = probes / 2
    limit = shape / bounds.probe_factor(probes, failure) ** 2

    def risk(weight):
        """The sum of two gamma variables is independent of the first one's share in it."""

        def given_share(quantile):
            share = special.betaincinv(shape, shape, quantile)
            return special.gammainc(2 * shape, limit / (weight + (1 - 2 * weight) * share))

        return integrate.quad(given_share, 0, 1, epsabs=0, epsrel=1e-4, limit=200)[0]

    risks = [failure, *(risk(weight) for weight in (0.02, 0.1, 0.3, 0.5))]
    assert risks == sorted(risks, reverse=True)
