"""From the config to the jobs and files that the Snakefile makes rules for."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..api import Job, record
from ..formats.limits import GIGABYTES
from ..outputs import Output, outputs_of
from ..problems.files import megabytes_to_read, split_name
from .imports import ROOT, SECTIONS, find, module_of, script, sources
from .inputs import data_files, inputs_of
from .loading import jobs_of, load
from .schema import CONFIG, ConfigError, validate

DEFAULT_MEM_MB, DEFAULT_MINUTES = 1000, 10
# On a cluster every job starts Snakemake again beside its program, which takes up to 330 MB.
SNAKEMAKE_MB = 400
EVERY_CORE = 4096  # Snakemake lowers a job's threads to the cores that it has
# glibc then reuses what is freed, and maps huge pages. Mapping can take a quarter of the time.
KEEP_MEMORY = (
    "MALLOC_MMAP_MAX_=0 MALLOC_TRIM_THRESHOLD_=4000000000 GLIBC_TUNABLES=glibc.malloc.hugetlb=1"
)
PUBLISHED = {
    "reproduce": "figures",
    "default": "figures",
    "extra": "figures",
    "benchmarks": "docs/benchmarks",
}
RESERVED = (
    "all",
    "reproduce",
    "benchmarks",
    "report",
    "costs",
    "machine",
    "claims",
    "verdict",
    "typeset",
)
DOCUMENTS = {"report": "Report", "extension": "The extension's paper"}
# Tables that the documents show, from targets that run only by name.
APART = (
    "figures/kernel_fmm_sweep.csv",
    "docs/benchmarks/inverse_costs.csv",
    "docs/benchmarks/ellipsoid_solves.csv",
    "docs/benchmarks/ellipsoid_capacitance.csv",
)
PINS = "requirements.txt"


@dataclass(frozen=True)
class Experiment:
    name: str
    group: str
    parameters: dict[str, Any]
    jobs: dict[str, Job]
    outputs: list[Output]
    mem_mb: int
    minutes: int
    results: str
    published: str | None
    data: list[str]  # files that its jobs read
    packages: tuple[str, ...]  # that its jobs import, beyond those that planning needs

    @property
    def trials(self) -> str:
        return f"{self.results}/{self.name}.csv"

    @property
    def record(self) -> str:
        """Its trials as they are committed, for later runs to be held against."""
        return f"{self.results}/figures/{self.name}.trials.csv.gz"

    def job_file(self, job: str, suffix: str) -> str:
        return f"{self.results}/jobs/{self.name}/{job}.{suffix}"

    def job_files(self, suffix: str) -> list[str]:
        return [self.job_file(job, suffix) for job in self.jobs]

    @property
    def files(self) -> list[str]:
        """Its figures and tables."""
        stems = ((f"{self.results}/figures/{o.name}", o.suffixes) for o in self.outputs)
        return [f"{stem}.{suffix}" for stem, suffixes in stems for suffix in suffixes]

    @property
    def originals(self) -> list[str]:
        """The files that are committed, if any are."""
        return self.files + [self.record] * (self.published == "figures")

    @property
    def copies(self) -> list[str]:
        return copies(self.originals, self.published)

    @property
    def targets(self) -> list[str]:
        """Results are named too, so that committed copies never stand in for them."""
        return [self.trials, *self.files, *self.copies]

    @property
    def section(self) -> str:
        """The folder of experiments/ that it is in; empty for a single module."""
        section = module_of(self.name).split(".")[1]
        return section if section in SECTIONS else ""

    @property
    def contents(self) -> dict[str, Any]:
        return {
            "section": self.section,
            "scripts": {part: script(self.name, part) for part in ("trials", "plots")},
            "parameters": self.parameters,
            "outputs": {
                o.name: {"caption": o.caption, "kind": o.suffixes[0], "label": o.label}
                for o in self.outputs
            },
        }

    def per_job(self, value: Callable[[Job], Any]) -> Callable[[Any], Any]:
        return lambda wildcards: value(self.jobs[wildcards.job])

    @property
    def settings(self) -> Callable[[Any], str]:
        return self.per_job(lambda job: json.dumps(job.settings, sort_keys=True))

    @property
    def threads(self) -> Callable[[Any], int]:
        return self.per_job(lambda job: EVERY_CORE if self.group == "benchmarks" else job.threads)

    @property
    def memory(self) -> Callable[[Any], int]:
        return self.per_job(lambda job: (job.mem_mb or self.mem_mb) + SNAKEMAKE_MB)

    @property
    def runtime(self) -> Callable[[Any], int]:
        return self.per_job(lambda job: job.minutes or self.minutes)


def copies(files: list[str], directory: str | None) -> list[str]:
    return [f"{directory}/{Path(file).name}" for file in files] if directory else []


def nearby(*files: str | Path) -> list[str]:
    """The project's files as seen from the working directory, so that a move reruns nothing."""
    paths = [ROOT / file for file in files]
    return [os.path.relpath(x) if x.is_relative_to(ROOT) else str(x) for x in paths]


