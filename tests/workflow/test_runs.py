"""Snakemake itself, on small experiments in a copy of the project."""

import gzip
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import yaml

import hodlr
from experiments.workflow.files import replacing

ROOT = Path(__file__).parents[2]


@pytest.fixture
def project(tmp_path):
    for folder in ("src", "experiments", "profiles", "paper"):
        shutil.copytree(ROOT / folder, tmp_path / "a project" / folder)
    for file in ("Snakefile", "environment.yml"):
        (tmp_path / "a project" / file).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / file, tmp_path / "a project" / file)
    return tmp_path / "a project"


def snakemake(project, *arguments, succeeds=True):
    """The rules that ran, and all that was printed."""
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
    done = subprocess.run(
        command, cwd=project, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    assert (done.returncode == 0) == succeeds, done.stdout
    return set(re.findall(r"^(?:local)?rule (\w+):", done.stdout, re.M)), done.stdout


def append(path, text):
    path.write_text(path.read_text(encoding="utf-8") + text, encoding="utf-8")


def keep_only(project, *names):
    path = project / "experiments/config.yaml"
    config = yaml.safe_load(path.read_text())
    config["experiments"] = {name: config["experiments"][name] for name in names}
    path.write_text(yaml.safe_dump(config))


def test_exactly_what_is_stale_runs_again(project):
    keep_only(project, "parameters")
    (project / "figures").mkdir()
    for suffix in ("csv", "md", "tex"):
        (project / f"figures/method_parameters.{suffix}").write_text("committed")
    assert "parameters_trials" in snakemake(project, "reproduce")[0]
    assert "GN1" in (project / "figures/method_parameters.md").read_text()
    assert snakemake(project, "reproduce")[0] == set()

    append(project / "experiments/replication/parameters/plots.py", "# restyled\n")
    assert snakemake(project, "reproduce", "-n")[0] == {
        "parameters_plots",
        "parameters_publish",
        "reproduce",
    }
    append(project / "src/hodlr/_core/blocks.py", "# edited\n")
    assert "parameters_trials" in snakemake(project, "reproduce", "-n")[0]


def test_the_documented_experiment_runs(project):
    page = (ROOT / "docs/experiments.md").read_text(encoding="utf-8")
    module, entry, command = re.findall(r"```\w+\n(.*?)```", page, re.S)
    (project / "experiments/found_rank.py").write_text(module)
    append(project / "experiments/config.yaml", entry)
    snakemake(project, *command.split()[4:])
    assert len(pd.read_csv(project / "results/quick/found_rank.csv")) == 6
    assert (project / "results/quick/figures/found_rank.png").read_bytes().startswith(b"\x89PNG")
    assert not (project / "figures").exists()


def test_a_failing_claim_is_written_down_and_then_fails_the_run(project):
    keep_only(project, "worked_example")
    claims = project / "experiments/replication/worked_example/claims.py"
    claims.write_text(claims.read_text().replace("rows.optimum, 4,", "rows.optimum, 5,"))
    _, output = snakemake(project, "--config", "scale=quick", succeeds=False)
    verdicts = pd.read_csv(project / "results/quick/figures/claims.csv", index_col="key").verdict
    assert verdicts["example-optimum"] == "FAILS"
    assert verdicts["example-peeled"].startswith("holds")
    assert "example-optimum: predicted 5" in output
    assert (project / "results/quick/report.pdf").exists()


def test_a_users_matrix(project, tmp_path):
    A, path = (1 + 2j) * np.tri(60), tmp_path / "my own matrix.mtx.gz"
    with gzip.open(path, "wb") as file:
        scipy.io.mmwrite(file, A)
    rules, _ = snakemake(project, "--config", f"matrix={path}", "rank=1", "scale=quick")
    assert rules == {
        "all",
        "keep_best",
        *(f"own_matrix_{step}" for step in ("trials", "collect", "plots")),
    }
    (results,) = (project / "results/quick").iterdir()
    error = np.linalg.norm(hodlr.load(results / "best.npz").toarray() - A)
    assert error == pytest.approx(
        pd.read_csv(results / "own_matrix.csv").error.min(), rel=1e-6, abs=0
    )
    assert error < 1e-10
    assert (results / "figures/comparison.pdf").exists()


def test_an_interrupted_write_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "rows.csv") as partial:
        partial.write_text("half")
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == []
