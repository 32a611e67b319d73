"""The identity on which peeling's step from one level to the next rests."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.linalg import norm

from experiments.api import rng_for
from experiments.outputs import STATEMENT, Claim


def claims(rows: pd.DataFrame) -> Iterator[Claim]:
    """It needs no trials: an identity is tested by one random matrix."""
    A11, A12, A21, A22, Psi1, Psi2 = rng_for("observation 2").standard_normal((6, 8, 8))
    product = np.block([[A11, A12], [A21, A22]]).T @ np.vstack([Psi1, Psi2])
    wanted = np.vstack([A11.T @ Psi1, A22.T @ Psi2])
    printed, corrected = (
        norm(product - np.vstack([first.T @ Psi2, second.T @ Psi1]) - wanted) / norm(wanted)
        for first, second in [(A12, A21), (A21, A12)]
    )
    yield Claim(
        "observation-2",
        "Observation 2",
        "Subtracting the off-diagonal blocks leaves the products with the diagonal ones",
        "a relative residual below 1e-12",
        f"{corrected:.0e}; as printed, {printed:.2g}",
        bool(corrected < 1e-12),
        "as corrected by erratum 9",
        kind=STATEMENT,
    )
