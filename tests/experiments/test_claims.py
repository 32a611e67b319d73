"""The rules by which claims are judged."""

import numpy as np
import pandas as pd
import pytest

from experiments.extension.comparison import claims as comparison
from experiments.methods import FIT, identity
from experiments.replication.readings import reading_claims
from experiments.stats import with_excess
from experiments.theory.checks import guarantees, measurement
from experiments.theory.theorems import claims as theorems


@pytest.mark.parametrize(
    ("mean", "spread", "verdicts"),
    [
        (1.1, 0.05, [True]),
        (1.3, 1, [None, None]),
        (1.1, 1, [None, None]),
        (1.3, 0.05, [False]),
        (0.7, 0.05, [False]),
    ],
)
def test_a_reading_holds_only_if_its_interval_is_within_the_limit(mean, spread, verdicts):
    rows = pd.DataFrame({"k": 1, "x": 2 * (mean + spread * np.linspace(-1, 1, 20))})
    assert [c.holds for c in reading_claims("key", "", rows, "x", {"k == 1": 2}, 1.2)] == verdicts


@pytest.mark.parametrize(
    ("ours", "trivial", "holds"), [(1.05, 9, True), (1.2, 9, False), (1.05, 1.06, None)]
)
def test_a_target_that_the_trivial_answer_meets_proves_nothing(ours, trivial, holds):
    rows = pd.DataFrame(
        {"method": [FIT, identity.LABEL], "error": [ours, trivial], "target": [0.1, None]}
    )
    (claim,) = comparison.claims(rows.assign(problem="p", effort=9, products=9, optimum=1, norm=9))
    assert (claim.holds, claim.whose) == (holds, "project")


@pytest.mark.parametrize(
    ("trivial", "sketched", "holds"), [(2, 1, True), (0.5, 1, None), (2, 0, None)]
)
def test_a_theorem_needs_a_telling_case(trivial, sketched, holds):
    case = dict(theorem="thm:main_full", case="", relation=measurement.MEAN_BELOW, predicted=1)
    (claim,) = theorems.claims(
        pd.DataFrame({**case, "measured": [0.1, 0.11], "trivial": trivial, "sketched": sketched})
    )
    assert (claim.holds, claim.whose) == (holds, "paper")


@pytest.mark.parametrize(
    ("relation", "measured", "holds"),
    [
        (measurement.MEAN_BELOW, [0.5, 0.6, 0.55], True),
        (measurement.MEAN_BELOW, [0.7, 1.1, 0.9], False),  # below, but not surely
        (measurement.ALWAYS_BELOW, [0.1, 1.01], False),
        (measurement.ALWAYS_EQUAL, [1, 0.99], False),
        (measurement.MEAN_EQUAL, [0.9, 0.91, 0.89], False),
        (measurement.MOSTLY_BELOW, [2] * 10 + [0] * 90, False),
        (measurement.MOSTLY_BELOW, [2] + [0] * 99, True),
    ],
)
def test_the_relations(relation, measured, holds):
    assert measurement.Measurement("", "", relation, 1.0, np.array(measured)).holds is holds


def test_relative_error_is_that_of_the_figures():
    assert list(with_excess(pd.DataFrame({"error": [3.0], "optimum": [2.0]})).excess) == [0.5]


def test_the_predictions_for_peeling_worked_by_hand():
    """For the matrix of ones of order 4 and H = 0: tails are 0, and noise is what level 1 left."""
    A = np.ones((4, 4))
    H = 0 * guarantees.rsvd(A, rng=0)
    errors, limits = np.transpose(list(guarantees._blocks(A, H)))
    assert list(errors) == [4] * 2 + [1] * 8
    assert limits == pytest.approx([0] * 2 + [0.9 * 2 / 2] * 4 + [0.9 * 3] * 4)
    B = np.diag([1.0, 1, 0, 0])[:, ::-1]  # one block has two singular values of 1
    total = guarantees.total_error("thm:main_full", B, "", [H, H])
    assert (total.predicted, total.measured[0], total.trivial) == pytest.approx(
        (1.9**3, 2, 2 / 1.9**3)
    )
