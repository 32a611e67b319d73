"""Snakemake itself, on small experiments in a copy of the project."""

import gzip
import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import scipy.io

import hodlr
from experiments.workflow.files import replacing
from tests.workflow.running import ROOT, append, keep_only, snakemake


def test_exactly_what_is_stale_runs_again(project):
    keep_only(project, "parameters")
    (project / "figures").mkdir()
    for suffix in ("csv", "md", "tex"):
        (project / f"figures/method_parameters.{suffix}").write_text("committed")
    rules, output = snakemake(project, "reproduce")
    assert "parameters_trials" in rules
    assert "1 of 1 files DIFFER" in output
    assert "method_parameters.csv: line 1 had 'committed'" in output
    assert "GN1" in (project / "figures/method_parameters.md").read_text()
    assert snakemake(project, "reproduce")[0] == set()

    append(project / "experiments/replication/parameters/plots.py", "# restyled\n")
    assert snakemake(project, "reproduce", "-n")[0] == {
        "parameters_plots",
        "parameters_publish",
        "reproduce",
    }
    for arguments in (["init"], ["add", "figures"], ["commit", "-m", "Add figures"]):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        subprocess.run(["git", *identity, *arguments], cwd=project, check=True, capture_output=True)
    assert "all 1 files agree with the committed ones" in snakemake(project, "reproduce")[1]

    for file in ("src/hodlr/_core/blocks.py", "requirements.txt"):
        original, times = (project / file).read_bytes(), (project / file).stat()
        append(project / file, "# edited\n")
        assert "parameters_trials" in snakemake(project, "reproduce", "-n")[0]
        (project / file).write_bytes(original)
        os.utime(project / file, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert snakemake(project, "reproduce", "-n")[0] == set()


def test_the_documented_experiment_runs(project):
    page = (ROOT / "docs/experiments.md").read_text(encoding="utf-8")
    module, entry, command, *_ = re.findall(r"```\w+\n(.*?)```", page, re.S)
    (project / "experiments/found_rank.py").write_text(module)
    append(project / "experiments/config.yaml", entry)
    snakemake(project, *command.split()[4:])
    assert len(pd.read_csv(project / "results/quick/found_rank.csv")) == 6
    assert (project / "results/quick/figures/found_rank.png").read_bytes().startswith(b"\x89PNG")
    assert not (project / "figures").exists()


def test_the_documented_method_and_problem_meet_the_others(project):
    page = (ROOT / "docs/experiments.md").read_text(encoding="utf-8")
    files = re.findall(
        r"`(experiments/(?:methods|problems)/\w+\.py)`:\n\n```python\n(.*?)```", page, re.S
    )
    assert len(files) == 2
    for name, text in files:
        (project / name).write_text(text)
    jobs = [f"results/quick/jobs/comparison/{name}.csv" for name in ("cauchy", "schur")]
    snakemake(project, *jobs, "--config", "scale=quick")
    new, old = (set(pd.read_csv(project / job).method) for job in jobs)
    assert {"late Nyström", "approximate", "GN1", "multiple of the identity"} <= new < old
    append(project / files[0][0], "# edited\n")
    assert snakemake(project, *jobs, "-n", "--config", "scale=quick")[0] == {"comparison_trials"}


def test_a_failing_claim_is_written_down_and_then_fails_the_run(project):
    keep_only(project, "worked_example")
    claims = project / "experiments/replication/worked_example/claims.py"
    claims.write_text(claims.read_text().replace("rows.optimum, 4,", "rows.optimum, 5,"))
    _, output = snakemake(project, "--config", "scale=quick", succeeds=False)
    verdicts = pd.read_csv(project / "results/quick/figures/claims.csv", index_col="key").verdict
    assert verdicts["example-optimum"] == "FAILS"
    assert verdicts["example-peeled"].startswith("holds")
    assert "example-optimum: predicted 5" in output
    assert "holds as stated 0; holds after a correction 1; false 1" in output
    assert "Report: results/quick/report.pdf" in output
    assert len([x for x in output.splitlines() if "no config entry" not in x]) < 45


def test_a_quick_run_has_a_gallery_and_a_browsable_report(project):
    keep_only(project, "worked_example", "diagrams")
    _, output = snakemake(project, "--config", "scale=quick")
    assert "Gallery: results/quick/figures/README.md" in output
    assert re.search(r"^\[\d+/\d+\] diagrams_trials sketches$", output, re.M)
    gallery = project / "results/quick/figures/README.md"
    places = re.findall(r"^### (.*):", gallery.read_text(), re.M)
    assert places == ["Figure 1", "Figure 2", "Figure 3", "Worked example (Section 7.3.1)"]
    links = re.findall(r'(?:\]\(|src=")([^)"]+)', gallery.read_text())
    assert [link for link in links if not (gallery.parent / link).exists()] == []
    snakemake(project, "--report", "report.html")
    assert "diagram_noise" in (project / "report.html").read_text()


def test_a_released_experiment_runs_with_its_plots_moved_out(project):
    module = (ROOT / "tests/data/release-0.1.0-experiment.txt").read_text()
    entry = "  found_rank:\n    parameters: {n: 256, budgets: [60, 90], trials: 2}\n"
    append(project / "experiments/config.yaml", entry)
    (project / "experiments/found_rank.py").write_text(module)
    plots = "from ..outputs import figure, table\nfrom . import style\n"
    (project / "experiments/plots/found_rank.py").write_text(
        plots + module[module.index("@figure") :]
    )
    snakemake(project, "found_rank")
    assert list(pd.read_csv(project / "figures/found_rank_means.csv").budget) == [60, 90]


def test_jobs_use_the_python_of_the_conda_environment(project, tmp_path):
    """A stand-in for conda makes an environment whose Python leaves a mark."""
    keep_only(project, "diagrams")
    (tools := tmp_path / "conda/bin").mkdir(parents=True)
    scripts = {
        "conda": f"""case "$*" in
            info*) echo '{{"conda_prefix": "{tools.parent}", "platform": "linux-64"}}';;
            --version) echo conda 25.1.1;;
            config*) echo '{{"get": {{"channel_priority": "strict"}}}}';;
            'env create'*) mkdir -p "${{@: -1}}/bin"; cp {tools}/marked "${{@: -1}}/bin/python";;
        esac""",
        "activate": 'export PATH="$(realpath "$1")/bin:$PATH"',
        "marked": f'touch {tmp_path}/mark; exec "{sys.executable}" "$@"',
    }
    for name, text in scripts.items():
        (tools / name).write_text(f"#!/usr/bin/env bash\n{text}\n")
        (tools / name).chmod(0o755)
    env = {**os.environ, "PATH": f"{tools}:{os.environ['PATH']}"}
    snakemake(project, "results/full/diagrams.csv", "--sdm", "conda", env=env)
    assert (tmp_path / "mark").exists()


def test_cluster_jobs_have_room_for_snakemake_and_trivial_ones_are_local(project):
    keep_only(project, "diagrams")
    _, output = snakemake(project, "-n")
    asked = dict(
        re.findall(r"^rule (\w+):\n(?:    .*\n)*?    resources: .*mem_mb=(\d+)", output, re.M)
    )
    append(
        project / "Snakefile",
        "\nremote = {r.name for r in workflow.rules if not r.norun} - workflow._localrules\n"
        "print('SUBMITTED', *remote, file=sys.stderr)\n",
    )
    submitted = re.search("SUBMITTED (.*)", snakemake(project, "--list-rules")[1])[1].split()
    assert set(submitted) == {"diagrams_trials", "diagrams_plots", "claims", "typeset"}
    assert min(int(asked[name]) for name in submitted) >= 300 + 330


def test_benchmarks_run_with_the_allocator_that_users_have(project):
    keep_only(project, "diagrams", "growth")
    _, output = snakemake(project, "-n", "-p", "diagrams", "growth")
    jobs = re.findall(r"^(.*) -m experiments.workflow.run_job (\w+)", output, re.M)
    assert {(name, "MALLOC_" in line) for line, name in jobs} == {
        ("diagrams", True),
        ("growth", False),
    }


def test_a_users_matrix(project, tmp_path):
    x = np.random.default_rng(0).permutation(60)  # so the rank is 1 only in the points' order
    A, path = (1 + 2j) * np.tri(60)[np.ix_(x, x)], tmp_path / "my own matrix.mtx.gz"
    np.savetxt(points := tmp_path / "my points.csv", x)
    with gzip.open(path, "wb") as file:
        scipy.io.mmwrite(file, A)
    files = f"matrix={path}", f"points={points}"
    rules, _ = snakemake(project, "--config", *files, "rank=1", "scale=quick")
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


def test_a_users_operator(project, tmp_path):
    text = "from experiments.problems import schur\nS = schur.solver(90)\n"
    (tmp_path / "my operator.py").write_text(text)
    snakemake(project, "--config", f"matrix={tmp_path}/my operator.py:S", "rank=2", "scale=quick")
    (results,) = (project / "results/quick").iterdir()
    methods = set(pd.read_csv(results / "figures/comparison_medians.csv").method)
    assert {
        "approximate, Hermitian",
        "late-truncated peeling",
        "multiple of the identity",
    } < methods
    assert hodlr.load(results / "best.npz").shape == (90, 90)


def test_an_interrupted_write_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "rows.csv") as partial:
        partial.write_text("half")
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == []
