"""Writing results so that an interrupted job leaves nothing half-written."""

import csv
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


@contextmanager
def replacing(target: str | Path) -> Iterator[Path]:
    """A path to write to, which becomes `target` only if the block finishes."""
    target = Path(target)
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".partial-{target.name}")
    try:
        yield partial
        os.replace(partial, target)
    finally:
        partial.unlink(missing_ok=True)


def write_text(target: str | Path, text: str) -> None:
    with replacing(target) as path:
        path.write_text(text, encoding="utf-8")


def write_rows(target: str | Path, rows: list[dict[str, Any]]) -> None:
    """A CSV file with a column for every key that some row has."""
    with replacing(target) as path, path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list({key: None for row in rows for key in row}))
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":  # python -m experiments.workflow.files DIRECTORY FILE...
    for source in map(Path, sys.argv[2:]):
        with replacing(Path(sys.argv[1], source.name)) as copy:
            shutil.copyfile(source, copy)
