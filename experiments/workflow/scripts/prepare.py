"""Check an experiment's packages, and list the files that its trials depend on."""

from pathlib import Path
from typing import Any

from experiments.workflow import require, start

snakemake: Any


def main(rule: Any, here: Path) -> None:
    require(rule.params.packages)
    (here / rule.output[0]).write_text("\n".join([*rule.input, ""]), "utf-8")


if __name__ == "__main__":
    start(main, snakemake)
