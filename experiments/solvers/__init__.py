"""What the experiments and the benchmarks on solving share: the rivals, and their set-ups."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import hodlr

from ..methods.counting import Counted
from ..problems.base import Array
from . import rivals
from .recycling import Recycler

ALONE, PROBING, NYSTROM, SPARSE = "recycling alone", "probing", "Nyström", "sparse inverse"
HODLR, INVERSE = "H.inverse()", "approximate_inverse"
# From the operator and a random stream, the preconditioner.
SetUp = Callable[[Any, np.random.Generator], rivals.Preconditioner]


class Recorded(Counted):
    """Keeps the products with A, so that the solver can start from them."""

    def __init__(self, A: Any) -> None:
        super().__init__(A)
        self.kept: list[tuple[Array, Array]] = []

    def _matmat(self, X: Array) -> Array:
        Y = super()._matmat(X)
        self.kept += zip(X.T.copy(), Y.T.copy(), strict=True)
        return Y


def fitted(fit: Callable[[Array, Array], rivals.Preconditioner], columns: int) -> SetUp:
    """The set-up that fits a preconditioner to a Gaussian sketch."""

    def set_up(A: Any, rng: np.random.Generator) -> rivals.Preconditioner:
        G = rng.standard_normal((A.shape[0], columns)).astype(A.dtype)
        return fit(G, A @ G)

    return set_up


def no_set_up(A: Any, rng: np.random.Generator) -> rivals.Preconditioner:
    return lambda X: X


def prepared(A: Any, set_up: SetUp, rng: np.random.Generator, most: int) -> tuple[Recycler, int]:
    """The solver, which recycles the set-up's products too, and the number of those."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hodlr.AccuracyWarning)  # the solves judge the result
        solver = Recycler(A, set_up(recorded := Recorded(A), rng), most)
    for pair in recorded.kept[: most // 2]:
        solver.keep(*pair)
    return solver, recorded.products


def pays_from(totals: pd.DataFrame, method: str) -> str:
    """The number of right-hand sides, in the index, from which a method's total stays the least."""
    behind = totals.index[totals[method] >= totals.drop(columns=method).min(axis=1)]
    if totals.index[-1] in behind:
        return f"not within {totals.index[-1]}"
    return str(max(behind, default=0) + 1)
