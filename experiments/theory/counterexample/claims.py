"""The statement of the theorem on RSVD peeling, its counterexample, and the repair."""

from collections.abc import Iterator

import pandas as pd

from experiments.outputs import FINDING, REFUTED, Claim
from experiments.stats import exponent, mean
from hodlr import bounds

from .trials import least_ratio

BETA, LEVELS = 0.1, 33  # at which the lower bound has passed the theorem's


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    t = bounds.rsvd_sizes(1, BETA).t_left
    least, stated = least_ratio(2**LEVELS, t), bounds.expected_error_factor(BETA, LEVELS)
    yield Claim(
        "rsvd-statement",
        "thm:main_full_RSVD",
        "RSVD peeling's squared error is within (1 + beta)^(L+1) of optimal, for every n",
        f"at most {stated:.3g} times the optimum for beta = {BETA} and n = 2^{LEVELS}",
        f"at least {least:.3g} times, by calculation",
        None,
        f"{REFUTED} (erratum 10)" if least > stated else "undecided",
        {"least": least, "stated": stated, "t": t, "beta": BETA, "levels": LEVELS},
    )
    plain, signed = rows[~rows.signs], rows[rows.signs]
    closest = min(mean(group.ratio / group.bound) for _, group in plain.groupby(["n", "t"]))
    yield Claim(
        "rsvd-lower-bound",
        "erratum 10",
        "Without signs, the squared error on the hard instance is above the counterexample's bound",
        "ratio to the bound above 1",
        f"smallest: {closest}",
        closest.low > 1,
        numbers={"closest": closest},
        kind=FINDING,
    )
    growth = max(exponent(group, "n", "ratio") for _, group in signed.groupby("t"))
    last = rows[(rows.n == rows.n.max()) & (rows.t == rows.t.min())].groupby("signs").ratio.mean()
    yield Claim(
        "rsvd-signs",
        "erratum 10",
        "With random signs that error no longer grows like n",
        "exponent below 0.5, where the bound without signs has 1",
        f"largest: {growth}",
        growth.high < 0.5,
        numbers={
            "exponent": growth,
            "without": last[False],
            "with": last[True],
            "n": rows.n.max(),
            "t": rows.t.min(),
        },
        kind=FINDING,
    )
