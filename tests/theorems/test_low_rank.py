"""The results about one block. Tolerances are those of `Measurement.holds`: 4 standard errors."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments.theory.checks import low_rank

SPECTRA = st.lists(st.just(0.0) | st.floats(1e-6, 1), min_size=1, max_size=6)
SIZES = st.just(0.0) | st.floats(1e-8, 10)


@settings(max_examples=300)
@given(
    SPECTRA,
    st.integers(0, 8),
    st.integers(0, 8),
    st.integers(1, 6),
    st.integers(0, 4),
    SIZES,
    SIZES,
    st.integers(0, 99),
)
def test_rsvd_perturbation_for_any_perturbation(
    values, taller, wider, rank, extra, first, second, seed
):
    rng, rank = np.random.default_rng(seed), min(rank, len(values))
    rows, columns, s = len(values) + taller, len(values) + wider, rank + extra
    B = low_rank.with_spectrum(np.array(values), rows, columns, rng)
    E1, E2 = (
        first * rng.standard_normal((rows, s)),
        second * rng.standard_normal((min(rows, s), columns)),
    )
    error, bound = low_rank.perturbed_rsvd(B, rng.standard_normal((columns, s)), E1, E2, rank)
    assert error <= bound * (1 + 1e-10) + 1e-12


def test_rsvd_perturbation_is_nearly_reached_by_optimized_perturbations(rng):
    ratios = []
    for _ in range(6):
        B = low_rank.with_spectrum(np.array([1, 0.1, 0.01]), 4, 3, rng)
        ratios.append(np.divide(*low_rank.tightest(B, rng.standard_normal((3, 2)), 0.1, 1, rng)))
    assert 0.7 < max(ratios) <= 1 + 1e-10


def test_the_factor_2_on_the_left_noise_cannot_be_1():
    """Noise of 0.71 makes the wrong direction win the truncation."""
    B, E2 = np.diag([1.0, 0]), np.diag([-0.501, 0.501])
    error, bound = low_rank.perturbed_rsvd(B, np.eye(2), np.zeros((2, 2)), E2, 1)
    assert np.linalg.norm(E2) < error <= bound


@pytest.mark.parametrize(
    ("check", "cases"),
    [
        (low_rank.gaussian_expectation, 3),
        (low_rank.right_factor, 2),
        (low_rank.nystrom_perturbation, 4),
    ],
)
def test_expectations(rng, check, cases):
    assert [m.holds for m in check(3000, rng)] == [True] * cases
