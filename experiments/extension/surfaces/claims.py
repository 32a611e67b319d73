"""What the window estimator must keep in two dimensions."""

from collections.abc import Iterator

import pandas as pd
from scipy.stats import gmean

from experiments.methods import APPROXIMATE, hss
from experiments.outputs import Claim

from .plots import MARKS, medians

MOST = 0.5


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    table, ours = medians(rows), rows[rows.method == APPROXIMATE]
    quoted = table.dropna(subset="prototype")  # the thresholds are set for the size quoted
    ratios = table[APPROXIMATE] / table[hss.LABEL]
    numbers = {"mean": gmean(ratios), "worst": ratios.max(), "points": len(ratios)}
    if len(quoted):
        rivals = quoted[APPROXIMATE] / quoted[list(MARKS)].min(axis=1)
        numbers["quoted"], numbers["quoted_worst"] = gmean(rivals), rivals.max()
        numbers["prototype"] = gmean(quoted[APPROXIMATE] / quoted.prototype)
    met = (ours.error <= ours.rtol).all()
    yield Claim(
        "surfaces-hss",
        "extension",
        "In two dimensions approximate meets a tolerance with far fewer products than HSS",
        f"ratio at most {MOST} in the geometric mean, with no error above rtol",
        "{mean:.2f}, and {worst:.2f} at worst, over {points} points".format(**numbers),
        met and numbers["mean"] <= MOST if len(quoted) else None,
        numbers=numbers,
    )
