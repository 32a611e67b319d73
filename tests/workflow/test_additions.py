"""The methods and the problem of docs/experiments.md, added to a copy of the project."""

import re
from io import StringIO

import pandas as pd
import pytest

from tests.workflow.running import ROOT, keep_only, planned, replace

PAGE = (ROOT / "docs/experiments.md").read_text(encoding="utf-8")
START = """
import pandas as pd
from experiments.workflow.loading import load
def rows(name, wanted):
    jobs = [job for job in plan.experiments[name].jobs.values() if wanted(job.name)]
    return pd.DataFrame(row for job in jobs for row in load(name).run(**job.settings))
"""


@pytest.fixture
def project(project):
    files = re.findall(r"`(experiments/\w+/\w+\.py)`:\n\n```python\n(.*?)```", PAGE, re.S)
    assert len(files) == 3
    for name, text in files:
        (project / name).write_text(text)
    return project


def test_the_documented_method_and_problem_meet_the_others(project):
    keep_only(project, "comparison")
    program = "print(rows('comparison', lambda job: job == 'cauchy').to_csv())"
    methods = set(pd.read_csv(StringIO(planned(project, START + program))).method)
    assert {"late Nyström", "approximate", "GN1", "multiple of the identity"} <= methods


JOINED = """
from experiments.workflow.scripts.output import points
for name, figure in ("poisson", "poisson_relative"), ("hard", "hard_growth"):
    found = rows(name, lambda job: "beta0.5" in job or job.startswith("n64-beta0.4"))
    print(points(plan.outputs[figure].make(found)))
    print(name, found.groupby("method").products.max().to_dict())
for name, e in plan.experiments.items():
    for job in e.jobs:
        print("depends", name, job, *plan.added_code(Wildcards(experiment=name, job=job)))
"""


def test_the_documented_methods_join_the_papers_figures_with_jobs_of_their_own(project):
    keep_only(project, "poisson", "kernel", "hard")
    (given,) = re.findall(r"--cores 8 figure4 .*methods=(\S+)", PAGE)
    replace(project / "experiments/config.yaml", "methods: []", f"methods: {given},late_nystrom")
    output = planned(project, START + JOINED)
    for label in "GN1", "signed RSVD2":
        assert f"\t{label}, k = 1" in output
        assert f"\t{label}, β = 0.4" in output
    products = eval(re.search(r"^hard (.*)", output, re.M)[1])
    assert products["signed RSVD2"] == products["RSVD2"]
    assert 0.7 < products["late Nyström"] / products["GN1"] <= 1
    jobs = re.findall(r"^depends (\w+) (\S+)(.*)", output, re.M)
    assert {name for name, job, _ in jobs if job.endswith("-signed")} == {
        "poisson",
        "kernel",
        "hard",
    }
    assert all(("methods/signed.py" in files) == job.endswith("-signed") for _, job, files in jobs)
