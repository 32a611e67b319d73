"""Whether a run agrees with the committed results: in every verdict, and in the paper's numbers."""

import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from . import ROOT
from .tables import read_rows

COMMITTED = Path("results/committed")
# Another processor rounds Gaussian variables differently, and the hard instance amplifies that.
# With the arithmetic of an older one, 2% of its trials moved by over 1%, and none by over 9%.
MOVE, SHARE = 0.01, 0.1
ROUND_OFF = 1e-11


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


def moved(old: pd.DataFrame, new: pd.DataFrame) -> int:
    """The number of trials in which a number has moved by over `MOVE`, or a word has changed."""
    if len(old) != len(new) or not set(old) <= set(new):
        return len(old)
    numeric = old.select_dtypes("number").columns.intersection(new.select_dtypes("number").columns)
    words = old.columns.difference(numeric)
    close = np.isclose(new[numeric], old[numeric], MOVE, ROUND_OFF, equal_nan=True).all(axis=1)
    same = (old[words].map(str) == new[words].map(str)).all(axis=1)
    return int((~(close & same)).sum())


def numbers(old: Path, new: Path, experiments: list[str]) -> Iterator[str]:
    """Lines to print on two folders of trials. A file differs if over `SHARE` of them move."""
    files = [f"{name}.csv.gz" for name in experiments if (old / f"{name}.csv.gz").exists()]
    counts = {x: (moved(was := read_rows(old / x), read_rows(new / x)), len(was)) for x in files}
    differing = {file: (some, of) for file, (some, of) in counts.items() if some > SHARE * of}
    if counts:
        some, of = np.sum(list(counts.values()), axis=0)
        verdict = "DIFFER from" if differing else "agree with"
        yield f"The paper's numbers {verdict} the committed ones: {some} of {of} trials moved"
    yield from (f"  {file}: {some} of {of}" for file, (some, of) in differing.items())
