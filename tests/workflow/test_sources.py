"""What an experiment's trials depend on."""

import re
from itertools import permutations

import grimp
import pytest

from experiments.workflow import PACKAGES, sources
from tests.workflow.running import CONFIG, ROOT, keep_only, planned, replace

EXTENSION = ROOT / "src/hodlr/extension/adaptive.py"


def test_no_group_of_experiments_imports_another():
    graph = grimp.build_graph("experiments", cache_dir=None)
    pairs = permutations((f"experiments.{name}" for name in sources.SECTIONS), 2)
    assert [pair for pair in pairs if graph.chain_exists(*pair, as_packages=True)] == []


def test_trials_depend_on_what_they_import_and_on_no_plot():
    files = {str(x.relative_to(ROOT)) for x in sources.sources(sources.module_of("hard"))}
    assert {
        "src/hodlr/_core/blocks.py",
        "requirements.txt",
        "experiments/problems/hard.py",
    } <= files
    assert "experiments/methods/__init__.py" in files
    assert not [file for file in files if "plots" in file or "poisson" in file]
    by_name = {ROOT / "experiments/methods/hss.py", ROOT / "experiments/problems/schur.py"}
    assert by_name <= sources.sources(sources.module_of("comparison"))
    data = ROOT / "experiments/data/reference_errors.csv"
    assert data in sources.sources(sources.module_of("hard", "claims"))


def test_the_papers_trials_do_not_depend_on_the_extension():
    modules = map(sources.module_of, CONFIG["experiments"])
    papers = [x for x in modules if x.split(".")[1] in ("replication", "theory")]
    users = [x for x in papers if EXTENSION in sources.sources(x)]
    assert users == ["experiments.theory.wishart.trials"]  # which runs `approximate` too


@pytest.mark.parametrize(
    ("source", "uses"),
    [
        ("import hodlr\nhodlr.nystrom_peel(A).solve(np.load(b))", False),
        ("from hodlr import bounds, lowrank\nmethods.peel(A, 'approximate')", False),
        ("import hodlr\ndef run():\n    hodlr.approximate(A)", True),
        ("import hodlr as h\nh.surrogate(A)", True),
        ("from hodlr import Tree, approximate_inverse as M", True),
        ("from hodlr import *", True),
        ("import hodlr\ngetattr(hodlr, name)(A)", True),
        ("import hodlr\nhodlr.load(path)", True),
        ("H.inverse().diagonal()", True),
    ],
)
def test_every_way_to_reach_the_extension_is_seen(source, uses):
    assert bool(sources.REACHES_EXTENSION.search(source)) == uses


@pytest.mark.parametrize(
    ("source", "files"),
    [
        ('open("docs/api.md")', {"api.md"}),
        ("DATA / 'rival_products.csv'", {"rival_products.csv"}),
        (
            'HERE / "data" / f"{name}.csv"',
            {"README.md", "reference_errors.csv", "rival_products.csv"},
        ),
        ('print("no file", "missing.txt")', set()),
    ],
)
def test_files_that_code_names_are_found(source, files):
    assert {path.name for path in sources.named_in(source)} == files


def test_declared_inputs_and_files_in_the_settings_count(project):
    keep_only(project)
    replace(project / "experiments/config.yaml", "experiments: {}", "experiments: {mine: }")
    (project / "experiments/mine.py").write_text(
        "from .api import Job\nPARAMETERS, INPUTS = {}, ['profiles']\n"
        "jobs = lambda p: Job('a', {'file': 'paper/' + 'errata' + '.typ'})\nrun = lambda file: 0\n"
    )
    files = planned(project, "print(*plan.code(Wildcards(experiment='mine')))").split()
    assert {"profiles/slurm/config.yaml", "paper/errata.typ", "experiments/mine.py"} <= set(files)


def test_the_workflow_demands_only_packages_that_it_imports():
    code = "\n".join(x.read_text() for x in ROOT.glob("[es]*/**/*.py"))
    assert [x for x in PACKAGES.split() if not re.search(rf"(import|from) {x}\b", code)] == []
