"""Typeset one of the documents of paper/."""

import json
import os
from pathlib import Path
from typing import Any

import typst

from experiments.workflow import ROOT, start

snakemake: Any


def main(rule: Any, here: Path) -> None:
    pdf, contents = here / rule.output[0], rule.params.contents
    for name, record in zip(contents, rule.input.records, strict=True):
        contents[name]["parameters"] = json.loads((here / record).read_text())["parameters"]
    root = Path(os.path.commonpath([ROOT, pdf.resolve()]))  # Typst reads nothing outside it
    inputs = {"results": f"/{pdf.resolve().parent.relative_to(root)}", "document": pdf.stem}
    typst.compile(
        str(ROOT / f"paper/{pdf.stem}.typ"),
        output=str(pdf),
        root=str(root),
        ignore_system_fonts=True,  # Typst brings its own, so the PDF is the same everywhere
        sys_inputs=inputs
        | {"contents": json.dumps(contents), "about": json.dumps(rule.params.about)},
    )


if __name__ == "__main__":
    start(main, snakemake)
