"""What the jobs cost and ran on. Arguments: DIRECTORY RECORD..."""

import json
import sys
from pathlib import Path

import pandas as pd

from .tables import write_table

COSTS = (
    "The measured cost of each experiment's trials. The length of a job is its processor time "
    "divided by the cores that it uses."
)
MACHINE = "The software and hardware that the jobs ran on."


def main(directory: str, *records: str) -> None:
    jobs = pd.DataFrame(json.loads(Path(record).read_text()) for record in records)
    jobs["seconds"] = jobs.cpu_seconds / jobs.threads
    each = jobs.groupby("experiment", sort=False)
    summary = {
        "jobs": each.size(),
        "CPU-minutes": (each.cpu_seconds.sum() / 60).round(1),
        "longest job (s)": each.seconds.max().round(),
        "peak memory (MB)": each.peak_mb.max().round(),
    }
    write_table(pd.DataFrame(summary).reset_index(), Path(directory, "costs"), COSTS)
    facts = jobs.drop(
        columns=["experiment", "settings", "threads", "seconds", "cpu_seconds", "peak_mb"]
    )
    values = [(name, "; ".join(facts[name].dropna().astype(str).unique())) for name in facts]
    write_table(
        pd.DataFrame(values, columns=["item", "value"]), Path(directory, "machine"), MACHINE
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
