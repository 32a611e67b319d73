"""Snakemake itself, on small experiments in a copy of the project.

A start of Snakemake takes seconds, so each test follows one reader through several steps.
"""

import gzip
import json
import os
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io

import hodlr
from tests.workflow.running import ROOT, append, keep_only, pages, replace, snakemake

PAGE = (ROOT / "docs/experiments.md").read_text(encoding="utf-8")


def written(project):
    """Every file outside the hidden folders and the caches, with its contents."""
    files = (x.relative_to(project) for x in project.rglob("*") if x.is_file())
    wanted = (x for x in files if not x.parts[0].startswith(".") and x.suffix != ".pyc")
    return {x.as_posix(): (project / x).read_bytes() for x in wanted}


def changed(project, before):
    return {name for name, data in written(project).items() if data != before.get(name)}


def with_committed(project, *names):
    """As in a download, which has the figures and no git."""
    keep_only(project, *names)
    shutil.copytree(ROOT / "figures", project / "figures")


def test_exactly_what_is_stale_runs_again_and_a_wrong_constant_shows(project, tmp_path):
    with_committed(project, "parameters")
    (project / "figures/method_parameters.md").write_text("committed")
    rules, output = snakemake(project, "table1")
    assert "job" in rules
    assert re.search(r"Verdicts: all 1 agree.*\nThe paper's numbers agree", output)
    assert "GN1" in (project / "figures/method_parameters.md").read_text()
    assert (project / "figures/trials/parameters.csv.gz").read_bytes()[4:10] == b"\0\0\0\0\2\xff"

    # Neither a move nor another path to Python counts, nor the extension.
    project = project.rename(tmp_path / "moved")
    (tmp_path / "link").symlink_to(sys.prefix)
    python = tmp_path / "link" / Path(sys.executable).relative_to(sys.prefix)
    append(project / "src/hodlr/extension/adaptive.py", "# edited\n")
    append(project / "experiments/replication/parameters/plots.py", "# restyled\n")
    rules, _ = snakemake(project, "table1", "-n", python=python)
    assert rules == {"table", "publish", "verdict", "table1"}

    replace(
        project / "src/hodlr/bounds/_a_priori.py", "rank * inverse**2", "1.1 * rank * inverse**2"
    )
    output = snakemake(project, "table1")[1]
    assert re.search(r"The paper's numbers DIFFER.*\n  parameters.csv.gz: ", output)


def test_the_documented_experiment_runs_and_fails_by_name_with_its_claim(project):
    module, entry, command, claim, *_ = re.findall(r"```\w+\n(.*?)```", PAGE, re.S)
    (project / "experiments/found_rank.py").write_text(module + claim.replace("] < e", "] > e"))
    keep_only(project)
    replace(config := project / "experiments/config.yaml", "experiments: {}\n", "")
    append(config, "experiments:\n" + entry)
    target, *quick = command.split()[4:]
    output = snakemake(project, target, *quick, succeeds=False)[1]
    assert "found-rank: predicted a lower error" in output
    assert len(pd.read_csv(project / "results/quick/found_rank.csv")) == 6
    assert (project / "results/quick/figures/found_rank.png").read_bytes().startswith(b"\x89PNG")

    # The claim moves to a file of its own, which mends it and reruns no trial.
    (project / "experiments/claims").mkdir()
    (project / "experiments/claims/found_rank.py").write_text(claim.replace(" .out", " ..out"))
    rules, output = snakemake(project, *quick)
    assert "job" not in rules
    assert "Regression checks: 1 hold" in output
    assert not (project / "figures").exists()
    first, *others = pages(project / "results/quick/report.pdf")
    assert "This document is a test of the workflow" in first
    section = re.search("Further experiments(.*)References", " ".join(others))[1]
    for words in ("found_rank", "that approximate finds", "The mean working", "The error falls as"):
        assert words in section
    gallery = project / "results/quick/figures/README.md"
    links = re.findall(r'(?:\]\(|src=")([^)"]+)', gallery.read_text())
    assert [link for link in links if not (gallery.parent / link).exists()] == []
    snakemake(project, "--report", "report.html", *quick)
    assert "The mean working rank" in (project / "report.html").read_text()


