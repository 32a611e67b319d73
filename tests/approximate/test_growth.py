import math

import pytest

from hodlr._approximate.growth import Growth


def grown(**errors):
    growth = Growth(1)
    for columns in (50, 96, 100):
        for method, error in errors.items():
            growth.record(method, columns, error(columns))
    return growth


def test_an_exponential_fall_is_foreseen_from_the_estimator_that_gets_there_first():
    growth = grown(nested=lambda m: math.exp(-9 - m / 50), window=lambda m: math.exp(-m / 10))
    assert growth.columns_for(math.exp(-12)) == pytest.approx(120)
    assert growth.next_columns(math.exp(-11.95)) == 120
    assert growth.power == pytest.approx(2)  # of the least error


def test_steps_are_neither_long_nor_tiny():
    steep, flat = grown(window=lambda m: math.exp(-m / 10)), grown(nested=lambda m: 1)
    assert (steep.next_columns(1e-30), steep.next_columns(1)) == (140, 104)
    assert flat.next_columns(math.exp(-0.59)) == 120
    assert flat.columns_for(0.5) > 1e6


def test_an_error_out_of_reach_needs_exactly_the_longest_step():
    growth = Growth(30)
    growth.record("window", 100, growth.out_of_reach(1e-5))
    assert growth.columns_for(1e-5) == pytest.approx(140)
