import numpy as np
import pytest
from scipy import stats

from hodlr import sketches

RISK = 1e-5  # the chance that one correct comparison fails


@pytest.mark.parametrize("dtype", [np.float32, float, complex])
def test_gaussian_entries_are_normal(rng, dtype):
    x = sketches.gaussian((401, 499), dtype=dtype, rng=rng)
    assert x.dtype == dtype
    parts = x.view(float).ravel() * np.sqrt(2) if dtype is complex else x.ravel().astype(float)
    assert stats.kstest(parts, "norm").pvalue > RISK
    assert (
        stats.binomtest(int((abs(parts) > 3.5).sum()), len(parts), 2 * stats.norm.sf(3.5)).pvalue
        > RISK
    )


def test_the_two_halves_of_a_box_muller_pair_are_independent(rng):
    first, second = sketches.gaussian((2, 2**14), rng=rng)
    for power in (1, 2):
        assert stats.pearsonr(first**power, second**power).pvalue > RISK


def test_count_sketch_picks_one_uniform_bucket_for_each_row(rng):
    sketch = sketches.count_sketch(6000, 5, rng=rng)
    assert set(np.unique(sketch)) == {0, 1}
    assert (sketch.sum(axis=1) == 1).all()
    assert stats.chisquare(sketch.sum(axis=0)).pvalue > RISK


def test_perforation_splits_even_rows_from_odd():
    plus, minus = sketches.perforated_count_sketch(9, 3, rng=1)
    assert not plus[1::2].any()
    assert not minus[::2].any()
    assert np.array_equal(plus + minus, sketches.count_sketch(9, 3, rng=1))


def test_block_product_follows_its_definition(rng):
    X, Y = rng.random((3, 2)), rng.random((12, 5))
    blocks = [[X[i, j] * Y[4 * i : 4 * i + 4] for j in range(2)] for i in range(3)]
    assert np.array_equal(sketches.block_product(X, Y), np.block(blocks))


def test_perforated_gaussian_is_a_block_product_with_a_perforated_count_sketch():
    sketch = sketches.perforated_gaussian(24, 6, 2, 3, rng=4)
    patterns = sketches.perforated_count_sketch(6, 3, rng=4)
    for half, pattern in zip(np.hsplit(sketch.toarray(), 2), patterns, strict=True):
        assert np.array_equal(half, sketches.block_product(pattern, np.vstack(sketch.blocks)))


def test_bad_shapes():
    with pytest.raises(ValueError, match="d must divide n"):
        sketches.perforated_gaussian(10, 4, 1, 1)
    with pytest.raises(ValueError, match="multiple"):
        sketches.block_product(np.ones((3, 2)), np.ones((4, 2)))
