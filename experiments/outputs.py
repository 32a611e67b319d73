"""What an experiment's results are turned into: figures, tables and claims."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from types import ModuleType
from typing import Any

import pandas as pd

from .paper import PLACES, place

HOLDS, FAILS, NOT_RUN = "holds", "FAILS", "not run"
REFUTED = "refuted"  # by a proof in the report, so it does not fail a run


@dataclass(frozen=True)
class Output:
    """A function from an experiment's rows to a file of its name. Its docstring is the caption."""

    make: Callable[[pd.DataFrame], Any]
    suffixes: tuple[str, ...]
    label: str = ""  # of what it shows in the paper

    @property
    def name(self) -> str:
        return self.make.__name__

    @property
    def caption(self) -> str:
        return " ".join((self.make.__doc__ or self.name).split())


def figure(make: Callable[[pd.DataFrame], Any]) -> Output:
    """Mark a function that returns a matplotlib figure."""
    return Output(make, ("pdf", "png", "tsv"))


def table(make: Callable[[pd.DataFrame], pd.DataFrame]) -> Output:
    """Mark a function that returns a data frame."""
    return Output(make, ("csv", "md", "tex"))


def shows(label: str) -> Callable[[Output], Output]:
    """Above `figure` or `table`: its place in the paper, as a key of `paper.PLACES`."""
    return lambda output: replace(output, label=label)


def outputs_of(module: ModuleType) -> list[Output]:
    found = (value for value in vars(module).values() if isinstance(value, Output))
    return [output for output in found if output.make.__module__ == module.__name__]


@dataclass(frozen=True)
class Claim:
    """A row of the claims table.

    `holds` is None if the grid does not reach the claim, or if no experiment can decide it; then
    `note` says which. Otherwise `note` qualifies the verdict, with an erratum for instance.
    `numbers` are for the report's sentences: numbers or intervals, by name.
    """

    key: str
    source: str
    claim: str
    predicted: str
    measured: str
    holds: bool | None
    note: str = ""
    numbers: dict[str, Any] = field(default_factory=dict)

    @property
    def whose(self) -> str:
        """The paper's if its source is a place in the paper, and otherwise this project's."""
        return "paper" if self.source in (*PLACES, "analysis", "authors' code") else "project"

    @property
    def where(self) -> str:
        return place(self.source)

    @property
    def verdict(self) -> str:
        if self.holds is None:
            return self.note or NOT_RUN
        return (HOLDS if self.holds else FAILS) + (f" ({self.note})" if self.note else "")
