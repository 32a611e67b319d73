"""The 4 and the 8 of the worked example."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from experiments.outputs import FINDING, Claim

SOURCE, TOLERANCE = "ex:RSVD_hard", 1e-4


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    wide = rows.s_right >= 3 * rows.k
    for key, text, values, predicted, note in [
        ("optimum", "The optimal squared error, over that of X", rows.optimum, 4, ""),
        (
            "peeled",
            "RSVD1's squared error with s_right of 3k or more",
            rows.error[wide],
            8,
            "as corrected by erratum 6",
        ),
    ]:
        if len(values):
            measured = f"{values.min():.4f} to {values.max():.4f}"
            holds = np.allclose(values, predicted, rtol=TOLERANCE)
            yield Claim(
                f"example-{key}",
                SOURCE,
                text,
                str(predicted),
                measured,
                holds,
                note,
                {"mean": values.mean()},
            )
    if len(narrow := rows.error[~wide]):
        yield Claim(
            "example-narrow",
            "erratum 6",
            "With s_right below 3k that error is random, and larger",
            "median above 8",
            f"median {narrow.median():.3g}; "
            f"quartiles {narrow.quantile(0.25):.3g} and {narrow.quantile(0.75):.3g}",
            narrow.median() > 8 * (1 + TOLERANCE),
            numbers={"median": narrow.median()},
            kind=FINDING,
        )
