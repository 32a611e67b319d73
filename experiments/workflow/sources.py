"""Where an experiment's code is, and the files that it depends on. Snakemake follows no import."""

import os
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import grimp

import hodlr

from . import ROOT, ConfigError

SECTIONS = ("replication", "theory", "extension", "benchmarks")
DATA, EXTENSION = ROOT / "experiments/data", ROOT / "src/hodlr/extension"
# The library imports its extension on demand: for one of its own names, for a file that may hold a
# window matrix, and for the diagonal of an inverse. An alias of hodlr, or getattr, may hide those.
DEFERRED = "|".join(["load", *(name for name in hodlr.__all__ if name not in vars(hodlr))])
REACHES_EXTENSION = re.compile(
    rf"hodlr(\.| import .*)({DEFERRED})\b|\.inverse\b|hodlr import [(*]|hodlr as|\(hodlr,"
)
FILE_NAME = re.compile(r"""["']([^"'\n]+\.\w+)["']""")


def find(module: str) -> Path | None:
    stem = ROOT.joinpath(*module.split("."))
    return next((p for p in (stem / "__init__.py", stem.with_suffix(".py")) if p.is_file()), None)


def module_of(name: str, part: str = "trials") -> str:
    """The module with an experiment's "trials", "plots" or "claims".

    An experiment is a folder of those three in one of the sections, or one module that may have
    namesakes in the packages `plots` and `claims`. The trials stand in for a part that is missing.
    """
    homes = [f"experiments.{section}.{name}.{part}" for section in SECTIONS]
    homes.append(f"experiments.{name}" if part == "trials" else f"experiments.{part}.{name}")
    return next(filter(find, homes), None) or (homes[-1] if part == "trials" else module_of(name))


def script(name: str, part: str = "trials") -> str:
    """That module's file, relative to the project."""
    return module_of(name, part).replace(".", "/") + ".py"


def nearby(files: Iterable[Path]) -> list[str]:
    """The project's files as seen from the working directory, so that a move reruns nothing."""
    return sorted({os.path.relpath(x) if x.is_relative_to(ROOT) else str(x) for x in files})


@cache
def _graph() -> grimp.ImportGraph:
    try:
        graph = grimp.build_graph("experiments", cache_dir=None)
    except grimp.exceptions.SourceSyntaxError as error:
        raise ConfigError(str(error)) from None
    for module in sorted(graph.modules):
        package, _, name = module.rpartition(".")
        if find(package) if package else None:  # a module imports its package first
            graph.add_import(importer=module, imported=package)
        for neighbour in graph.find_children(package) - {module} if name == "catalog" else ():
            if package.endswith("methods") or "def matrix" in _text(neighbour):
                graph.add_import(importer=module, imported=neighbour)  # by its name
    return graph


@cache
def _text(module: str) -> str:
    return path.read_text("utf-8") if (path := find(module)) else ""


def named_in(text: str) -> set[Path]:
    """The files that strings in this text name: by a path, or as one of experiments/data."""
    names = FILE_NAME.findall(text)
    found = {ROOT / name for name in names if os.path.isfile(ROOT / name)}
    data = {path for path in DATA.rglob("*") if path.is_file()}
    named = found | {path for path in data if path.name in {Path(name).name for name in names}}
    return named or (data if re.search(r"""["'](experiments/)?data["'/]""", text) else set())


@cache
def sources(*modules: str) -> frozenset[Path]:
    """The files of these modules and of all that they import or name, and the pins."""
    imported = set(modules).union(*map(_graph().find_upstream_modules, modules))
    texts = [_text(module) for module in imported if ".workflow" not in module]
    library = set(ROOT.glob("src/hodlr/**/*.py"))
    if not any(map(REACHES_EXTENSION.search, texts)):
        library -= set(EXTENSION.rglob("*.py"))
    own = filter(None, map(find, imported))
    return frozenset({*own, *library, ROOT / "requirements.txt"}.union(*map(named_in, texts)))
