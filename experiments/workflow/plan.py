"""From the config to the jobs and files that the Snakefile makes rules for."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..api import Job, record
from ..formats.wanted import GIGABYTES
from ..outputs import Output, outputs_of
from ..paper import target
from ..problems.files import megabytes_to_read, split_name
from .commands import nearby
from .destination import name_of, results_folder, user_files
from .imports import ROOT, SECTIONS, find, module_of, script, sources
from .inputs import inputs_of, strings
from .loading import added_methods, jobs_of, load
from .schema import CONFIG, ConfigError, validate

DEFAULT_MEM_MB, DEFAULT_MINUTES = 1000, 10
# On a cluster every job starts Snakemake again beside its program, which takes up to 330 MB.
# That takes 15 s or so, and longer on a slow shared file system.
SNAKEMAKE_MB, SNAKEMAKE_MINUTES = 400, 2
URGENT = 3000  # above every trial: the priority of what turns trials into figures and documents
EVERY_CORE = 4096  # Snakemake lowers a job's threads to the cores that it has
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
REDRAW = "redraw"
DOCUMENTS = {"report": "Report", "extension": "The extension's paper"}
# Tables that the documents show, from targets that run only by name.
APART = (
    "figures/kernel_fmm_sweep.csv",
    "docs/benchmarks/inverse_costs.csv",
    "docs/benchmarks/ellipsoid_solves.csv",
    "docs/benchmarks/ellipsoid_capacitance.csv",
)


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
    description: str

    @property
    def trials(self) -> str:
        return f"{self.results}/{self.name}.csv"

    @property
    def record(self) -> str:
        """Its trials as they are committed, for later runs to be held against."""
        return f"{self.results}/figures/{self.name}.trials.csv.gz"

    @property
    def run_file(self) -> str:
        """The parameters, the cost and the machine of those trials."""
        return f"{self.results}/figures/{self.name}.run.json"

    @property
    def own_parameters(self) -> dict[str, Any]:
        """Without the config's shared keys, which most experiments ignore."""
        kept = [*load(self.name).PARAMETERS, *["kernel_product"] * (self.name == "kernel")]
        return {key: self.parameters[key] for key in kept if key in self.parameters}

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
        return self.files + [self.record, self.run_file] * (self.published == "figures")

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
            "description": self.description,
            "outputs": {
                o.name: {"caption": o.caption, "kind": o.suffixes[0], "label": o.label}
                for o in self.outputs
            },
        }

    @property
    def priority(self) -> int:
        """The paper's figures come first, then its theorems. Among equals, long jobs do."""
        place = 2 if self.group == "reproduce" else int(self.section != "extension")
        return 1000 * place + min(self.minutes, 999)

    def per_job(self, value: Callable[[Job], Any]) -> Callable[[Any], Any]:
        return lambda wildcards: value(self.jobs[wildcards.job])

    @property
    def settings(self) -> Callable[[Any], str]:
        return self.per_job(lambda job: json.dumps(job.settings, sort_keys=True))

    @property
    def method_files(self) -> Callable[[Any], list[str]]:
        """The code of the added methods that a job runs, which it imports only by name."""
        added = self.parameters["methods"] if self.section == "replication" else []

        def files(job: Job) -> list[str]:
            names = set(strings(job.settings)).intersection(added)
            return nearby(*sources(*(f"experiments.methods.{name}" for name in names)))

        return self.per_job(files)

    @property
    def function(self) -> Callable[[Any], str]:
        return self.per_job(lambda job: job.function)

    @property
    def threads(self) -> Callable[[Any], int]:
        return self.per_job(lambda job: EVERY_CORE if self.group == "benchmarks" else job.threads)

    @property
    def memory(self) -> Callable[[Any], int]:
        return self.per_job(lambda job: (job.mem_mb or self.mem_mb) + SNAKEMAKE_MB)

    @property
    def runtime(self) -> Callable[[Any], int]:
        return self.per_job(lambda job: (job.minutes or self.minutes) + SNAKEMAKE_MINUTES)


