"""Whether a run agrees with the committed results: in every verdict, and in the paper's numbers."""

import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ..methods import APPROXIMATE
from . import ROOT
from .tables import read_rows

COMMITTED = Path("results/committed")
DIGITS, ROUND_OFF = 1e-4, 1e-11  # the relative and the absolute difference that count as none


def keep_committed() -> None:
    """Copy them aside before a run replaces them. Without git, only the first run does so."""
    first = not COMMITTED.exists()
    COMMITTED.mkdir(parents=True, exist_ok=True)
    for file in [*ROOT.glob("figures/claims.csv"), *ROOT.glob("figures/trials/*.gz")]:
        try:
            show = ["git", "show", f"HEAD:./{file.name}"]
            data = subprocess.check_output(show, stderr=subprocess.DEVNULL, cwd=file.parent)
            (COMMITTED / file.name).write_bytes(data)
        except (OSError, subprocess.CalledProcessError):
            if first:
                shutil.copy(file, COMMITTED)


def verdicts(old: Path, new: Path, experiments: list[str]) -> Iterator[str]:
    """Lines to print on two claims tables, for the claims of these experiments."""
    before, after = (pd.read_csv(table, index_col="key") for table in (old, new))
    was = before.verdict[before.experiment.isin(experiments)]
    both = pd.DataFrame({"was": was, "now": after.verdict.reindex(was.index, fill_value="absent")})
    both = both.map(lambda verdict: re.split("[,:;(]", verdict)[0].strip())
    changed = both[both.was != both.now]
    if len(changed):
        yield f"Verdicts: {len(changed)} of {len(both)} DIFFER from the committed ones"
    elif len(both):
        yield f"Verdicts: all {len(both)} agree with the committed ones"
    yield from (f"  {x.Index}: was {x.was!r}, and is {x.now!r}" for x in changed.itertuples())


def difference(old: pd.DataFrame, new: pd.DataFrame) -> str | None:
    """Where two runs' trials first differ. Round-off steers `approximate`, so it is left out."""
    if "method" in old and "method" in new:
        old, new = (x[~x.method.astype(str).str.startswith(APPROXIMATE)] for x in (old, new))
    if len(old) != len(new) or not set(old) <= set(new):
        return f"it has other trials or columns: {len(new)} rows, where there were {len(old)}"
    for column in old.dropna(axis=1, how="all"):
        was, now = old[column].to_numpy(), new[column].to_numpy()
        if was.dtype.kind in "iuf" and now.dtype.kind in "iuf":
            same = np.isclose(now, was, DIGITS, ROUND_OFF, equal_nan=True)
        else:
            same = was.astype(str) == now.astype(str)
        if not same.all():
            i, count = same.argmin(), (~same).sum()
            return f"{column} in {count} trials; the first was {was[i]}, and is {now[i]}"
    return None


def numbers(old: Path, new: Path, experiments: list[str]) -> Iterator[str]:
    """Lines to print on two folders of trials."""
    files = {name: f"{name}.csv.gz" for name in experiments if (old / f"{name}.csv.gz").exists()}
    found = {name: difference(read_rows(old / x), read_rows(new / x)) for name, x in files.items()}
    if differing := {name: text for name, text in found.items() if text}:
        yield f"The paper's numbers: {len(differing)} of {len(found)} experiments DIFFER"
    elif found:
        yield f"The paper's numbers: every trial of {len(found)} experiments agrees to four digits"
    yield from (f"  {name}: {text}" for name, text in differing.items())
