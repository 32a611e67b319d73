"""Join the rows of an experiment's jobs. Arguments: TARGET PART..."""

import csv
import sys

from .files import write_rows


def main(target: str, *parts: str) -> None:
    rows: list[dict[str, str]] = []
    for part in parts:
        with open(part, newline="", encoding="utf-8") as file:
            rows += csv.DictReader(file)
    write_rows(target, rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
