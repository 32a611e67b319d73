"""Imports within the library point one way, wherever in a file they stand."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

import hodlr

SOURCE = Path(hodlr.__file__).parent
LAYERS = [
    {"_core"},
    {"sketches", "bounds"},
    {"lowrank", "_matrix", "_products"},
    {"_peeling", "_approximate"},
    {"__init__"},
]
HEIGHT = {part: height for height, layer in enumerate(LAYERS) for part in layer}


def imported_parts(source, package):
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{module}.{alias.name}" for alias in node.names]
        for name in names:
            top, part, *_ = f"{name}.__init__".split(".")
            if top == "hodlr":
                yield part if part in HEIGHT else "__init__"


def test_no_part_imports_from_its_own_layer_or_above():
    wrong = []
    for path in SOURCE.rglob("*.py"):
        relative = path.relative_to(SOURCE)
        part, package = Path(relative.parts[0]).stem, ".".join(["hodlr", *relative.parts[:-1]])
        others = set(imported_parts(path.read_text("utf-8"), package)) - {part}
        wrong += [(str(relative), other) for other in others if HEIGHT[other] >= HEIGHT[part]]
    assert wrong == []


@pytest.mark.parametrize(
    ("source", "part"),
    [
        ("def f():\n    from .._peeling import rsvd_peel", "_peeling"),
        ("from .. import sketches", "sketches"),
        ("import hodlr", "__init__"),
    ],
)
def test_every_form_of_import_is_seen(source, part):
    assert list(imported_parts(source, "hodlr._matrix")) == [part]
