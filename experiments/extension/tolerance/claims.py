"""How `approximate` stands to the strongest rival, and whether it meets its tolerances."""

from collections.abc import Iterator

import pandas as pd
from scipy.stats import gmean

from experiments.methods import APPROXIMATE, hss, late_truncation
from experiments.outputs import Claim

from .plots import SURFACE_MARKS, medians
from .trials import NESTED

# Limits on the products over those of HSS. They are set for the sizes of the quoted runs.
MOST, MOST_ON_SURFACES = 0.9, 0.5
MOST_GROWTH = 1.2
LEAST_SIZE = 4096  # below it the products have not levelled off
VERSUS = "{mean:.2f}, and {worst:.2f} at worst, over {points} points"


def versus(table: pd.DataFrame, rival: str | list[str], name: str = "") -> dict[str, float]:
    """The median products of `approximate` over those of a rival, or of the best of several."""
    best = table[[rival] if isinstance(rival, str) else rival].min(axis=1)
    if (ratios := (table[APPROXIMATE] / best).dropna()).empty:
        return {}
    keys = (name, f"{name}_worst", f"{name}_points") if name else ("mean", "worst", "points")
    return dict(zip(keys, (gmean(ratios), ratios.max(), len(ratios)), strict=True))


def _all_met(rows: pd.DataFrame) -> bool:
    return bool((rows.error <= rows.rtol)[rows.method == APPROXIMATE].all())


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    judges = {"rivals": _rivals, "surfaces": _surfaces, "growth": _growth, "repeats": _repeats}
    for part, trials in rows.groupby("part", sort=False):
        yield from judges[part](trials)


def _rivals(rows: pd.DataFrame) -> Iterator[Claim]:
    table, ours = medians(rows), rows[rows.method == APPROXIMATE]
    numbers = versus(table, hss.LABEL) | versus(table, late_truncation.LABEL, "peeling")
    numbers |= versus(table, "tuned_hss", "tuned")
    yield Claim(
        "rivals-hss",
        "extension",
        "approximate meets a tolerance with fewer products than HSS in our adaptive loop",
        f"ratio at most {MOST} in the geometric mean, with every tolerance met",
        VERSUS.format(**numbers),
        numbers["mean"] <= MOST and _all_met(rows) if "tuned" in numbers else None,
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


def _surfaces(rows: pd.DataFrame) -> Iterator[Claim]:
    table = medians(rows)
    numbers = versus(table, hss.LABEL) | versus(table, list(SURFACE_MARKS), "quoted")
    yield Claim(
        "surfaces-hss",
        "extension",
        "In two dimensions approximate meets a tolerance with far fewer products than HSS",
        f"ratio at most {MOST_ON_SURFACES} in the geometric mean, with no error above rtol",
        VERSUS.format(**numbers),
        numbers["mean"] <= MOST_ON_SURFACES and _all_met(rows) if "quoted" in numbers else None,
        numbers=numbers,
    )


def _growth(rows: pd.DataFrame) -> Iterator[Claim]:
    rows = rows.assign(size=rows.nbytes / rows.n)
    *_, smaller, largest = sorted(rows.n.unique())

    def growth(method: str, column: str) -> pd.Series:
        cases = rows[rows.method == method].pivot_table(column, ["problem", "rtol"], "n", "median")
        return cases[largest] / cases[smaller]

    numbers = {
        "products": growth(APPROXIMATE, "products").max(),
        "nested": growth(NESTED, "products").min(),
        "size": growth(APPROXIMATE, "size").max(),
        "smaller": smaller,
        "largest": largest,
        "megabytes": rows.nbytes[rows.method == APPROXIMATE].max() / 2**20,
    }
    yield Claim(
        "steadiness",
        "extension",
        "In two dimensions approximate's products for a tolerance hardly grow with n",
        f"medians grow at most {MOST_GROWTH} times from n = {smaller} to {largest}, "
        "with no error above rtol",
        "{products:.2f}; the nested estimator's by {nested:.2f} or more".format(**numbers),
        _all_met(rows) and numbers["products"] <= MOST_GROWTH if smaller >= LEAST_SIZE else None,
        numbers=numbers,
    )


def _repeats(rows: pd.DataFrame) -> Iterator[Claim]:
    missed = ~(rows.error <= rows.rtol)
    rates = missed.groupby([rows.problem, rows.n, rows.rtol]).mean()
    numbers = {"runs": len(rows), "problems": len(rates), "misses": missed.sum()}
    numbers |= {"worst_percent": 100 * rates.max(), "largest": (rows.error / rows.rtol).max()}
    yield Claim(
        "tolerance",
        "extension",
        "approximate's true error is within rtol",
        "in all but 0.1% of the runs, which is the default risk",
        "{misses} misses in {runs} runs; {worst_percent:.0f}% on the worst".format(**numbers),
        missed.mean() <= 0.001,
        numbers=numbers,
    )
