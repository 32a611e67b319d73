"""Join the rows of an experiment's jobs. Arguments: TARGET RECORD PART...

RECORD gets the same rows, compressed, to be committed.
"""

import csv
import gzip
import sys
from pathlib import Path

from .files import replacing, write_rows


def main(target: str, record: str, *parts: str) -> None:
    rows: list[dict[str, str]] = []
    for part in parts:
        with open(part, newline="", encoding="utf-8") as file:
            rows += csv.DictReader(file)
    write_rows(target, rows)
    with replacing(record) as path:
        path.write_bytes(gzip.compress(Path(target).read_bytes(), mtime=0))


if __name__ == "__main__":
    main(*sys.argv[1:])
