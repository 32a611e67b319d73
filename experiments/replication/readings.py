"""Comparison with values read off the paper's figures."""

import numpy as np
import pandas as pd

from experiments.outputs import Claim


def reading_claim(
    key: str,
    source: str,
    rows: pd.DataFrame,
    column: str,
    readings: dict[str, float],
    factor: float,
) -> Claim:
    """Each reading is a query that picks its trials. It is good to `factor`, on top of 4 standard
    errors of the difference: the figure's mean is as uncertain as this one."""
    ratios, agree = [], []
    for query, reading in readings.items():
        if len(values := rows.query(query)[column]):
            margin = 4 * np.sqrt(2) * np.nan_to_num(values.sem())
            ratios.append(values.mean() / reading)
            agree.append(reading / factor - margin <= values.mean() <= reading * factor + margin)
    return Claim(
        key,
        source,
        "Points of the figure match the values read off it",
        f"ratios within a factor {factor:g}, plus sampling error",
        f"{min(ratios):.2f} to {max(ratios):.2f}, at {len(ratios)} of {len(readings)} points"
        if ratios
        else "",
        all(agree) if agree else None,
    )