def test_redraw_computes_no_trial_and_a_later_run_computes_all(project):
    with_committed(project, "untruncated", "parameters")
    (project / "figures/trials/parameters.csv.gz").unlink()
    replace(project / "experiments/plots/style.py", "#0072B2", "#FF00FF")
    before = written(project)
    rules, output = snakemake(project, "redraw")
    assert not rules & {"job", "trials"}
    assert "no trial was computed" in output
    new = changed(project, before)
    assert {
        "figures/theory/untruncated_growth.png",
        "paper/report.pdf",
        "figures/claims.csv",
    } <= new
    assert not [x for x in new if re.match(r"results/full|figures/trials", x)]
    assert "redrawn from the committed trials" in pages(project / "paper/report.pdf")[0]
    assert "job" in snakemake(project, "-n", "paper/report.pdf")[0]


def test_a_named_run_takes_overrides_and_a_seed_and_writes_only_under_its_name(project, tmp_path):
    with_committed(project, "worked_example", "window")
    (scratch := tmp_path / "scratch space").mkdir()
    before = written(project)
    override = "experiments={worked_example: {parameters: {trials: 30}}}"
    options = "--directory", scratch, "--cores", "1", "--config", "name=mine", "seed=1", override
    output = snakemake(project, "report", "results/mine/window.csv", *options)[1]
    assert "Verdicts: all 3 agree" in output
    assert output.index("document report") < output.index("job window")
    assert changed(project, before) == set()
    assert {name.split("/")[1] for name in written(scratch)} == {"mine", "committed"}
    assert "from the run named mine" in pages(scratch / "results/mine/report.pdf")[0]
    record = json.loads((scratch / "results/mine/trials/worked_example.json").read_text())
    assert (record["parameters"]["trials"], record["cost"]["jobs"]) == (30, 1)
    ours = pd.read_csv(scratch / "results/mine/worked_example.csv").query("s_right < 3 * k")
    committed = pd.read_csv(project / "figures/trials/worked_example.csv.gz")
    assert ours.error.isin(committed.error).mean() < 0.1


@pytest.mark.parametrize(
    ("hidden", "target"),
    [(["scipy", "matplotlib"], "all"), (["fmm3dpy"], "results/full/kernel.csv")],
)
def test_missing_packages_are_named_together_before_any_trial(project, tmp_path, hidden, target):
    keep_only(project, "kernel")
    hiding = f"import sys; sys.modules.update(dict.fromkeys({hidden}))"
    (project / "src/sitecustomize.py").write_text(hiding)
    env = {**os.environ, "PYTHONPATH": str(project / "src")}
    output = snakemake(project, target, succeeds=False, env=env)[1]
    assert re.search(f"lacks {', '.join(hidden)}. Either\\n.*./run.*\\n.*pip install", output)
    assert not (project / "results/full/jobs").exists()


def test_a_users_matrix(project, tmp_path):
    x = np.random.default_rng(0).permutation(60)  # so the rank is 1 only in the points' order
    A, path = (1 + 2j) * np.tri(60)[np.ix_(x, x)], tmp_path / "my own matrix.mtx.gz"
    np.savetxt(points := tmp_path / "my points.csv", x)
    with gzip.open(path, "wb") as file:
        scipy.io.mmwrite(file, A)
    snakemake(project, "--config", f"matrix={path}", f"points={points}", "rank=1", "scale=quick")
    (results,) = (project / "results/quick").iterdir()
    error = np.linalg.norm(hodlr.load(results / "best.npz").toarray() - A)
    least = pd.read_csv(results / "own_matrix.csv").error.min()
    assert error == pytest.approx(least, rel=1e-6, abs=0)
    assert error < 1e-10
    assert (results / "figures/comparison.pdf").exists()
