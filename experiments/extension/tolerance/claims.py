"""This project's promise about `rtol`."""

from collections.abc import Iterator

import pandas as pd

from experiments.outputs import Claim


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    missed = ~(rows.error <= rows.rtol)
    rates = missed.groupby([rows.problem, rows.n, rows.rtol]).mean()
    numbers = {
        "runs": len(rows),
        "problems": len(rates),
        "misses": missed.sum(),
        "worst_percent": 100 * rates.max(),
        "largest": (rows.error / rows.rtol).max(),
    }
    yield Claim(
        "fit-tolerance",
        "extension",
        "approximate's true error is within rtol",
        "in all but 0.1% of the runs, which is the default risk",
        "{misses} misses in {runs} runs; {worst_percent:.0f}% on the worst".format(**numbers),
        missed.mean() <= 0.001,
        numbers=numbers,
    )
