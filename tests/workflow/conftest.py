import shutil

import pytest

from tests.workflow.running import ROOT


@pytest.fixture
def project(tmp_path):
    """A copy of the project, with a space in its path."""
    copy = tmp_path / "a project"
    for folder in ("src", "experiments", "profiles", "paper"):
        shutil.copytree(ROOT / folder, copy / folder)
    for file in ("Snakefile", "requirements.txt"):
        shutil.copy(ROOT / file, copy)
    return copy
