"""Join the rows of an experiment's jobs, and their records."""

import csv
import gzip
import json
from pathlib import Path
from typing import Any

from experiments.workflow import start
from experiments.workflow.returns import write_rows

snakemake: Any


def main(rule: Any, here: Path) -> None:
    rows: list[dict[str, str]] = []
    for part in rule.input.rows:
        with open(here / part, newline="", encoding="utf-8") as file:
            rows += csv.DictReader(file)
    write_rows(here / rule.output.rows, rows)
    # Unlike gzip.compress, this writes the same header in every version of Python.
    with gzip.GzipFile(here / rule.output.packed, "wb", mtime=0) as packed:
        packed.write((here / rule.output.rows).read_bytes())

    jobs = [json.loads((here / part).read_text()) for part in rule.input.records]
    cost = {
        "jobs": len(jobs),
        "CPU-minutes": round(sum(job["cpu_seconds"] for job in jobs) / 60, 1),
        "longest job (s)": round(max(job["cpu_seconds"] / job["threads"] for job in jobs)),
        "peak memory (MB)": round(max(job["peak_mb"] for job in jobs)),
    }
    # Jobs may run on several nodes, or at several commits.
    facts = dict.fromkeys(key for job in jobs for key in job["machine"])
    machine = {key: sorted({str(job["machine"].get(key)) for job in jobs}) for key in facts}
    record = {"parameters": json.loads(rule.params.parameters), "cost": cost, "machine": machine}
    (here / rule.output.record).write_text(json.dumps(record, indent=1) + "\n")


if __name__ == "__main__":
    start(main, snakemake)
