"""What release 0.1.0 offered still works. The files under data/ were written by that release."""

import inspect
import json
import pickle
import pkgutil
from pathlib import Path

import numpy as np
import pytest
import yaml

import hodlr
from experiments.workflow.plan import Plan

DATA = Path(__file__).parent / "data"
RELEASED = json.loads((DATA / "release-0.1.0.json").read_text())
CONFIG = yaml.safe_load((DATA / "release-0.1.0-config.yaml").read_text())


def test_its_pickles_open():
    things = pickle.loads((DATA / "release-0.1.0.pickle").read_bytes())
    H = hodlr.load(DATA / "version-1.npz")
    assert np.array_equal(things["H"].toarray(), H.toarray())
    assert np.array_equal(things["tree"].slots, H.tree.slots)
    assert (things["report"], things["progress"]) == (H.report, hodlr.Progress(4, 80, 0, None))
    assert all(getattr(hodlr, name) is value for name, value in things["names"].items())
    assert b"hodlr._matrix.matrix" not in pickle.dumps(H)


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_its_arguments_keep_their_order_and_defaults(name):
    parameters = inspect.signature(pkgutil.resolve_name(name)).parameters.values()
    now = [p.name if p.default is p.empty else f"{p.name}={p.default!r}" for p in parameters]
    assert [p for p in now if p in RELEASED["functions"][name]] == RELEASED["functions"][name]


def test_its_members_remain():
    assert set(RELEASED["members"]) <= set(dir(hodlr.HODLR))


@pytest.mark.parametrize("scale", ["full", "quick"])
def test_its_config_is_accepted(scale):
    assert len(Plan({**CONFIG, "scale": scale}).experiments) == len(CONFIG["experiments"]) - 1


def test_its_targets_and_files_are_still_made():
    plan = Plan(yaml.safe_load((DATA.parents[1] / "experiments/config.yaml").read_text()))
    assert set(CONFIG["experiments"]) <= set(plan.config["experiments"])
    made = {Path(file).name for file in [*plan.published, *plan.tables("costs", "machine")]}
    assert [file for file in RELEASED["files"] if Path(file).name not in made] == []
