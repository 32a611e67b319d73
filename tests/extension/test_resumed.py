"""A change that is too slight for the check at opening must not reach the report."""

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator

import hodlr
from tests.helpers import relative, smooth

N = 300
OLD = smooth(N)


@pytest.fixture
def changed():
    """Every row changes alike. In a random change, some row would often stand out at opening."""
    return OLD * (1 + 5e-12)


@pytest.mark.parametrize("options", [dict(rtol=1e-12), dict(rank=14, within=1.1)])
def test_a_change_that_matters_is_refused(rng, tmp_path, changed, options):
    how = dict(**options, rng=rng, checkpoint=tmp_path / "products")
    hodlr.approximate(OLD, **how)
    with pytest.raises(ValueError, match=r"another matrix.*accuracy asked for"):
        hodlr.approximate(changed, **how)


def test_a_change_that_does_not_is_accepted(rng, tmp_path, changed):
    how = dict(rtol=1e-6, rng=rng, checkpoint=tmp_path / "products")
    hodlr.approximate(OLD, **how)
    assert relative(hodlr.approximate(changed, **how), changed) < 1.05e-6


@pytest.mark.parametrize("budget", [200, N, N + 4])
def test_at_a_fixed_rank_a_change_is_held_against_the_error(rng, tmp_path, changed, budget):
    how = dict(budget=budget, rng=rng, checkpoint=tmp_path / "products")
    hodlr.approximate(OLD, 20, **how)
    with pytest.raises(ValueError, match=r"another matrix.*accuracy asked for"):
        hodlr.approximate(changed, 20, **how)
    H = hodlr.approximate(changed, 4, **how)
    assert np.linalg.norm(changed - H.toarray()) < H.report.error_bound


@pytest.mark.parametrize("equilibrate", [False, True])
def test_a_single_precision_shift_of_a_few_hundred_roundings_is_refused(rng, tmp_path, equilibrate):
    x = np.linspace(0, 1, 200)
    d = np.where(x < 0.1, 1e3 if equilibrate else 1, 1)
    K, shift = np.exp(-25 * (x - x[:, None]) ** 2), np.diag(1.0 * (d == 1))
    old, new = ((d[:, None] * (K + s * shift) * d).astype("f") for s in (4e-4, 5e-4))
    how = dict(hermitian=True, equilibrate=equilibrate, checkpoint=tmp_path / "c", rng=rng)
    first = hodlr.approximate(old, 12, budget=150, **how)
    with pytest.raises(ValueError, match="another matrix"):
        hodlr.approximate(new, 12, budget=150, **how)
    # The same matrix is accepted, though its sums are rounded in another order.
    reordered = LinearOperator(old.shape, lambda v: old[:, ::-1].copy() @ v[::-1], dtype="f")
    assert relative(hodlr.approximate(reordered, 12, budget=150, **how), first.toarray()) < 1e-6
