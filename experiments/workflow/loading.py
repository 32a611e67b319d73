"""Loading an experiment or a method, with errors that name the user's file."""

import inspect
import json
import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from ..api import Job, Parameters, record
from ..methods import PEELING
from ..outputs import Output, outputs_of
from . import ROOT, ConfigError
from .config import validate
from .sources import SECTIONS, find, module_of, named_in, script

# On a cluster every job starts Snakemake again beside its program, which takes up to 330 MB.
# That takes 15 s or so, and longer on a slow shared file system.
SNAKEMAKE_MB, SNAKEMAKE_MINUTES = 400, 2


@dataclass(frozen=True)
class Experiment:
    name: str
    group: str
    section: str  # the folder of experiments/ that it is in; empty for a single module
    description: str
    parameters: Parameters
    jobs: dict[str, Job]  # each with its memory and time
    outputs: list[Output]
    data: set[Path]  # the files that it declares, or that its settings name
    packages: list[str]


@contextmanager
def blaming(file: str) -> Iterator[None]:
    """Report what the user's code raises, with the last line of theirs that it passed through."""
    try:
        yield
    except ConfigError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {frame.lineno}" for frame in frames if frame.filename.endswith(file)]
        raise ConfigError(f"{file}{''.join(lines[-1:])}: {type(error).__name__}: {error}") from None


def load(name: str, part: str = "trials") -> ModuleType:
    with blaming(script(name, part)):
        return import_module(module_of(name, part))


def added_methods(given: str | list[str]) -> list[str]:
    """The config's `methods`, each the name of a file that can join the paper's figures."""
    names = given.split(",") if isinstance(given, str) else given
    for name in names:
        file, module = f"experiments/methods/{name}.py", f"experiments.methods.{name}"
        if not (name.isidentifier() and find(module)):
            raise ConfigError(f"config.methods: there is no file {file}")
        with blaming(file):
            defined = vars(import_module(module))
        if name in ("added", "catalog") or not {"peel", "build"} & set(defined):
            raise ConfigError(f"config.methods: {file} defines no method, by `peel` or `build`")
        if defined.get("LABEL", name) in PEELING:
            raise ConfigError(f"config.methods: {file} has the label of one of the paper's methods")
    return names


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    raise TypeError(f"a {type(value).__name__} does not fit in JSON")


def _jobs(name: str, parameters: Parameters, entry: Parameters) -> Iterator[tuple[str, Job]]:
    """With settings of plain types that the experiment's `run` accepts."""
    module, file = load(name), script(name)
    with blaming(file):
        try:
            made = module.jobs(parameters)
            listed = [made] if isinstance(made, Job) else list(made or ())
        except ValueError as error:
            raise ConfigError(f"config.experiments.{name}: {error}") from None
    if not listed or not all(isinstance(job, Job) for job in listed):
        raise ConfigError(f"{file}: jobs must yield one or more Job(name, settings)")
    labels = [str(job.name) for job in listed]
    for label, job in zip(labels, listed, strict=True):
        if labels.count(label) > 1 or not re.fullmatch(r"[\w.+=-]+", label):
            rule = "jobs need distinct names, of letters, digits and .+=-_"
            raise ConfigError(f"{file}: {rule}; got {label!r}")
        if not callable(function := getattr(module, job.function, None)):
            raise ConfigError(f"{file}: job {label} calls {job.function}, which is not defined")
        try:
            settings = json.loads(json.dumps(job.settings, default=_plain))
            inspect.signature(function).bind(**settings)
        except TypeError as error:
            message = f"{job.function} cannot take job {label}'s settings: {error}"
            raise ConfigError(f"{file}: {message}") from None
        memory = int(job.mem_mb or entry.get("mem_mb", 1000)) + SNAKEMAKE_MB
        minutes = int(job.minutes or entry.get("minutes", 10)) + SNAKEMAKE_MINUTES
        # A benchmark runs alone: Snakemake lowers a job's threads to the cores that it has.
        threads = 4096 if entry.get("group") == "benchmarks" else int(job.threads)
        yield (
            label,
            replace(job, settings=settings, threads=threads, mem_mb=memory, minutes=minutes),
        )


def experiment(name: str, config: Parameters) -> Experiment:
    if not find(module_of(name)):
        raise ConfigError(f"config.experiments.{name}: {script(name)} is missing")
    module, entry = load(name), config["experiments"][name] or {}
    if missing := [part for part in ("PARAMETERS", "jobs", "run") if not hasattr(module, part)]:
        raise ConfigError(f"{script(name)} does not define {missing[0]}")
    load(name, "claims")  # so that a mistake there shows before the trials have run
    schema, full = record(**module.PARAMETERS), entry.get("parameters", {})
    validate(full, schema, "experiments", name, "parameters")
    validate(quick := full | entry.get("quick", {}), schema, "experiments", name, "quick")
    parameters = {key: x["default"] for key, x in module.PARAMETERS.items() if "default" in x}
    parameters |= {key: config[key] for key in getattr(module, "CONFIG", ())}
    parameters |= quick if config["scale"] == "quick" else full
    jobs = dict(_jobs(name, parameters, entry))

    data = named_in(json.dumps([job.settings for job in jobs.values()], ensure_ascii=False))
    declared = getattr(module, "INPUTS", ())
    for path in [declared] if isinstance(declared, str | Path) else declared:
        if not (path := ROOT / Path(path).expanduser()).exists():
            raise ConfigError(f"{script(name)}: INPUTS names {path}, which does not exist")
        data |= {x for x in (path, *path.rglob("*")) if x.is_file()}
    return Experiment(
        name,
        entry.get("group", "default"),
        next((x for x in SECTIONS if module.__name__.startswith(f"experiments.{x}.")), ""),
        " ".join((module.__doc__ or "").split()),
        parameters,
        jobs,
        outputs_of(load(name, "plots")),
        data,
        list(getattr(module, "PACKAGES", ())),
    )


def unlisted(names: list[str]) -> Iterator[str]:
    """A warning for each experiment that is on disk and not among `names`."""
    for path in [*ROOT.glob("experiments/*.py"), *ROOT.glob("experiments/*/*/trials.py")]:
        name = path.parent.name if path.stem == "trials" else path.stem
        if name not in names and b"\ndef jobs(" in path.read_bytes():
            remedy = f"add `{name}:` under `experiments:` in experiments/config.yaml"
            yield f"{path.relative_to(ROOT)} has no config entry: {remedy}"
