"""This project's promises about `approximate_inverse` on ordinary systems."""

from collections.abc import Iterator

import pandas as pd

from experiments.outputs import Claim

SHARE, DECISIVE = 13 / 15, 1500  # of the systems; the least n at which n / 3 is a fair limit
MARGIN = 1.5  # on a true error, for the probes that measure it
TRUE_CAUSES = {"smooth_kernel": "nearly low rank", "penalty": "sizes differ"}


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    good = rows.converged & (rows.error < 1) & (rows.products < rows.n / 3)
    systems = good.groupby(rows.problem).all()
    numbers = {"good": systems.sum(), "systems": len(systems)}
    numbers |= {"least": rows.products[good].min(), "most": rows.products[good].max()}
    yield Claim(
        "ordinary-converges",
        "extension",
        "approximate_inverse converges on ordinary systems, in under n / 3 products",
        "on every seed, for 13 of every 15 systems",
        "{good} of {systems}".format(**numbers),
        systems.mean() >= SHARE if rows.n.min() >= DECISIVE else None,
        numbers=numbers,
    )

    diverged = ~(rows.error < MARGIN * rows.trivial)
    silent = (rows.blames == "nothing") & rows.converged
    misled = ~silent & (rows.blames != rows.problem.map(TRUE_CAUSES))
    yield Claim(
        "ordinary-fails-safely",
        "extension",
        "approximate_inverse never diverges, and never blames the wrong cause",
        f"no error over {MARGIN} times that of a multiple of the identity, and no wrong cause",
        f"{diverged.sum()} such errors and {misled.sum()} wrong causes in {len(rows)} calls",
        not (diverged.any() or misled.any()),
    )
