"""The source files that a module depends on. Snakemake does not follow imports by itself."""

import ast
import os
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SECTIONS = ("replication", "theory", "extension", "benchmarks")


def enter_project(*paths: str) -> list[str]:
    """Make these paths absolute, and change to the folder that experiments name files from."""
    absolute = [os.path.abspath(path) for path in paths]
    os.chdir(ROOT)
    return absolute


def find(module: str) -> Path | None:
    """The module's file, if it belongs to this project."""
    stem = Path(ROOT, "src" if module.split(".")[0] == "hodlr" else "", *module.split("."))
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
    path = find(module_of(name, part))
    return str(path.relative_to(ROOT)) if path else f"experiments/{name}.py"


@cache
def _imports(module: str, path: Path) -> dict[str, Path]:
    """The modules of this project that one imports, with their files."""
    parent = module.rpartition(".")[0]
    package = module if path.name == "__init__.py" else parent
    found = [parent] if parent else []
    if path.stem == "catalog":  # which imports its neighbours by name
        found += [f"{parent}.{neighbour.stem}" for neighbour in path.parent.glob("[!_]*.py")]
    for node in ast.walk(ast.parse(path.read_bytes(), path)):
        if isinstance(node, ast.Import):
            found += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            found += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    return {name: file for name in found if (file := find(name))}


def sources(*modules: str) -> list[str]:
    """The files of these modules and of all that they import, relative to the project."""
    waiting = {name: path for name in modules if (path := find(name))}
    seen: dict[str, Path] = {}
    while waiting:
        name, path = waiting.popitem()
        if name not in seen:
            seen[name] = path
            waiting |= _imports(name, path)
    return sorted(str(path.relative_to(ROOT)) for path in seen.values())
