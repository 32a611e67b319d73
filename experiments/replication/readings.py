"""Comparison with values read off the paper's figures."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from experiments.outputs import Claim
from experiments.stats import mean


def _verdict(ratios: pd.Series, factor: float) -> bool | None:
    """It holds if its whole 95% interval is within the factor. It fails if sampling error cannot
    explain the gap: 4 standard errors of a difference, the figure's mean being as uncertain."""
    value, low, high = mean(ratios) if len(ratios) > 1 else [ratios.iloc[0]] * 3
    if 1 / factor <= low and high <= factor:
        return True
    margin = 4 * np.sqrt(2) * np.nan_to_num(ratios.sem())
    return None if 1 / factor - margin <= value <= factor + margin else False


def reading_claims(
    key: str,
    source: str,
    rows: pd.DataFrame,
    column: str,
    readings: dict[str, float],
    factor: float,
) -> Iterator[Claim]:
    """Each reading is a query that picks its trials. Undecided points get a row of their own."""
    samples = (rows.query(query)[column] / reading for query, reading in readings.items())
    points = [(ratios.mean(), _verdict(ratios, factor)) for ratios in samples if len(ratios)]
    decided = [ratio for ratio, verdict in points if verdict is not None]
    undecided = [ratio for ratio, verdict in points if verdict is None]

    def measured(ratios: list[float]) -> str:
        span = f"{min(ratios):.2f} to {max(ratios):.2f}" if ratios else ""
        return span and f"{span}, at {len(ratios)} of {len(readings)} points"

    predicted = f"ratios within a factor {factor:g}"
    yield Claim(
        key,
        source,
        "Points of the figure match the values read off it",
        predicted,
        measured(decided),
        all(verdict is not False for _, verdict in points) if decided else None,
        numbers={"least": min(decided), "most": max(decided)} if decided else {},
    )
    if undecided:
        text, why = "The same at its other points", "undecided (the intervals cross the limit)"
        yield Claim(f"{key}-open", source, text, predicted, measured(undecided), None, why)
