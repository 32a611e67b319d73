"""This project's promises about `approximate_inverse`. A multiple of the identity fails both."""

from collections.abc import Iterator

import pandas as pd
from scipy.stats import gmean

from experiments.outputs import Claim

from .plots import compared, inverse_tolerance, medians
from .trials import HODLR, INVERSE, NONE

ITERATIONS, MET = 8, 0.99


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    found = medians(compared(rows))
    products, size = (found[y, INVERSE] / found[y, HODLR] for y in ("products", "size"))
    numbers = {
        "iterations": compared(rows[rows.method == INVERSE]).iterations.max(skipna=False),
        "fewest_without": found["iterations", NONE].min(),
        "products": gmean(products),
        "products_worst": products.max(),
        "size": gmean(size),
        "size_worst": size.max(),
    }
    yield Claim(
        "inverse-iterations",
        "extension",
        "approximate_inverse at its default is a good preconditioner",
        f"at most {ITERATIONS} iterations of GMRES, in every run",
        "at most {iterations:g}, and at least {fewest_without:g} without it".format(**numbers),
        numbers["iterations"] <= ITERATIONS,
        numbers=numbers,
    )

    counts = inverse_tolerance.make(rows)
    least = (counts.met / counts.runs).min()
    yield Claim(
        "inverse-tolerance",
        "extension",
        "approximate_inverse's true error is within tol",
        f"in at least {MET:.0%} of the runs on each problem",
        f"{counts.met.sum()} of {counts.runs.sum()} runs; {least:.0%} on the worst",
        least >= MET,
        numbers={"met": counts.met.sum(), "runs": counts.runs.sum()},
    )
