"""The products that the four methods take."""

from collections.abc import Iterator

import pandas as pd

from experiments.outputs import Claim


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    order = rows.k / rows.beta ** (1 + (rows.method != "RSVD1"))
    constants = rows.products / rows.levels / order
    yield Claim(
        "parameters",
        "tab:alg_params",
        "A level takes of order k/beta products in RSVD1, and k/beta^2 in the others",
        "counts equal to the formulas, with constants from 1 to 5",
        f"{(rows.products == rows.stated).sum()} of {len(rows)} equal; "
        f"constants {constants.min():.1f} to {constants.max():.1f}",
        (rows.products == rows.stated).all() and constants.between(1, 5).all(),
        "as corrected by errata 7 and 8",
        numbers={"least": constants.min(), "most": constants.max()},
    )
