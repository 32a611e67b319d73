"""What differs on a cluster, on macOS, or with other options of Snakemake."""

import errno
import fcntl
import os
import re
import runpy
import shutil

import pandas as pd
import pytest
from threadpoolctl import threadpool_info

import hodlr
from experiments.process import processors
from tests.workflow.running import ROOT, append, keep_only, replace, snakemake

SLEEPER = """import os, time
from .api import Job
PARAMETERS = {}
def jobs(p):
    return [Job("a", mem_mb=4000), Job("b", mem_mb=9000, threads=2)]
def run():
    start = time.time()
    time.sleep(1)
    return {"start": start, "stop": time.time(), "threads": os.environ["OMP_NUM_THREADS"]}
"""


def no_locks(file, how):
    raise OSError(errno.ENOSYS, os.strerror(errno.ENOSYS))


@pytest.mark.parametrize(("flock", "said"), [(fcntl.lockf, ""), (no_locks, "no lock")])
def test_run_installs_on_a_network_file_system(tmp_path, monkeypatch, capsys, flock, said):
    """NFS turns flock into lockf, which wants a file open for writing. Lustre may have no locks."""
    main = runpy.run_path(shutil.copy(ROOT / "run", tmp_path))["main"]
    installs = []
    monkeypatch.setitem(main.__globals__, "install", lambda: installs.append(1))
    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(os, "execvp", lambda *command: installs.append(command))
    main(["true"])
    assert installs == [1, ("true", ["true"])]
    assert capsys.readouterr().err.partition(" (")[0].removeprefix("run: ") == said


def test_local_jobs_share_the_memory_and_have_one_blas_thread(project):
    keep_only(project)
    config = project / "experiments/config.yaml"
    config.write_text(config.read_text().replace("{}", "{sleeper: }"))
    (project / "experiments/sleeper.py").write_text(SLEEPER)
    snakemake(project, "results/full/sleeper.csv", "--cores", "8", "--jobs", "8")
    times = pd.read_csv(project / "results/full/sleeper.csv")
    assert times.start.max() > times.stop.min()
    assert set(times.threads) == {1}


def test_a_cluster_job_is_not_capped_and_has_room_for_snakemake_to_start(project):
    keep_only(project, "growth")  # whose config asks for 9000 MB and 15 minutes
    replace(
        project / "Snakefile",
        "job {wildcards.experiment}",
        "asks {resources.mem_mb} {resources.runtime}",
    )
    output = snakemake(
        project, "-n", "growth", "--profile", "profiles/slurm", "--config", "rank=3"
    )[1]
    assert set(re.findall(r"asks (\d+) (\d+)", output)) == {("9400", "17")}
    assert "config.rank has no effect without matrix=" in output


@pytest.mark.skipif(not shutil.which("micromamba"), reason="micromamba is not installed")
def test_jobs_use_the_python_of_the_conda_environment(project, tmp_path):
    """Snakemake calls conda, so a script of that name passes each command on to micromamba.

    The environment holds Python alone, which is all that joining an experiment's rows needs.
    """
    keep_only(project, "diagrams")
    snakemake(project, "results/full/diagrams.csv")
    file = project / "experiments/workflow/environment.yml"
    file.write_text(file.read_text().split("  - pip\n")[0])
    (tools := tmp_path / "conda/bin").mkdir(parents=True)
    scripts = {
        "conda": f"""case "$*" in
            info*) echo '{{"conda_prefix": "{tools.parent}", "platform": "linux-64"}}';;
            --version) echo conda 25.1.1;;
            config*) echo '{{"get": {{"channel_priority": "strict"}}}}';;
            'env create'*) micromamba create --yes --file '{file}' --prefix "${{@: -1}}";;
        esac""",
        "activate": 'export PATH="$(realpath "$1")/bin:$PATH"',
    }
    for name, text in scripts.items():
        (tools / name).write_text(f"#!/usr/bin/env bash\n{text}\n")
        (tools / name).chmod(0o755)
    append(project / "experiments/workflow/scripts/trials.py", "import sys; print(sys.prefix)\n")
    env = {**os.environ, "PATH": f"{tools}:{os.environ['PATH']}"}
    rules, output = snakemake(project, "results/full/diagrams.csv", "--sdm", "conda", env=env)
    assert rules == {"trials"}  # the change of environment reruns no trial
    assert re.search(r"^/.*\.snakemake/conda/", output, re.M)


def test_tests_have_one_thread_in_every_blas():
    pools = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
    assert {pool["num_threads"] for pool in pools} <= {1}


def test_only_the_processors_that_may_be_used_count(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {5}, raising=False)
    assert processors() == 1
    with pytest.raises(ValueError, match="workers must be at least -1"):
        hodlr.approximate([[1]], 1, workers=-2)
