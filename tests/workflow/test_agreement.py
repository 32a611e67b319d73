"""The comparison of a run with the committed results."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from experiments.workflow import agreement
from tests.workflow.running import ROOT

ROWS = pd.DataFrame({"method": ["GN1", "GN2"], "error": [0.5, 1e-14], "optimum": [1, np.nan]})


@pytest.mark.parametrize(
    ("new", "count"),
    [
        (ROWS.assign(error=[0.504, 3e-14], more=1), 0),
        (ROWS.assign(error=[0.506, 1e-14]), 1),
        (ROWS.assign(error=[0.5, 1e-9]), 1),
        (ROWS.assign(optimum=1), 1),
        (ROWS.assign(method="GN1"), 1),
        (ROWS[:1], 2),
        (ROWS.drop(columns="error"), 2),
    ],
)
def test_a_trial_moves_by_a_hundredth_or_a_word(new, count):
    assert agreement.moved(ROWS, new) == count


@pytest.mark.parametrize(("count", "verdict"), [(2, "agree with"), (3, "DIFFER from")])
def test_an_experiment_differs_if_over_a_tenth_of_its_trials_move(tmp_path, count, verdict):
    for folder, errors in ("old", [1] * 20), ("new", [2] * count + [1] * (20 - count)):
        (tmp_path / folder).mkdir()
        pd.DataFrame({"error": errors}).to_csv(tmp_path / folder / "hard.csv.gz")
    first, *_ = agreement.numbers(tmp_path / "old", tmp_path / "new", ["hard", "not committed"])
    assert first == f"The paper's numbers {verdict} the committed ones: {count} of 20 trials moved"


def test_verdicts_are_compared_without_their_notes_and_only_in_the_scope(tmp_path):
    old = pd.DataFrame(
        {"key": list("abcd"), "experiment": list("xxxy"), "verdict": "holds (a note)"}
    )
    old.to_csv(tmp_path / "old")
    old[:2].assign(verdict=["holds", "FAILS"]).to_csv(tmp_path / "new")
    assert list(agreement.verdicts(tmp_path / "old", tmp_path / "new", ["x"])) == [
        "Verdicts: 2 of 3 DIFFER from the committed ones",
        "  b: was 'holds', and is 'FAILS'",
        "  c: was 'holds', and is 'absent'",
    ]


@pytest.mark.parametrize("git", [True, False])
def test_the_committed_results_are_those_of_git_or_else_the_first_that_were_found(
    tmp_path, monkeypatch, git
):
    monkeypatch.setattr(agreement, "ROOT", tmp_path)
    monkeypatch.chdir(tmp_path)
    (table := tmp_path / "figures/claims.csv").parent.mkdir()
    for text in "first", "second":
        table.write_text(text)
        for words in (
            "init",
            "add figures",
            "-c user.name=a -c user.email=a@example.invalid commit -m a",
        ) * git:
            subprocess.run(["git", *words.split()], check=True, capture_output=True)
        agreement.keep_committed()
        table.write_text("a run's")
    agreement.keep_committed()
    assert (agreement.COMMITTED / "claims.csv").read_text() == ("second" if git else "first")


OLDER = {"OPENBLAS_CORETYPE": "Sandybridge", "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4"}
PROGRAM = """
import pandas as pd
from experiments.replication.hard import trials as hard
from experiments.replication.poisson import trials as poisson
methods = ["GN1", "GN2", "RSVD1", "RSVD2"]
rows = [*poisson.run(1024, 5, 0.5, methods, 2), *hard.run(512, 0.15, methods, 20)]
print(pd.DataFrame(rows).to_csv())
"""


def test_the_papers_trials_give_the_committed_numbers_on_an_older_processor(tmp_path):
    env = {**os.environ, **OLDER, "PYTHONPATH": "src"}
    with (tmp_path / "rows").open("w") as file:
        subprocess.run([sys.executable, "-c", PROGRAM], cwd=ROOT, env=env, stdout=file, check=True)
    committed = pd.concat(
        pd.read_csv(ROOT / f"figures/trials/{x}.csv.gz") for x in ("poisson", "hard")
    )
    point = ["n", "k", "beta", "method", "truncate", "trial", "fresh"]
    both = pd.read_csv(tmp_path / "rows").merge(committed, on=point)
    assert len(both) == 96
    old, new = (both[f"error_{side}"].to_frame("error") for side in "yx")
    assert agreement.moved(old, new) <= agreement.SHARE * len(both)
