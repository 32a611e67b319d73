"""The comparison of methods on a user's matrix: ``--config matrix=PATH [points=PATH]``."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
from scipy.sparse.linalg import aslinearoperator

import hodlr
from experiments.api import COUNT, POSITIVE, Job, Parameters, Row, list_of, rng_for
from experiments.methods import APPROXIMATE, PEELING, catalog
from experiments.problems.base import bisected
from experiments.problems.files import read_matrix, read_points

CONFIG = ["matrix", "points", "rank"]
PARAMETERS = {
    "inverse_betas": list_of(COUNT),
    "budget_factors": list_of({**POSITIVE, "minimum": 1}),
    "trials": COUNT,
    "exact_up_to": COUNT,
    "limit_gb": POSITIVE,
}
PROBES = 50
SEED = "own matrix"


def run(
    matrix: str,
    rank: int,
    trials: int,
    exact_up_to: int,
    limit_gb: float,
    label: str,
    efforts: list[Any],
    points: str | None = None,
) -> Iterator[Row]:
    """Above `exact_up_to` rows, errors are estimated and the optimum is left out."""
    A = read_matrix(matrix, limit_gb)
    n = A.shape[0]
    located = read_points(points, n, limit_gb) if points else None
    dense = None if n > exact_up_to else A @ np.eye(n, dtype=A.dtype)

    def distance(B: Any) -> float:
        return hodlr.estimate_error(A, B, probes=PROBES, rng=rng_for("probes"))

    def error(H: hodlr.HODLR) -> float:
        return distance(H) if dense is None else _norm(dense - H.toarray())

    size = distance(scipy.sparse.csr_array((n, n))) if dense is None else _norm(dense)
    facts: Row = {"norm": size, "exact": dense is not None, "limit_gb": limit_gb}
    facts["lower_bound"], labels = hodlr.bounds.lower_bound(n, rank), [label]
    if label == APPROXIMATE:
        facts["optimum"] = np.nan if dense is None else _optimum(dense, rank, located)
        if distance(aslinearoperator(A).H) <= 1000 * np.finfo(A.dtype).eps * size:
            labels += filter(catalog.is_hermitian, catalog.MODULES)
    for name in labels:
        # About the unknowns in a row of each side.
        sides = 1 if catalog.is_hermitian(name) else 2
        unit = sides * rank * (hodlr.Tree(n, rank).levels + 2) + 12
        budgets = [min(n, round(factor * unit)) for factor in efforts]
        made = [
            {**row, **facts}
            for effort in (efforts if name in PEELING else catalog.budgets(name, budgets))
            for row in catalog.trials(A, error, name, rank, effort, trials, SEED, points=located)
        ]
        yield from made or [{"method": name, "n": n, "k": rank, **facts}]  # no budget suits it


def jobs(p: Parameters) -> Iterator[Job]:
    common = {key: p[key] for key in (*CONFIG, "trials", "exact_up_to", "limit_gb")}
    for label in [*PEELING, *catalog.labels(symmetric=False)]:
        efforts = p["inverse_betas" if label in PEELING else "budget_factors"]
        name = label if label in PEELING else catalog.MODULES[label].__name__.rpartition(".")[2]
        yield Job(name, {**common, "label": label, "efforts": efforts})


def _norm(x: Any) -> float:
    return float(scipy.linalg.norm(x.ravel()))  # which cannot overflow, unlike NumPy's


def _optimum(dense: Any, rank: int, points: Any) -> float:
    if points is not None:
        order = bisected(points)
        dense = dense[np.ix_(order, order)]
    return _norm(dense - hodlr.best_approximation(dense, rank).toarray())
