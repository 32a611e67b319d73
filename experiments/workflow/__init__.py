"""What the Snakefile plans with, and the scripts that its rules run. This needs no package."""

import os
import sys
from collections.abc import Callable, Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
# By the name that is imported. An experiment lists any others as its PACKAGES.
PACKAGES = (
    "numpy scipy filelock tqdm pandas matplotlib tabulate typst jsonschema grimp threadpoolctl"
)


class ConfigError(ValueError):
    """The config, or an experiment that it names, asks for something that cannot be run."""


def require(packages: Iterable[str]) -> None:
    """Exit with one message that names all those that are missing."""
    if missing := ", ".join(name for name in packages if not find_spec(name)):
        sys.exit(
            f"{sys.executable} lacks {missing}. Either\n"
            "  put ./run before the command, which makes an environment of pinned versions, or\n"
            "  install those here, with `python -m pip install --requirement requirements.txt`."
        )


def start(main: Callable[[Any, Path], None], rule: Any) -> None:
    """Run a script's `main` on Snakemake's object for its job, with errors going to the job's log.

    Experiments name files from the project's folder, so `main` runs there. Its second argument is
    the folder that the rule's paths start from.
    """
    here = Path.cwd()
    with open(rule.log[0], "w") as log:
        os.dup2(log.fileno(), sys.stderr.fileno())
    os.chdir(ROOT)
    main(rule, here)
