"""What an experiment's functions return, in every form that has only one meaning."""

import csv
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..api import Row


class WrongResult(Exception):
    """A function of an experiment returned something that cannot be used."""


def _described(value: Any) -> str:
    return "nothing" if value is None else f"a value of type {type(value).__name__}"


def _is_column(value: Any) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0
    )


def as_rows(made: Any) -> list[Row]:
    """From rows, one row, columns of equal length, or a data frame."""
    if hasattr(made, "to_dict"):
        made = as_frame(made).to_dict("records") if made.ndim == 2 else made.to_dict()
    if isinstance(made, Mapping):
        columns = all(map(_is_column, made.values())) and len(set(map(len, made.values()))) == 1
        made = (
            [dict(zip(made, row, strict=True)) for row in zip(*made.values(), strict=True)]
            if columns
            else [made]
        )
    if not _is_column(made):
        raise WrongResult(f"must yield a dict for each trial, and returned {_described(made)}")
    rows = list(made)
    if not rows:
        raise WrongResult("produced no rows")
    for row in rows:
        if not isinstance(row, Mapping):
            raise WrongResult(f"must yield a dict for each trial, and gave {_described(row)}")
        # A short list is a fine label, but the text of an array loses digits and entries.
        if arrays := [key for key, value in row.items() if getattr(value, "ndim", 0)]:
            raise WrongResult(f"gave an array for {arrays[0]!r}: yield a row for each entry")
    return rows


def write_rows(path: Path, rows: list[Row]) -> None:
    """A CSV file with a column for every key that some row has."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list({key: None for row in rows for key in row}))
        writer.writeheader()
        writer.writerows(rows)


def as_frame(made: Any) -> Any:
    """A data frame whose labels are all in columns, since the index is not written."""
    import pandas as pd  # which most jobs do without

    if isinstance(made, pd.Series):
        made = made.to_frame(made.name or "value")
    if not isinstance(made, pd.DataFrame):
        try:
            made = pd.DataFrame(as_rows(made))
        except WrongResult:
            raise WrongResult(
                f"must return a data frame, and returned {_described(made)}"
            ) from None
    if isinstance(made.columns, pd.MultiIndex):
        made = made.set_axis([" ".join(map(str, parts)).strip() for parts in made.columns], axis=1)
    index = made.index
    if (index.names == [None] and pd.api.types.is_integer_dtype(index)) or (
        index.empty and not any(index.names)
    ):
        return made  # row numbers
    for level in reversed(range(index.nlevels)):
        name, labels = index.names[level], index.get_level_values(level)
        name = "row" if name is None else name
        if name not in made or list(made[name]) != list(labels):
            made = made.copy()
            made.insert(0, f"{name} (index)" if name in made else name, labels)
    return made


def as_figure(made: Any) -> Any:
    """From a figure, its axes, or nothing if exactly one figure has been drawn."""
    import matplotlib.pyplot as plt

    parts = made if isinstance(made, tuple | list) else [made]
    found = {part.figure for part in parts if isinstance(part, plt.Artist)}
    if made is None:
        found = set(map(plt.figure, plt.get_fignums()))
    if len(found) != 1:
        raise WrongResult(f"must return one figure, and returned {_described(made)}")
    return found.pop()
