"""This project's promise about its checks. Always refusing fails it, and so does never."""

from collections.abc import Iterator

import pandas as pd

from experiments.outputs import Claim

from .plots import counts, is_chain

FALSE_ALARMS = 0.02
DECISIVE = 1000  # right answers, with fewer of which chance decides whether that share is kept


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    _, wrong, returned, right, refused = counts(rows).values()
    *_, chains_right, chains_refused = counts(rows[is_chain(rows)]).values()
    seldom = refused <= FALSE_ALARMS * right
    yield Claim(
        "solve-checks",
        "extension",
        "H refuses solves, determinants and inverse diagonals that are wrong for A, and few others",
        f"no wrong answer is returned, and at most {FALSE_ALARMS:.0%} of right ones are refused",
        f"{returned} of {wrong} returned; {refused} of {right} refused",
        False if returned else seldom if right >= DECISIVE else None,
        numbers={"wrong": wrong, "returned": returned, "right": right, "refused": refused}
        | {"chains right": chains_right, "chains refused": chains_refused},
    )
