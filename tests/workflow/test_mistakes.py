"""A newcomer's experiment: what is accepted, and what is said about the rest."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from experiments.workflow import ConfigError
from experiments.workflow.config import read
from experiments.workflow.returns import WrongResult, as_figure, as_frame, as_rows
from tests.workflow.running import keep_only, planned, replace, snakemake

ROWS = pd.DataFrame({"budget": [60, 60, 90], "error": [1.0, 3, 5]})
MODULE = """import numpy as np
from .api import Job
from .outputs import figure, table
PARAMETERS = {}
def jobs(p):
    for n in np.arange(2):
        yield Job(f"n{n}", {"n": n})
def run(n):
    return {"n": n, "error": 0.5}
@table
def mine_means(rows):
    return rows.groupby("n").mean()
"""


@pytest.mark.parametrize(
    ("made", "expected"),
    [
        (ROWS.groupby("budget").mean(), {"budget": [60, 90], "error": [2, 5]}),
        (ROWS.groupby("budget").error.mean(), {"budget": [60, 90], "error": [2, 5]}),
        (ROWS.groupby("budget").agg(["max"]), {"budget": [60, 90], "error max": [3, 5]}),
        (ROWS.set_index(["budget", "error"]), ROWS.to_dict("list")),
        (ROWS.set_index("budget", drop=False), ROWS.to_dict("list")),
        (ROWS[ROWS.error > 4], {"budget": [90], "error": [5]}),
        (ROWS.agg(["max"]), {"row": ["max"], "budget": [90], "error": [5]}),
        ([{"a": 1}], {"a": [1]}),
    ],
)
def test_a_table_keeps_its_labels(made, expected):
    assert list(as_frame(made).to_dict("list").items()) == list(expected.items())


@pytest.mark.parametrize(
    "made", [ROWS, ROWS.to_dict("list"), ROWS.to_dict("records"), {k: ROWS[k].values for k in ROWS}]
)
def test_forms_of_rows(made):
    assert as_rows(made) == ROWS.to_dict("records")


@pytest.mark.parametrize(
    ("made", "message"),
    [
        (None, "returned nothing"),
        ([], "no rows"),
        ([1.5], "type float"),
        ("a", "type str"),
        ({"a": 1, "b": np.ones(3)}, "array for 'b'"),
    ],
)
def test_what_is_not_rows(made, message):
    with pytest.raises(WrongResult, match=message):
        as_rows(made)


def test_forms_of_a_figure():
    plt.close("all")
    with pytest.raises(WrongResult, match="returned nothing"):
        as_figure(None)
    fig, ax = plt.subplots()
    assert {as_figure(made) for made in (fig, ax, (fig, ax), None)} == {fig}
    plt.close(fig)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a:\n  b: [1, 2\n  c: 3\n", "line 2.*line 3"),
        ("a:\n\tb: 1\n", "line 2"),
        ("a: 1\nb: 2\na: 3\n", "the key 'a' appears twice.*config.yaml., line 3"),
    ],
)
def test_broken_yaml(tmp_path, text, message):
    (tmp_path / "config.yaml").write_text(text)
    with pytest.raises(ConfigError, match=f"(?s){message}"):
        read(tmp_path / "config.yaml")


def add(project, module):
    keep_only(project)
    replace(project / "experiments/config.yaml", "experiments: {}", "experiments: {mine: }")
    (project / "experiments/mine.py").write_text(module)


def test_a_missing_config_entry_and_a_wrong_result_are_named(project):
    add(project, MODULE.replace('{"n": n, "error": 0.5}', "[n]"))
    (project / "experiments/other.py").write_text(MODULE)
    output = snakemake(project, "results/full/mine.csv", succeeds=False)[1]
    assert "experiments/other.py has no config entry" in output
    assert "mine.py: run must yield a dict for each trial" in output


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("def run(n):", "def run(n)", "SyntaxError: expected ':' (mine.py, line 8)"),
        ("arange(2)", "arange(p['kernel_product'])", "mine.py, line 6: KeyError: 'kernel_product'"),
        ("def run(n)", "def run(m)", "mine.py: run cannot take job n0's settings"),
        ('{"n": n})', '{"n": n}, function="walk")', "job n0 calls walk, which is not defined"),
        ('{"n": n})', '{"n": print})', "does not fit in JSON"),
    ],
)
def test_the_users_file_and_the_cause_are_named(project, old, new, message):
    add(project, MODULE.replace(old, new))
    assert message in planned(project, "")
