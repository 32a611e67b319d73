"""Comparison with values read off the paper's figures.

A plotted value is a mean of the authors' trials, read by eye. So it may differ from the true mean
by a factor for the eye, times one for two standard errors of that mean. A point agrees if our whole
95% interval is within that limit, and disagrees if our whole interval is beyond it.
"""

import numpy as np
import pandas as pd

from experiments.outputs import COMPARISON, Claim
from experiments.stats import mean

from .reference import variation

EYE, THEIR_TRIALS = 1.2, 20


def limit(problem: str, point: pd.Series, column: str) -> float:
    """The factor by which the figure's mean of this column may be off, at the point of this row."""
    standard_error = variation(problem, point, column) / np.sqrt(THEIR_TRIALS)
    return EYE * float(np.exp(2 * standard_error))


def agrees(ratios: pd.Series, factor: float) -> bool | None:
    _, low, high = mean(ratios) if len(ratios) > 1 else [ratios.iloc[0]] * 3
    if 1 / factor <= low and high <= factor:
        return True
    return False if high < 1 / factor or factor < low else None


def reading_claim(
    key: str,
    source: str,
    rows: pd.DataFrame,
    column: str,
    readings: dict[str, float],
    plotted: int,
    factor: float | None = None,
) -> Claim:
    """Each reading is a query that picks its trials, at one of the figure's `plotted` points.

    A point with fresh trials is judged by those alone. `factor` replaces the limit above; without
    it the key must start with the problem's name.
    """
    ratios, factors, verdicts = [], [], []
    for query, reading in readings.items():
        if (point := rows.query(query)).empty:
            continue
        if "fresh" in point and point.fresh.any():
            point = point[point.fresh]
        factors.append(factor or limit(key.split("-")[0], point.iloc[0], column))
        ratios.append(point[column].mean() / reading)
        verdicts.append(agrees(point[column] / reading, factors[-1]))
    text = "Points of the figure match the values read off it"
    if not ratios:
        return Claim(key, source, text, "", "", None, kind=COMPARISON)
    limits = " to ".join(dict.fromkeys(f"{x:.2g}" for x in (min(factors), max(factors))))
    numbers = {"least": min(ratios), "most": max(ratios), "points": len(ratios), "plotted": plotted}
    holds: bool | None = False not in verdicts
    note = ""
    if holds and None in verdicts:
        holds, note = None, f"undecided (at {verdicts.count(None)} of them)"
    return Claim(
        key,
        source,
        text,
        f"ratios within a factor {limits}",
        "{least:.2f} to {most:.2f}, at {points} of its {plotted} points".format(**numbers),
        holds,
        note,
        numbers,
        COMPARISON,
    )
