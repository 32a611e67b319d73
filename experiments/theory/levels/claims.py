"""The step of thm:main_full_RSVD's proof that fails."""

from collections.abc import Iterator

import pandas as pd

from experiments.outputs import Claim
from experiments.stats import mean


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    leaves = rows[rows.leaves & (rows.method == "RSVD2") & (rows.n == rows.n.max())]
    terms = leaves.n.iloc[0] / 2 / leaves.t_left.iloc[0]
    measured = mean(leaves.error / terms)
    yield Claim(
        "rsvd-in-phase",
        "thm:main_full_RSVD",
        "In RSVD peeling the blocks of a bucket can add up in phase",
        f"leaves' squared error about n/2t = {terms:.0f} times what the proof allows",
        f"{measured} times",
        0.5 * terms < measured.value < 2 * terms,
        "erratum 10",
    )