def folder(wildcards: Any, output: list[str]) -> str:
    return str(Path(output[0]).parent)


def captions(files: list[str]) -> Iterator[tuple[str, str | None]]:
    """A rule's outputs, each with the file of its caption if ``snakemake --report`` shows it."""
    for file in files:
        if file.endswith((".png", ".csv")):
            yield file, os.path.abspath(f"{file[:-4]}.rst")
            yield f"{file[:-4]}.rst", None
        else:
            yield file, None


def _user_file(key: str, given: str) -> Path:
    path = Path(given).expanduser()
    if re.search(r"[{}]", str(path)):
        raise ConfigError(f"config.{key}: Snakemake cannot take a path with braces in it")
    if not (file := split_name(path)[0]).is_file():
        raise ConfigError(f"config.{key}: there is no file {file}")
    return path if Path.cwd() == ROOT else path.absolute()  # jobs run in the project's folder


class Plan:
    """The experiments that this config asks for. Raises `ConfigError` if it is wrong anywhere."""

    def __init__(self, config: dict[str, Any]) -> None:
        validate(config, CONFIG)
        self.config, self.quick = config, config["scale"] == "quick"
        self.results = f"results/{config['scale']}"
        given = [key for key in ("matrix", "points") if config.get(key)]
        if given == ["points"]:
            raise ConfigError("config.points: they belong to a matrix, so give matrix=FILE too")
        self.files = {key: _user_file(key, config[key]) for key in given}
        self.matrix = self.files.get("matrix")
        if self.matrix:
            # Other files of the same name, or another rank, must not overwrite these results.
            paths = b"\0".join(bytes(path.resolve()) for path in self.files.values())
            digest = hashlib.sha256(paths).hexdigest()[:6]
            stem = re.sub(r"[^\w-]+", "_", self.matrix.name)[:80]
            self.results = (
                f"results/{'quick' if self.quick else 'matrix'}/{stem}-{digest}-k{config['rank']}"
            )
        everything = [
            self._experiment(name, entry or {}) for name, entry in config["experiments"].items()
        ]
        self.experiments = [e for e in everything if (e.group == "matrix") == bool(self.matrix)]
        names = [*RESERVED, *(output.name for e in everything for output in e.outputs)]
        if twice := {name for name in names if names.count(name) > 1}:
            raise ConfigError(f"two figures or tables are both called {twice.pop()!r}")

    def _experiment(self, name: str, entry: dict[str, Any]) -> Experiment:
        place = f"config.experiments.{name}"
        if name in RESERVED or not name.isidentifier() or not find(module_of(name)):
            raise ConfigError(f"{place}: the name is reserved, or experiments/{name}.py is missing")
        module = load(name)
        if missing := [part for part in ("PARAMETERS", "jobs", "run") if not hasattr(module, part)]:
            raise ConfigError(f"{place}: {script(name)} does not define {missing[0]}")
        full = entry.get("parameters", {})
        validate(full, record(**module.PARAMETERS), "experiments", name, "parameters")
        quick = full | entry.get("quick", {})
        validate(quick, record(**module.PARAMETERS), "experiments", name, "quick")
        group = entry.get("group", "default")
        files = self.files if group == "matrix" else {}
        shared = {key: self.config[key] for key in ("kernel_product", "rank")}
        defaults = {key: s["default"] for key, s in module.PARAMETERS.items() if "default" in s}
        parameters = {
            **shared,
            **{key: str(path) for key, path in files.items()},
            **defaults,
            "matrix": str(self.matrix),
            **(quick if self.quick else full),
        }
        load(name, "claims")  # so that a mistake there shows before the trials have run
        try:
            gigabytes = parameters.get("limit_gb", GIGABYTES)
            reading = sum(megabytes_to_read(path, gigabytes, key) for key, path in files.items())
        except ValueError as error:
            raise ConfigError(str(error)) from None
        jobs = jobs_of(name, parameters)
        data = [str(split_name(path)[0]) for path in files.values()]
        if group != "matrix":
            data = nearby(*inputs_of(name, getattr(module, "INPUTS", ()), list(jobs.values())))
        return Experiment(
            name,
            group,
            parameters,
            jobs,
            outputs_of(load(name, "plots")),
            entry.get("mem_mb", DEFAULT_MEM_MB) + reading,
            entry.get("minutes", DEFAULT_MINUTES),
            self.results,
            None if self.quick else PUBLISHED.get(group),
            data,
            tuple(getattr(module, "PACKAGES", ())),
        )

    def members(self, *groups: str) -> list[Experiment]:
        return [experiment for experiment in self.experiments if experiment.group in groups]

    def targets(self, *groups: str) -> list[str]:
        return [file for experiment in self.members(*groups) for file in experiment.targets]

    def document(self, name: str) -> list[str]:
        """One of `DOCUMENTS`, and its published copy if there is one."""
        built = f"{self.results}/{name}.pdf"
        return [built] if self.quick else [built, f"paper/{name}.pdf"]

    @property
    def gallery(self) -> str:
        return f"{self.results}/figures/README.md" if self.quick else "figures/README.md"

    @property
    def published(self) -> list[str]:
        """The figures and tables that are committed."""
        claims = copies(self.tables("claims"), None if self.quick or self.matrix else "figures")
        return [*claims, *(file for e in self.experiments for file in e.copies)]

    @property
    def committed(self) -> Path:
        """Where their committed versions are kept for comparison."""
        return Path(self.results, "committed")

    @property
    def documents(self) -> list[str]:
        """Those of `DOCUMENTS` that have an experiment to show."""
        return [name for name in DOCUMENTS if self.shown_in(name)]

    def shown_in(self, document: str | None) -> list[Experiment]:
        """The experiments of one of `DOCUMENTS`, or of both."""
        both = self.members("reproduce", "default")
        ours = document == "extension"
        return [e for e in both if document is None or (e.section == "extension") == ours]

    def contents(self, document: str | None = None) -> Callable[[Any], str]:
        """What a document or the gallery has to show, as JSON."""
        return lambda wildcards: json.dumps({e.name: e.contents for e in self.shown_in(document)})

    def apart(self, wildcards: Any) -> str:
        """The committed tables of `APART`, as JSON. As a rule's inputs they would be made again."""
        files = (ROOT / file for file in APART)
        return json.dumps({file.stem: file.read_text("utf-8") for file in files if file.exists()})

    def tables(self, *names: str, folder: str = "figures") -> list[str]:
        return [
            f"{self.results}/{folder}/{name}.{suffix}"
            for name in names
            for suffix in ("csv", "md", "tex")
        ]


def code(program: str, kind: str = "", names: tuple[str, ...] = ()) -> list[str]:
    """The files that a rule's program depends on, with those of the experiments it works for."""
    modules = [module_of(name, kind or "trials") for name in names]
    files = sources(f"experiments.workflow.{program}", *modules)
    return nearby(*files, PINS, *(data_files() if kind else []))


def command(program: str, arguments: str, keep_memory: bool = False) -> str:
    """A rule's shell command. A change to its text reruns the rule, so it holds no path.

    The Snakefile sets the two variables that it uses.
    """
    # Jobs use the checkout's library, and one BLAS thread whatever `threads` they hold.
    variables = 'PYTHONPATH="$HODLR_ROOT/src:$HODLR_ROOT" OPENBLAS_NUM_THREADS=1'
    if keep_memory:
        variables += f" {KEEP_MEMORY}"
    module = f"experiments.workflow.{program}"
    return f'{variables} "$HODLR_PYTHON" -m {module} {arguments} > {{log:q}} 2>&1'
