from fractions import Fraction

import pytest

from hodlr import bounds


def meets(k, beta, constant, s_right, t_right, s_left, t_left):
    limit, right = Fraction(str(beta)) / constant, Fraction(k, s_right - k - 1)
    left = Fraction(1, t_left) if s_left is None else Fraction(s_right, s_left - s_right - 1)
    return right <= limit and right / t_right <= limit**2 and left <= limit**2


@pytest.mark.parametrize(
    ("sizes", "constant"), [(bounds.nystrom_sizes, 30), (bounds.rsvd_sizes, 10)]
)
@pytest.mark.parametrize("t_right", [None, 1, 7])
@pytest.mark.parametrize(("k", "beta"), [(1, 0.9), (3, 0.1), (10, 0.05), (7, 0.37)])
def test_sizes_meet_the_conditions_and_no_smaller_do(sizes, constant, k, beta, t_right):
    found = sizes(k, beta, t_right=t_right)
    assert meets(k, beta, constant, *found)
    for name, value in found.arguments().items():
        if value > 1 and not (name == "t_right" and t_right):
            assert not meets(k, beta, constant, *found._replace(**{name: value - 1}))


def test_values_worked_by_hand():
    assert bounds.gaussian_expectation(3, 10) == 0.5
    assert bounds.regression_error(3, 10, 3, 4) == 12.5
    # E1 = 1.25 and E2 = 18/4 + (8 + 32) / 2
    assert bounds.nystrom_perturbation(1, 6, 19, 1, 1, 1) == pytest.approx(
        (1.25**0.5 + 24.5**0.5) ** 2
    )
    # The right noise has the weight 18/4, and the left one 8/2.
    for noises, second in [((2, 0), 18 + 16), ((0, 2), 16 + 16)]:
        assert bounds.nystrom_perturbation(1, 6, 19, 1, *noises) == pytest.approx(
            (1.25**0.5 + second**0.5) ** 2
        )
    assert [bounds.block_bound(0.5, *x) for x in [(1, 4, 2), (1, 2, 6), (4, 1, 1)]] == [5, 10, 24]
    assert bounds.expected_error_factor(0.5, 1) == 2.25
    assert bounds.likely_error_factor(0.5, 1) == 126
    assert bounds.rsvd_perturbation([[2, 0], [0, 1]], [[1], [0]], [[0], [3]], [[0, 4]], 1) == 12
    # Omega leans towards the tail, so the exact term is hypot(3, 3 * 4 / 3).
    assert bounds.rsvd_perturbation(
        [[9, 0], [0, 3]], [[3], [4]], [[0], [0]], [[0, 0]], 1
    ) == pytest.approx(5)
    assert bounds.nystrom_products(4096, 8, s_right=80, s_left=800) == (1440, 15200)
    assert bounds.rsvd_products(16, 2, s_right=3, t_left=2) == (18, 36)
    assert [bounds.lower_bound(*x) for x in [(1024, 1), (4096, 8), (100, 3), (2, 5)]] == [
        10,
        72,
        16,
        0,
    ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bounds.nystrom_sizes(1, 1.0), "beta"),
        (lambda: bounds.gaussian_expectation(3, 4), "infinite"),
        (lambda: bounds.nystrom_perturbation(2, 5, 50, 1), "2 rank"),
        (lambda: bounds.block_bound(0.5, -1, 0, 0), "tail"),
    ],
)
def test_outside_a_theorem_there_is_no_bound(call, message):
    with pytest.raises(ValueError, match=message):
        call()
