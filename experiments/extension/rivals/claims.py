"""This project's aim: fewer products than the strongest rival."""

from collections.abc import Iterator

import pandas as pd
from scipy.stats import gmean

from experiments.methods import FIT, hss, late_truncation
from experiments.outputs import Claim

from .plots import medians


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    table = medians(rows)
    quoted, ours = table.dropna(subset="adaptive_hss"), rows[rows.method == FIT]
    others = {"peeling": gmean(table[FIT] / table[late_truncation.LABEL])}
    if len(quoted):
        others["tuned"] = gmean(quoted[FIT] / quoted.tuned_hss)
    met = (ours.error <= ours.rtol).mean()
    for key, whose, ratios in [
        ("rivals-hss", "as written here", table[FIT] / table[hss.LABEL]),
        ("rivals-quoted", "as quoted", quoted[FIT] / quoted.adaptive_hss),
    ]:
        # The aim is set for the size at which the rival was quoted.
        decided = len(quoted) > 0
        numbers = (
            {"mean": gmean(ratios), "worst": ratios.max(), "points": len(ratios)}
            if len(ratios)
            else {}
        )
        yield Claim(
            key,
            "extension",
            f"approximate meets a tolerance with fewer products than adaptive HSS, {whose}",
            "ratio at most 0.9 in the geometric mean, and 1.1 at worst",
            "{mean:.2f} and {worst:.2f}, over {points} points".format(**numbers) if numbers else "",
            numbers["mean"] <= 0.9 and numbers["worst"] <= 1.1 and met >= 0.95 if decided else None,
            numbers=numbers | others,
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
    # One step of the rival's growth is a factor of 1.3.
    ratios = quoted[hss.LABEL] / quoted.adaptive_hss
    yield Claim(
        "rivals-faithful",
        "extension",
        "The rival as written here is as strong as the quoted one",
        "ratio of products at most 1.05 in the geometric mean, and one step at worst",
        f"{gmean(ratios):.2f}; from {ratios.min():.2f} to {ratios.max():.2f}"
        if len(ratios)
        else "",
        gmean(ratios) <= 1.05 and ratios.max() <= hss.GROWTH if len(ratios) else None,
    )
