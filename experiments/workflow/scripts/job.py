"""Run one job of an experiment, and record what it cost and ran on."""

import json
import os
import platform
import re
import resource
import subprocess
import sys
from contextlib import suppress
from functools import partial
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_info

from experiments.api import Row
from experiments.process import peak_bytes, processors
from experiments.workflow import start
from experiments.workflow.returns import WrongResult, as_rows, write_rows

snakemake: Any


def machine() -> Row:
    """What, besides its settings, a job's result may depend on."""
    found = {"python": platform.python_version(), "commit": "unknown"}
    found["processor"] = platform.machine()
    for package in "numpy", "scipy", "fmm3dpy", "george", "snakemake":
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    git = partial(subprocess.check_output, text=True, stderr=subprocess.DEVNULL)
    with suppress(OSError, subprocess.CalledProcessError):
        edited = git(["git", "--no-optional-locks", "status", "--porcelain", "src", "experiments"])
        found["commit"] = git(["git", "rev-parse", "HEAD"])[:12] + " with edits" * bool(edited)
    with suppress(OSError, IndexError):
        found["processor"] = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[
            0
        ]
    libraries = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
    names = {f"{x['internal_api']} {x['version']} ({x['num_threads']} thread)" for x in libraries}
    return {**found, "blas": ", ".join(sorted(names)) or "unknown", "cores": processors()}


def main(rule: Any, here: Path) -> None:
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    os.environ["HODLR_JOB_THREADS"] = str(threads := min(rule.threads, processors()))
    module, function = import_module(rule.params.module), rule.params.function
    try:
        rows = as_rows(getattr(module, function)(**json.loads(rule.params.settings)))
    except WrongResult as error:
        sys.exit(f"{module.__file__}: {function} {error}")
    write_rows(here / rule.output.rows, rows)
    workers = peak_bytes(resource.RUSAGE_CHILDREN) * threads if threads > 1 else 0
    record = {"settings": json.loads(rule.params.settings), "threads": threads}
    record |= {"cpu_seconds": sum(os.times()[:4]), "peak_mb": (peak_bytes() + workers) / 2**20}
    (here / rule.output.record).write_text(json.dumps(record | {"machine": machine()}, indent=1))


if __name__ == "__main__":
    start(main, snakemake)
