"""The step that fails in the proof of the theorem on RSVD peeling."""

from collections.abc import Iterator

import pandas as pd

from experiments.outputs import FINDING, Claim
from experiments.stats import bootstrap


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    """The proof allows the leaves 1/t of the squared error that the levels above really left."""
    rows = rows[(rows.method == "RSVD2") & (rows.n == rows.n.max())]
    errors, t = rows.groupby(["trial", "leaves"]).error.sum().unstack(), rows.t_left.iloc[0]
    factor = bootstrap(lambda means: means[0] / (means[1] / t), [errors.values[:, ::-1]])
    yield Claim(
        "rsvd-in-phase",
        "erratum 10",
        "In RSVD peeling the blocks of a bucket can add up in phase",
        "the leaves' squared error exceeds what the proof allows",
        f"{factor} times as large",
        factor.low > 1,
        numbers={"factor": factor, "n": rows.n.iloc[0], "t": t},
        kind=FINDING,
    )
