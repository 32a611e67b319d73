"""The claims table. Arguments: write DIRECTORY EXPERIMENT=TRIALS...

With enforce TABLE VERDICT it then fails if a claim does. It is a step of its own because
Snakemake deletes the outputs of a job that fails.
"""

import sys
from importlib import import_module

import pandas as pd

from ..outputs import FAILS, Claim
from .files import write_text
from .imports import module_of, script
from .tables import read_rows, write_table

CAPTION = (
    "Each claim beside its measurement. Intervals in brackets are 95% confidence intervals. "
    "Errata are numbered as in paper/report.pdf."
)
COLUMNS = ["key", "source", "claim", "predicted", "measured", "verdict"]


def write(directory: str, *experiments: str) -> None:
    claims: list[Claim] = []
    for name, trials in (pair.split("=", 1) for pair in experiments):
        if state := getattr(import_module(module_of(name, "claims")), "claims", None):
            stated = state(read_rows(trials)) or ()
            claims += [stated] if isinstance(stated, Claim) else stated
        if not all(isinstance(claim, Claim) for claim in claims):
            sys.exit(f"{script(name, 'claims')}: claims must yield outputs.Claim")
    rows = [[getattr(claim, column) for column in COLUMNS] for claim in claims]
    write_table(pd.DataFrame(rows, columns=COLUMNS), f"{directory}/claims", CAPTION)


def enforce(table: str, verdict: str) -> None:
    claims = pd.read_csv(table, dtype=str)
    failed = claims[claims.verdict.str.startswith(FAILS)]
    if len(failed):
        lines = [
            f"  {c.key}: predicted {c.predicted}, measured {c.measured}"
            for c in failed.itertuples()
        ]
        sys.exit("\n".join([f"{len(failed)} of the claims in {table} failed:", *lines]))
    write_text(verdict, f"None of the {len(claims)} claims fails.\n")


if __name__ == "__main__":
    (write if sys.argv[1] == "write" else enforce)(*sys.argv[2:])
