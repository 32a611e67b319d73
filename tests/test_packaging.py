import re
import runpy
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import yaml
from hatchling.builders.wheel import WheelBuilder

import hodlr

ROOT = Path(__file__).parents[1]


def test_conda_gets_the_same_exact_pins():
    pins = (ROOT / "requirements.txt").read_text().splitlines()
    assert yaml.safe_load((ROOT / "experiments/workflow/environment.yml").read_text())[
        "dependencies"
    ][-1] == {"pip": pins}
    assert [pin for pin in pins if not re.fullmatch(r"[\w-]+==[\w.]+( ; [^/]*)?", pin)] == []


def test_the_conda_environment_has_the_library_and_the_pins():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    assert listed == ["--requirement requirements.txt", "--editable ."]
    for file in "environment.yml", "experiments/workflow/environment.yml":
        # Behind a mirror, conda takes "nodefaults" for a channel, and fails to find it.
        assert yaml.safe_load((ROOT / file).read_text())["channels"] == ["conda-forge"]
    assert "george" not in (ROOT / "requirements.txt").read_text()  # it lacks wheels


@pytest.mark.parametrize(
    ("pretence", "message"),
    [
        ("sys.version_info = (3, 10, 4)", "needs Python 3.11 to 3.14, not 3.10"),
        ("sys.version_info = (3, 15, 0)", "needs Python 3.11 to 3.14, not 3.15"),
        ("sys.platform = 'win32'; sys.modules['fcntl'] = None", "does not run on Windows"),
    ],
)
def test_run_refuses_other_platforms_in_one_line(tmp_path, pretence, message):
    shutil.copy(ROOT / "run", tmp_path)
    program = f"import sys, runpy, subprocess, shutil; {pretence};"
    program += "runpy.run_path('run', run_name='__main__')"
    command = [sys.executable, "-c", program, "true"]
    done = subprocess.run(command, cwd=tmp_path, text=True, capture_output=True)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert message in line


def test_run_takes_any_python_once_the_environment_exists(tmp_path, monkeypatch):
    main, started = runpy.run_path(shutil.copy(ROOT / "run", tmp_path))["main"], []
    monkeypatch.setitem(main.__globals__, "installed", lambda: True)
    monkeypatch.setitem(main.__globals__, "OLDEST", (4, 0))
    monkeypatch.setattr("os.environ", {})
    monkeypatch.setattr("os.execvp", lambda name, _: started.append(name))
    main(["true"])
    assert started == ["true"]


def test_the_readme_and_the_citation_file_agree():
    cited, readme = (
        yaml.safe_load((ROOT / "CITATION.cff").read_text()),
        (ROOT / "README.md").read_text(),
    )
    paper = cited["preferred-citation"]
    names = " and ".join("{family-names}, {given-names}".format(**a) for a in paper["authors"])
    bibtex = " ".join(re.search(r"```bibtex(.*?)```", readme, re.S)[1].split())
    for value in (
        names,
        paper["title"],
        paper["year"],
        paper["collection-title"],
        f"{paper['start']}--{paper['end']}",
        cited["title"],
        cited["version"],
    ):
        assert f"{{{value}}}" in bibtex


def test_the_wheel_works_alone(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    assert Path(wheel).name.startswith(f"hodlr-{hodlr.__version__}-")
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == hodlr.__version__
    assert "hodlr/py.typed" in zipfile.ZipFile(wheel).namelist()
    program = (
        "import sys; sys.path.insert(0, sys.argv[1]);"
        "sys.modules.update(dict.fromkeys(['matplotlib', 'pandas', 'experiments']));"
        "import hodlr; hodlr.approximate([[1, 2], [3, 4]], 1).solve([1, 1]); print(hodlr.__file__)"
    )
    assert subprocess.check_output([sys.executable, "-c", program, wheel], text=True).startswith(
        wheel
    )
