"""What the held-out problems show. Nothing may be tuned to them, so they have no threshold."""

import pandas as pd

from experiments.extension.tolerance.claims import versus
from experiments.extension.tolerance.plots import medians
from experiments.methods import APPROXIMATE, hss
from experiments.outputs import Claim


def claims(rows: pd.DataFrame) -> Claim:
    numbers, ours = versus(medians(rows), hss.LABEL), rows[rows.method == APPROXIMATE]
    numbers["met"] = (ours.error <= ours.rtol).sum()
    return Claim(
        "held-out",
        "extension",
        "approximate's products over those of HSS, on problems that were held out",
        "no threshold",
        "{mean:.2f}, and {worst:.2f} at worst; {met} of {points} tolerances met".format(**numbers),
        None,
        "reported only",
        numbers,
    )
