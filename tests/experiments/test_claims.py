"""The rules by which claims are judged."""

import numpy as np
import pandas as pd
import pytest

from experiments import measurement, outputs
from experiments.extension.comparison import claims as comparison
from experiments.extension.solve_warnings import claims as solve_warnings
from experiments.methods import APPROXIMATE, identity
from experiments.replication import readings
from experiments.replication.readings import reading_claim, single_trial_claim
from experiments.stats import with_excess
from experiments.theory.checks import guarantees
from experiments.theory.theorems import claims as theorems


@pytest.mark.parametrize(
    ("mean", "spread", "holds"),
    [
        (1.1, 0.05, True),
        (1.3, 1, None),
        (1.1, 1, None),
        (0.8, 0.5, None),
        (1.3, 0.05, False),
        (0.7, 0.05, False),
    ],
)
def test_a_reading_holds_only_if_its_interval_is_within_the_limit(monkeypatch, mean, spread, holds):
    monkeypatch.setattr(readings, "limit", lambda *_: 1.2)
    rows = pd.DataFrame({"k": 1, "x": 2 * (mean + spread * np.linspace(-1, 1, 20))})
    claim = reading_claim("key", "", rows, "x", {"k == 1": 2, "k == 2": 2}, 9)
    assert (claim.holds, claim.kind) == (holds, outputs.COMPARISON)
    assert claim.measured == f"{mean:.2f} to {mean:.2f}, at 1 of its 9 points"


@pytest.mark.parametrize("judge", [reading_claim, single_trial_claim])
def test_one_point_that_disagrees_fails_a_figure_and_none_leaves_it_unrun(monkeypatch, judge):
    monkeypatch.setattr(readings, "limit", lambda *_: 2)
    rows = pd.DataFrame({"k": [1, 1, 2, 3], "x": [0.1, 2, 1, 3]})
    values = {f"k == {k}": 1 for k in (1, 2, 3)}
    assert judge("key", "", rows, "x", values, 9).verdict == "FAILS"
    assert judge("key", "", rows[:3], "x", values, 9).holds is not False
    assert judge("key", "", rows[:0], "x", values, 9).verdict == "not run"


def test_a_published_trial_from_our_own_distribution_is_refused_once_in_a_hundred(rng, monkeypatch):
    """Without room for the eye. The count has the mean 40 and the deviation 6.3."""
    monkeypatch.setattr(readings, "EYE", 1)
    draws = rng.lognormal(0, 0.7, (4000, 13))
    refused = sum(not readings.could_be_a_trial(pd.Series(x[1:] / x[0])) for x in draws)
    assert 15 <= refused <= 65


@pytest.mark.parametrize(("column", "limit"), [("excess", 1.721), ("error", 1.478)])
def test_the_limit_of_a_reading_has_the_authors_spread_and_fresh_trials_decide(column, limit):
    """Their nearest setting has errors of mean 53.53 and deviation 24.93, and the optimum 22.61.

    So the limits are 1.2 exp(2 c / sqrt(20)), with c = 24.93 / 30.92 and 24.93 / 53.53.
    """
    point = {"k": 1, "method": "GN1", "truncate": True, "beta": 0.4, "fresh": [False, True]}
    for value, holds in [(0.995 * limit, True), (1.005 * limit, False)]:
        rows = pd.DataFrame({**point, column: [99, value]})
        assert reading_claim("hard-readings", "", rows, column, {"k == 1": 1}, 9).holds is holds


@pytest.mark.parametrize(
    ("source", "holds", "note", "kind", "outcome"),
    [
        ("thm:main", True, "", "statement", "holds as stated"),
        ("analysis", True, "as corrected by erratum 3", "statement", "holds after a correction"),
        ("thm:main", np.False_, "as corrected by erratum 3", "statement", "false"),
        ("thm:main", None, "refuted (erratum 10)", "statement", "false"),
        ("thm:main", None, "not testable", "statement", "not testable by experiment"),
        ("authors' code", None, "", "comparison", "undecided"),
        ("extension", True, "", "regression check", "holds as stated"),
    ],
)
def test_a_claim_has_one_kind_and_one_outcome(source, holds, note, kind, outcome):
    claim = outputs.Claim("key", source, "", "", "", holds, note, {})
    assert (claim.kind, claim.outcome) == (kind, outcome)


def test_an_unknown_kind_is_refused():
    with pytest.raises(ValueError, match="key: kind must be one of"):
        outputs.Claim("key", "", "", "", "", True, kind="theorem")


@pytest.mark.parametrize(
    ("theorem", "counted", "kind"),
    [
        ("thm:right_factor", ["holds as stated"], "statement"),
        ("thm:main_full_RSVD", [], "regression check"),
        ("thm:hodlr_lower_bound", ["not testable by experiment"], "regression check"),
        ("signed RSVD", [], "finding"),
    ],
)
def test_a_passing_check_counts_for_the_paper_only_if_it_tests_a_statement(theorem, counted, kind):
    case = dict(theorem=theorem, case="", relation=measurement.ALWAYS_BELOW, predicted=1)
    rows = pd.DataFrame({**case, "measured": [0.1], "trivial": np.nan, "sketched": np.nan})
    claims = list(theorems.claims(rows))
    assert (claims[0].holds, claims[0].kind) == (True, kind)
    assert [claim.outcome for claim in claims if claim.kind == "statement"] == counted


@pytest.mark.parametrize(
    ("ours", "trivial", "holds"), [(1.05, 9, True), (1.2, 9, False), (1.05, 1.06, None)]
)
def test_a_target_that_the_trivial_answer_meets_proves_nothing(ours, trivial, holds):
    rows = pd.DataFrame(
        {"method": [APPROXIMATE, identity.LABEL], "error": [ours, trivial], "target": [0.1, None]}
    )
    (claim,) = comparison.claims(
        rows.assign(part="methods", problem="p", effort=9, products=9, optimum=1, norm=9)
    )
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


def test_the_excess_error_is_that_of_the_figures():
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


@pytest.mark.parametrize(
    ("returned", "alarms", "right", "holds"),
    [(0, 20, 1000, True), (0, 21, 1000, False), (1, 0, 1000, False), (0, 9, 99, None)],
)
def test_wrong_answers_and_false_alarms_fail_the_checks(returned, alarms, right, holds):
    wrong = pd.DataFrame({"error": 99, "refused": np.arange(200) >= returned})
    right = pd.DataFrame({"error": 0, "refused": np.arange(right) < alarms})
    rows = pd.concat([wrong, right], ignore_index=True).assign(problem="kernel", answer="solve")
    assert [claim.holds for claim in solve_warnings.claims(rows)] == [holds]
