import numpy as np
import pytest

from experiments.replication.worked_example import trials as worked_example
from experiments.theory.checks import lower_bounds, structure


@pytest.mark.parametrize(
    ("check", "trials", "cases"),
    [
        (structure.exact_recovery, 20, 2),
        (structure.product_counts, 20, 2),
        (structure.non_adaptivity, 10, 1),
        (structure.perforation, 2000, 3),
        (lower_bounds.indistinguishable, 4, 3),
        (lower_bounds.reduction, 30, 1),
    ],
)
def test_it_holds(rng, check, trials, cases):
    assert [m.holds for m in check(trials, rng)] == [True] * cases


def test_the_worked_example_has_4_and_8():
    for row in worked_example.run(ranks=[1, 3], oversampling=[3, 4], trials=5):
        assert (row["optimum"], row["error"]) == pytest.approx((4, 8), rel=1e-4)


def test_enough_queries_leave_no_twins(rng):
    with pytest.raises(ValueError, match="determine every matrix"):
        lower_bounds.twins(1, rng.standard_normal((32, 6)), np.zeros((32, 0)), rng)
