"""Reading an experiment's rows, and writing a table as CSV, Markdown and LaTeX."""

import re
from pathlib import Path
from typing import Any

import pandas as pd
from tabulate import tabulate

from . import latex


def read_rows(path: str | Path) -> pd.DataFrame:
    return pd.read_csv(path, low_memory=False)


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.4g}"
    return str(value)


def write_table(
    frame: pd.DataFrame, stem: str | Path, caption: str, shown: list[str] | None = None
) -> None:
    """The CSV file has every column, and the others only those `shown`."""
    text = frame.astype(object).map(_cell)
    text.to_csv(f"{stem}.csv", index=False)
    text = text[shown] if shown else text
    escaped = text.map(lambda cell: re.sub(r"([|*])", r"\\\1", cell))
    markdown = tabulate(escaped, "keys", "github", showindex=False, disable_numparse=True)
    Path(f"{stem}.md").write_text(f"{caption}\n\n{markdown}\n", "utf-8")
    header = [str(name) for name in text.columns]
    Path(f"{stem}.tex").write_text(latex.table(header, text.values.tolist(), caption), "utf-8")
