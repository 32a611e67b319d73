"""How `approximate` stands to the strongest rival."""

from collections.abc import Iterator

import pandas as pd
from scipy.stats import gmean

from experiments.methods import APPROXIMATE, hss, late_truncation
from experiments.outputs import Claim

from .plots import medians

MOST = 0.9


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    table = medians(rows)
    quoted, ours = table.dropna(subset="tuned_hss"), rows[rows.method == APPROXIMATE]
    ratios, peeling = (
        table[APPROXIMATE] / table[rival] for rival in (hss.LABEL, late_truncation.LABEL)
    )
    numbers = {
        "mean": gmean(ratios),
        "worst": ratios.max(),
        "points": len(ratios),
        "peeling": gmean(peeling),
        "peeling_worst": peeling.max(),
    }
    if len(quoted):
        tuned = quoted[APPROXIMATE] / quoted.tuned_hss
        numbers |= {"tuned": gmean(tuned), "tuned_worst": tuned.max(), "tuned_points": len(tuned)}
    met = (ours.error <= ours.rtol).all()
    yield Claim(
        "rivals-hss",
        "extension",
        "approximate meets a tolerance with fewer products than HSS in our adaptive loop",
        f"ratio at most {MOST} in the geometric mean, with every tolerance met",
        "{mean:.2f}, and {worst:.2f} at worst, over {points} points".format(**numbers),
        numbers["mean"] <= MOST and met if len(quoted) else None,
        numbers=numbers,
    )
    worst = (ours.products / ours.groupby(["problem", "rtol"]).products.transform("median")).max()
    yield Claim(
        "rivals-steady",
        "extension",
        "No single run of approximate takes far more products than the median",
        "at most twice as many",
        f"at most {worst:.2f} times",
        worst <= 2,
    )
