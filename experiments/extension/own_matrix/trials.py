"""The comparison of methods on a user's matrix: ``--config matrix=PATH``."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse

import hodlr
from experiments import methods
from experiments.api import COUNT, POSITIVE, Job, Parameters, Row, list_of, rng_for
from experiments.problems.files import read_matrix
from hodlr._approximate.sweeps import unknowns
from hodlr._core.blocks import norm

PARAMETERS = {
    "inverse_betas": list_of(COUNT),
    "budget_factors": list_of({**POSITIVE, "minimum": 1}),
    "trials": COUNT,
    "exact_up_to": COUNT,
}
PROBES = 50


def jobs(p: Parameters) -> Iterator[Job]:
    common = {key: p[key] for key in ("matrix", "rank", "trials", "exact_up_to")}
    for method in methods.PEELING:
        yield Job(method, {**common, "method": method, "efforts": p["inverse_betas"]})
    yield Job("fit", {**common, "method": methods.FIT, "efforts": p["budget_factors"]})


def build(A: Any, method: str, rank: int, effort: int, trial: int) -> tuple[hodlr.HODLR, Row]:
    return methods.spend(
        A, method, rank, effort, rng_for("own matrix", method, rank, effort, trial)
    )


def run(
    matrix: str, rank: int, trials: int, exact_up_to: int, method: str, efforts: list[Any]
) -> Iterator[Row]:
    """Above `exact_up_to` rows, errors are estimated and the optimum is left out."""
    A = read_matrix(matrix)
    n, sparse = A.shape[0], scipy.sparse.issparse(A)
    dense = None if n > exact_up_to else A.toarray() if sparse else A

    def error(H: hodlr.HODLR) -> float:
        if dense is None:
            return hodlr.estimate_error(A, H, probes=PROBES, rng=rng_for("probes"))
        return float(norm(dense - H.toarray()))

    facts: Row = {"norm": float(norm(A.data if sparse else A)), "exact": dense is not None}
    names = [method]
    if method == methods.FIT:
        facts["optimum"] = np.nan if dense is None else error(hodlr.best_approximation(dense, rank))
        if not norm((A - A.conj().T).data if sparse else A - A.conj().T) > 1e-12 * facts["norm"]:
            names.append(methods.HERMITIAN_FIT)
    for name in names:
        if name in methods.PEELING:
            chosen = efforts
        else:
            # About the least that the fit takes.
            unit = (4 if name == methods.FIT else 2) * unknowns(hodlr.Tree(n, rank), rank) + 4
            chosen = sorted({min(n, round(factor * unit)) for factor in efforts})
        for effort in chosen:
            for trial in range(trials):
                H, row = build(A, name, rank, effort, trial)
                bound = hodlr.bounds.lower_bound(n, rank)
                yield {**row, "trial": trial, "error": error(H), "lower_bound": bound, **facts}