def copies(files: list[str], directory: str | None) -> list[str]:
    return [f"{directory}/{Path(file).name}" for file in files] if directory else []


class Plan:
    """The experiments that this config asks for. Raises `ConfigError` if it is wrong anywhere."""

    def __init__(self, config: dict[str, Any], results: str | None = None) -> None:
        """`results` replaces the folder that the config leads to."""
        validate(config, CONFIG)
        self.config, self.quick = config, config["scale"] == "quick"
        self.name, self.seed = name_of(config), config.get("seed") or 0
        self.files = user_files(config)
        self.methods = added_methods(config.get("methods"))
        self.matrix = self.files.get("matrix")
        self.results = results or results_folder(config, self.files)
        self.publishes = not (self.quick or self.name or self.matrix)  # to figures/ and paper/
        everything = [
            self._experiment(name, entry or {}) for name, entry in config["experiments"].items()
        ]
        self.experiments = [e for e in everything if (e.group == "matrix") == bool(self.matrix)]
        names = [*RESERVED, *(output.name for e in everything for output in e.outputs)]
        if twice := {name for name in names if names.count(name) > 1}:
            raise ConfigError(f"two figures or tables are both called {twice.pop()!r}")
        self.other_trials = {e.name: self._drawn_from(e) for e in self.experiments}

    def _drawn_from(self, experiment: Experiment) -> list[str]:
        """The trials of the other experiments that its figures and tables use."""
        trials = {e.name: e.trials for e in self.experiments}
        for output in experiment.outputs:
            if unknown := [name for name in output.others if name not in trials]:
                raise ConfigError(
                    f"{output.name} takes the rows of {unknown[0]!r}, which is not in this run"
                )
        return [trials[name] for output in experiment.outputs for name in output.others]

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
            "methods": self.methods,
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
            PUBLISHED.get(group) if self.publishes else None,
            data,
            tuple(getattr(module, "PACKAGES", ())),
            " ".join((module.__doc__ or "").split()),
        )

    def members(self, *groups: str) -> list[Experiment]:
        return [experiment for experiment in self.experiments if experiment.group in groups]

    def targets(self, *groups: str) -> list[str]:
        return [file for experiment in self.members(*groups) for file in experiment.targets]

    def aliases(self) -> dict[str, list[str]]:
        """Further targets with their files: each output, "figure4" and its like, each document."""
        found: dict[str, list[str]] = {}
        for e in self.experiments:
            for output in e.outputs:
                item = target(output.label) if e.group in ("reproduce", "default") else None
                for name in filter(None, (output.name, item)):
                    found[name] = list(dict.fromkeys(found.get(name, []) + e.targets))
        return found | {name: self.document(name) for name in self.documents}

    def document(self, name: str) -> list[str]:
        """One of `DOCUMENTS`, and its published copy if there is one."""
        built = f"{self.results}/{name}.pdf"
        return [built, f"paper/{name}.pdf"] if self.publishes else [built]

    @property
    def gallery(self) -> str:
        return "figures/README.md" if self.publishes else f"{self.results}/figures/README.md"

    @property
    def published(self) -> list[str]:
        """The figures and tables that are committed."""
        claims = copies(self.tables("claims"), "figures" if self.publishes else None)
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
        """The experiments of one of `DOCUMENTS`, of both, or of the target "reproduce"."""
        if document == "reproduce":
            return self.members(document)
        both = self.members("reproduce", "default")
        ours = document == "extension"
        return [e for e in both if document is None or (e.section == "extension") == ours]

    def contents(self, document: str | None = None) -> Callable[[Any], str]:
        """What a document or the gallery has to show, as JSON."""
        return lambda wildcards: json.dumps({e.name: e.contents for e in self.shown_in(document)})

    def about(self, redrawn: bool = False) -> str:
        """What kind of run a document has to say that it shows, as JSON."""
        run = {"quick": self.quick, "name": self.name, "seed": self.seed, "redrawn": redrawn}
        return json.dumps(run)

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
