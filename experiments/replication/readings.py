"""Comparison with values read off the paper's figures.

A plotted value is a mean of the authors' trials, read by eye. So it may differ from the true mean
by a factor for the eye, times one for two standard errors of that mean. A point agrees if our whole
95% interval is within that limit, and disagrees if our whole interval is beyond it.
"""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from experiments.outputs import COMPARISON, Claim
from experiments.stats import mean

from .reference import variation

EYE, THEIR_TRIALS = 1.2, 20
ONE_TRIAL = 2  # the factor between two single trials, on different random points
TEXT = "Points of the figure match the values read off it"
MEASURED = "{least:.2f} to {most:.2f}, at {points} of its {plotted} points"


def limit(problem: str, point: pd.Series, column: str) -> float:
    """The factor by which the figure's mean of this column may be off, at the point of this row."""
    standard_error = variation(problem, point, column) / np.sqrt(THEIR_TRIALS)
    return EYE * float(np.exp(2 * standard_error))


def agrees(ratios: pd.Series, factor: float) -> bool | None:
    _, low, high = mean(ratios) if len(ratios) > 1 else [ratios.iloc[0]] * 3
    if 1 / factor <= low and high <= factor:
        return True
    return False if high < 1 / factor or factor < low else None


def could_be_a_trial(ratios: pd.Series) -> bool:
    """Whether a figure's single trial, over which these are ours, may come from the same source.

    Beside several trials it must lie in their 99% prediction interval, taking errors to be
    log-normal, with room for the eye. Beside one it must be within a fixed factor.
    """
    logs, count = np.log(ratios), len(ratios)
    if count == 1:
        return bool(abs(logs.mean()) <= np.log(ONE_TRIAL))
    margin = stdtrit(count - 1, 0.995) * logs.std() * np.sqrt(1 + 1 / count)
    return bool(abs(logs.mean()) <= margin + np.log(EYE))


def single_trial_claim(
    key: str, source: str, rows: pd.DataFrame, column: str, readings: dict[str, float], plotted: int
) -> Claim:
    """Like `reading_claim`, for a figure that shows one trial at each point."""
    points = [rows.query(query)[column] / reading for query, reading in readings.items()]
    if not (points := [ratios for ratios in points if len(ratios)]):
        return Claim(key, source, TEXT, "", "", None, kind=COMPARISON)
    medians = [ratios.median() for ratios in points]
    numbers = {"least": min(medians), "most": max(medians), "points": len(points)}
    return Claim(
        key,
        source,
        TEXT,
        f"within a factor {ONE_TRIAL} of one trial, or in the 99% prediction interval of several",
        "median ratios " + MEASURED.format(**numbers, plotted=plotted),
        all(map(could_be_a_trial, points)),
        numbers=numbers,
        kind=COMPARISON,
    )


def reading_claim(
    key: str,
    source: str,
    rows: pd.DataFrame,
    column: str,
    readings: dict[str, float],
    plotted: int,
) -> Claim:
    """Each reading is a query that picks its trials, at one of the figure's `plotted` points.

    A point with fresh trials is judged by those alone. The key starts with the problem's name.
    """
    ratios, factors, verdicts = [], [], []
    for query, reading in readings.items():
        if (point := rows.query(query)).empty:
            continue
        if "fresh" in point and point.fresh.any():
            point = point[point.fresh]
        factors.append(limit(key.split("-")[0], point.iloc[0], column))
        ratios.append(point[column].mean() / reading)
        verdicts.append(agrees(point[column] / reading, factors[-1]))
    if not ratios:
        return Claim(key, source, TEXT, "", "", None, kind=COMPARISON)
    limits = " to ".join(dict.fromkeys(f"{x:.2g}" for x in (min(factors), max(factors))))
    numbers = {"least": min(ratios), "most": max(ratios), "points": len(ratios), "plotted": plotted}
    holds: bool | None = False not in verdicts
    note = ""
    if holds and None in verdicts:
        holds, note = None, f"undecided (at {verdicts.count(None)} of them)"
    return Claim(
        key,
        source,
        TEXT,
        f"ratios within a factor {limits}",
        MEASURED.format(**numbers),
        holds,
        note,
        numbers,
        COMPARISON,
    )
