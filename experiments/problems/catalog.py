"""Every problem by name: each module of this package that defines `matrix`.

It may also have a TITLE, SYMMETRIC = True, ``check(n)`` to refuse a size, and ``problem(n)`` for
products or errors that are quicker than the dense ones. `matrix` takes n, and `rank` if it wants.
"""

import inspect
import pkgutil
from importlib import import_module
from pathlib import Path

from .base import Array, Problem, dense_problem

HELPERS = ("catalog", "files")  # the second would bring in pandas

_found = (module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]))
_modules = {name: import_module(f"{__package__}.{name}") for name in _found if name not in HELPERS}
MODULES = {name: module for name, module in _modules.items() if hasattr(module, "matrix")}
NAMES = tuple(MODULES)
SYMMETRIC = tuple(name for name in NAMES if getattr(MODULES[name], "SYMMETRIC", False))


def title(name: str) -> str:
    return getattr(MODULES.get(name), "TITLE", name.replace("_", " "))


def check(name: str, n: int) -> None:
    """Refuse, while the workflow is being planned, a size that the problem does not come in."""
    if hasattr(MODULES[name], "check"):
        MODULES[name].check(n)


def matrix(name: str, n: int, rank: int) -> Array:
    make = MODULES[name].matrix
    A = make(n, rank=rank) if "rank" in inspect.signature(make).parameters else make(n)
    if getattr(A, "shape", None) != (n, n):
        raise ValueError(
            f"experiments/problems/{name}.py: matrix({n}) must return a {n} x {n} array"
        )
    return A.toarray() if hasattr(A, "toarray") else A


def problem(name: str, n: int, rank: int) -> Problem:
    if hasattr(MODULES[name], "problem"):
        return MODULES[name].problem(n)
    return dense_problem(matrix(name, n, rank), symmetric=name in SYMMETRIC)
