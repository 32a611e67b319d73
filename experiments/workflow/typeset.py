"""Build the report. Arguments: CONTENTS PDF.

CONTENTS is JSON: each experiment's parameters, and its figures and tables with their captions.
"""

import sys
from pathlib import Path

import typst

from .files import replacing


def main(contents: str, pdf: str) -> None:
    with replacing(pdf) as path:
        typst.compile(
            "paper/report.typ",
            output=str(path),
            root=".",
            ignore_system_fonts=True,  # Typst brings its own, so the PDF is the same everywhere
            sys_inputs={"results": f"/{Path(pdf).parent}", "contents": contents},
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
