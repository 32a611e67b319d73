import subprocess
from pathlib import Path

import numpy as np
import pytest

import hodlr
from experiments.problems import hard
from experiments.problems.base import operator
from experiments.workflow.agreement import compared, difference, keep_committed


@pytest.mark.parametrize(
    ("old", "new", "agree"),
    [
        ("a,0.01157,720", "a,0.01158,720", True),
        ("a,1.2e-15,0.0071", "a,1.8e-15,0.0105", True),
        ("a,1.2e-15,0.0071", "a,1.8e-15,0.025", False),
        ("a,0,0.0071", "a,0,0.0105", False),
        ("a,1.7e-15,58500", "a,1.8e-15,56800", False),
        ("a,58500", "a,58400", True),
        ("a,0.1", "a,0.19", False),
        ("a,0.19", "a,0.1", False),
        ("a,100.1", "a,100.6", True),
        ("a,100.1", "a,100.8", False),
        ("a,2", "a,2.001", True),
        ("a,1.2e-15", "a,-9e-12", True),
        ("a,z = 0.02", "a,z = 0.01", True),
        ("hard-readings,0.93 to 1.30", "hard-readings,0.89 to 1.30", True),
        ("poisson-readings,0.93 to 1.30", "poisson-readings,0.89 to 1.30", False),
        ("hard-readings,0.93", "hard-readings,0.70", False),
        ("a,0.01157", "a,0.0118", False),
        ("a,720", "a,721", False),
        ("a,1.2e-15", "a,1.2e-09", False),
        ("a,holds", "a,FAILS", False),
        ("GN1,1", "GN2,1", False),
        ("a,1", "a,1\nb,2", False),
        ("a,1.5", "a,nan", False),
    ],
)
def test_round_off_agrees_and_a_real_change_shows(tmp_path, old, new, agree):
    for name, text in [("old", old), ("new", new)]:
        (tmp_path / f"{name}.csv").write_text(f"key,value\n{text}\n")
    assert (difference(tmp_path / "old.csv", tmp_path / "new.csv") is None) == agree


def test_a_difference_is_named_and_a_sensitive_figure_gets_its_tolerance(tmp_path):
    old = tmp_path / "old"
    assert difference(old, tmp_path / "figure.tsv") == "not committed"
    old.write_text("x\ty\n1\t2.00\n")
    for name, why in [("figure", "line 2 had '2.00', and has '2.20'"), ("hard_growth", None)]:
        (new := tmp_path / f"{name}.tsv").write_text("x\ty\n1\t2.20\n")
        assert difference(old, new) == why


def test_only_results_are_compared():
    files = ["figures/a.csv", "figures/a.png", "figures/costs.csv", "docs/benchmarks/b.csv"]
    assert compared(files) == [Path("figures/a.csv")]


def test_the_committed_version_is_that_of_git_or_else_of_the_first_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files, kept = [Path("a.csv"), Path("absent.csv")], Path("results/committed")
    for text in ("first", "second"):
        files[0].write_text(text)
        keep_committed(files, kept)
    assert [file.read_text() for file in kept.iterdir()] == ["first"]
    for arguments in (["init"], ["add", "a.csv"], ["commit", "-m", "Add a table"]):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        subprocess.run(["git", *identity, *arguments], check=True, capture_output=True)
    files[0].write_text("third")
    keep_committed(files, kept)
    assert (kept / "a.csv").read_text() == "second"


def test_round_off_moves_the_hard_instance_only_if_a_sketch_has_dependent_columns(rng):
    problem = hard.problem(256)
    A = problem.operator

    def rounded(X):
        return A @ X * (1 + 2e-16 * rng.standard_normal(X.shape))

    def change(s_right):
        sizes = {"s_right": s_right, "s_left": 196, "rng": rng.integers(2**63)}
        results = (hodlr.nystrom_peel(B, 1, **sizes) for B in (A, operator(256, rounded, A.T.dot)))
        first, second = (problem.error(H) / problem.optimum(1) - 1 for H in results)
        return abs(first / second - 1)

    assert (
        np.median([change(14) for _ in range(9)])
        > 1e-3
        > 1e-5
        > np.median([change(1) for _ in range(9)])
    )
