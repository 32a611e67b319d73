"""Running Snakemake in a copy of the project."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pypdf
import yaml

ROOT = Path(__file__).parents[2]
CONFIG = yaml.safe_load((ROOT / "experiments/config.yaml").read_text())


def snakemake(project, *arguments, succeeds=True, env=None, python=sys.executable):
    """The rules that ran or would run, and all that was printed."""
    command = [python, "-m", "snakemake", "--cores", "2", *map(str, arguments)]
    done = subprocess.run(
        command, cwd=project, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=env
    )
    assert (done.returncode == 0) == succeeds, done.stdout
    return set(re.findall(r"^(\w+) +\d+$", done.stdout, re.M)) - {"total"}, done.stdout


def planned(project, program):
    """What a program prints that has the `plan` of the project's quick run, or what is wrong."""
    start = (
        "import sys, yaml; from types import SimpleNamespace as Wildcards\n"
        "from experiments.workflow.plan import ConfigError, Plan\n"
        "config = yaml.safe_load(open('experiments/config.yaml')) | {'scale': 'quick'}\n"
        "try: plan = Plan(config)\n"
        "except ConfigError as error: sys.exit(print(error))\n"
    )
    env = {**os.environ, "PYTHONPATH": "src"}
    command = [sys.executable, "-c", start + program]
    return subprocess.check_output(command, cwd=project, env=env, text=True)


def replace(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def append(path, text):
    path.write_text(path.read_text(encoding="utf-8") + text, encoding="utf-8")


def keep_only(project, *names):
    path = project / "experiments/config.yaml"
    config = yaml.safe_load(path.read_text())
    config["experiments"] = {name: config["experiments"][name] for name in names}
    path.write_text(yaml.safe_dump(config))


def pages(pdf):
    """The text of each page, on one line."""
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(pdf).pages]
