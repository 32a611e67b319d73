"""Reading and checking the config, with errors that name the key."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import reduce
from operator import getitem
from typing import Any

import yaml
from jsonschema import Draft202012Validator, validators
from jsonschema.exceptions import best_match

from ..api import COUNT, Schema, at_least, list_of, one_of, record
from . import ConfigError

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
TRUTHS = {"true": True, "false": False}
GROUPS = ("reproduce", "default", "extra", "benchmarks", "matrix")
ENTRY = record(
    optional=("group", "mem_mb", "minutes", "parameters", "quick"),
    group=one_of(*GROUPS),
    mem_mb=COUNT,
    minutes=COUNT,
    parameters={"type": "object"},
    quick={"type": "object"},
)
FILE = {"type": ["string", "null"], "minLength": 1}
CONFIG = record(
    scale=one_of("full", "quick"),
    kernel_product=one_of("exact", "fmm3d"),
    matrix=FILE,
    points=FILE,
    rank=COUNT,
    methods={**list_of({"type": "string"}, 0), "type": ["array", "string"]},
    name={"type": ["string", "number", "null"]},
    seed=at_least(0),
    experiments={"type": "object", "additionalProperties": {**ENTRY, "type": ["object", "null"]}},
)

# JSON Schema counts 20.0 as an integer, and range() does not.
_types = Draft202012Validator.TYPE_CHECKER.redefine("integer", lambda _, x: type(x) is int)
_Validator = validators.extend(Draft202012Validator, type_checker=_types)


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, where PyYAML would keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        for i, (key, _) in enumerate(node.value):
            if key.value in [earlier.value for earlier, _ in node.value[:i]]:
                raise yaml.YAMLError(f"the key {key.value!r} appears twice, {key.start_mark}")
        return super().construct_mapping(node, deep)


def read(path: str) -> Any:
    try:
        with open(path, "rb") as file:
            return yaml.load(file, _Loader)
    except yaml.YAMLError as error:
        raise ConfigError(str(error)) from None


def _read_texts(value: Any, schema: Schema) -> None:
    """Where text is refused, read it as the number or the truth value that it spells.

    YAML takes 1e-3 for text, since it lacks a point. Snakemake takes for text every value that
    stands inside brackets or braces after --config.
    """
    for error in list(_Validator(schema).iter_errors(value)):
        if error.path and isinstance(text := error.instance, str):
            *route, key = error.path
            parent = reduce(getitem, route, value)
            if NUMBER.fullmatch(text):
                number = float(text)
                whole = text.lstrip("+-").isdigit() or error.schema.get("type") == "integer"
                parent[key] = int(number) if whole and number.is_integer() else number
            else:
                parent[key] = TRUTHS.get(text.lower(), text)


def validate(value: Any, schema: Schema, *place: str) -> None:
    _read_texts(value, schema)
    errors = list(_Validator(schema).iter_errors(value))
    # A mistyped key also shows as a missing one, which is the less useful half.
    unknown = [error for error in errors if error.validator == "additionalProperties"]
    if (error := unknown[0] if unknown else best_match(errors)) is None:
        return
    message = error.message
    if unknown:
        known = list(error.schema["properties"])
        key = next(key for key in error.instance if key not in known)
        close = get_close_matches(str(key), known, 1)
        hint = f"did you mean {close[0]!r}?" if close else f"the keys are {known}"
        message = f"unknown key {key!r}; {hint}"
    raise ConfigError(f"{'.'.join(['config', *place, *map(str, error.absolute_path)])}: {message}")


def name_of(config: dict[str, Any]) -> str:
    """The run's name, which another seed implies. It is empty for the run that is committed."""
    if (name := config["name"]) is None:
        prefix = "quick-" if config["scale"] == "quick" else ""
        return f"{prefix}seed-{config['seed']}" if config["seed"] else ""
    if not isinstance(name, str):  # 007 and 7 arrive alike
        raise ConfigError(f"config.name: Snakemake took it for the number {name}: add a letter")
    if not re.fullmatch(r"\w[\w.-]*", name):
        raise ConfigError(f"config.name: use letters, digits and . _ - only, got {name!r}")
    if name.lower() in ("full", "quick", "matrix", "redraw", "committed"):
        raise ConfigError(f"config.name: results/{name.lower()}/ is the workflow's own folder")
    return name


def ignored(config: dict[str, Any], defaults: dict[str, Any]) -> Iterator[str]:
    """A warning for each override of the config's file that this run has no use for."""
    changed = {key for key in config if config[key] != defaults.get(key)}
    if config.get("matrix"):
        for key in sorted(changed & {"kernel_product", "methods"}):
            yield f"config.{key} has no effect with matrix=, which runs only the comparison on it"
    elif "rank" in changed:
        yield (
            "config.rank has no effect without matrix=FILE. The ranks of the paper's figures are "
            "under `experiments` in the config; see docs/workflow.md"
        )
    for name, entry in config["experiments"].items():
        if not (entry and (before := defaults["experiments"].get(name))):
            continue
        full, quick = (entry.get(part, {}) for part in ("parameters", "quick"))
        place = f"config.experiments.{name}"
        if config["scale"] == "quick":
            for key in full.keys() & quick.keys():
                was = before.get("parameters", {}).get(key), before.get("quick", {}).get(key)
                if full[key] != was[0] and quick[key] == was[1]:
                    yield f"{place}.parameters.{key} has no effect, since `quick` replaces it"
        elif quick != before.get("quick", {}) and full == before.get("parameters", {}):
            yield f"{place}.quick has no effect without scale=quick"
