import re
import subprocess
import sys
import zipfile
from pathlib import Path

import yaml
from hatchling.builders.wheel import WheelBuilder

import hodlr

ROOT = Path(__file__).parents[1]


def test_conda_gets_the_same_exact_pins():
    pins = (ROOT / "requirements.txt").read_text().splitlines()
    assert yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1] == {
        "pip": pins
    }
    assert [pin for pin in pins if not re.fullmatch(r"[\w-]+==[\w.]+( ; [^/]*)?", pin)] == []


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
