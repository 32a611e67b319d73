"""Build the report: ``python -m experiments.workflow.typeset CONTENTS PDF``.

CONTENTS is JSON: the figures and tables of each experiment with their captions, and its parameters.
"""

import sys
from pathlib import Path

import typst

from .files import replacing


def main(contents: str, pdf: str) -> None:
    with replacing(pdf) as path:
        typst.compile(
            "paper/report.typ",
            output=path,
            root=".",
            ignore_system_fonts=True,  # Typst brings its own, so the PDF is the same everywhere
            sys_inputs={"results": f"/{Path(pdf).parent}", "contents": contents},
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
