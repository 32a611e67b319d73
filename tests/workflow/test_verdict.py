"""The claims table, and the counts at the end of a run."""

import json
from types import SimpleNamespace

import pandas as pd
import pytest

from experiments.outputs import FINDING, Claim
from experiments.stats import Interval
from experiments.workflow.scripts import summary, verdict


def claim(key, source, holds, note="", **more):
    return Claim(key, source, "a claim", "1", "2", holds, note, **more)


def test_statements_come_first_and_are_counted_apart(tmp_path):
    claims = [
        claim("target", "extension", False),
        claim("proved", "erratum 10", True, kind=FINDING),
        claim("code", "authors' code", None),
        claim("a", "thm:main", True),
        claim("b", "analysis", True, "as corrected by erratum 1"),
        claim("c", "thm:main_full_RSVD", None, "refuted (erratum 10)"),
    ]
    summary.write_claims([(x, "hard") for x in claims], tmp_path)
    table = pd.read_csv(tmp_path / "claims.csv")
    assert list(table.key) == ["a", "b", "c", "code", "proved", "target"]
    assert list(verdict.counted(table)) == [
        "The paper's statements: holds as stated 1; holds after a correction 1; false 1",
        "Comparisons with the authors' code and figures: 0 hold, 0 fail, 1 undecided",
        "This project's findings: 1 hold, 0 fail, 0 undecided",
        "Regression checks: 0 hold, 1 fail, 0 undecided",
    ]


def test_numbers_are_printed_for_the_report(tmp_path):
    numbers = {"n": 16384, "large": 2e7, "mean": Interval(0.12345, 0.1, 0.2)}
    summary.write_claims([(claim("key", "extension", True, numbers=numbers), "hard")], tmp_path)
    assert json.loads((tmp_path / "numbers.json").read_text())["key"] == {
        "n": "16384",
        "large": "2e+07",
        "mean": {"value": "0.123", "low": "0.1", "high": "0.2"},
    }


def test_an_experiment_may_state_one_claim_or_none_and_nothing_else(tmp_path):
    (rows := tmp_path / "rows.csv").write_text("x\n1\n")

    def judged(result):
        return summary.judged(SimpleNamespace(claims=lambda _: result, __file__="mine.py"), rows)

    one = claim("key", "extension", True)
    assert (judged(one), judged(None), summary.judged(object(), rows)) == ([one], [], [])
    with pytest.raises(SystemExit, match=r"mine\.py: claims must yield"):
        judged([True])
