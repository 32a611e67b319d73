"""This project's targets for `approximate`."""

from collections.abc import Iterator

import pandas as pd

from experiments.methods import APPROXIMATE_HERMITIAN, identity
from experiments.outputs import Claim

from .plots import scored


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    rows = scored(rows)
    targeted = rows.dropna(subset="target")
    trivial = rows[rows.method == identity.LABEL].groupby("problem").score.median()
    for (name, method, budget), group in targeted.groupby(
        ["problem", "method", "effort"], sort=False
    ):
        hermitian, score, target = (
            method == APPROXIMATE_HERMITIAN,
            group.score,
            group.target.iloc[0],
        )
        yield Claim(
            f"target-{name}{'-hermitian' * hermitian}-{budget}",
            "extension",
            f"approximate on the {name} problem with {budget} products{', Hermitian' * hermitian}",
            f"median error at most {target:g}",
            f"{score.median():.2g}; a multiple of the identity has {trivial[name]:.2g}",
            score.median() <= target and group.products.max() <= budget
            if trivial[name] > target
            else None,
            "" if trivial[name] > target else "undecided (the trivial answer meets it)",
        )
