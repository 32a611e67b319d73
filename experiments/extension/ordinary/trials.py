"""`approximate_inverse` at its defaults, on systems of the kinds that users bring."""

import re
import warnings
from collections.abc import Iterator

import numpy as np
from scipy.sparse.linalg import aslinearoperator

import hodlr
from experiments.api import COUNT, Job, Parameters, Row, at_least, list_of, one_of, rng_for
from experiments.solvers.quality import Measure

from .systems import SYSTEMS

PARAMETERS = {"systems": list_of(one_of(*SYSTEMS)), "n": at_least(50), "trials": COUNT}
# What a warning may name as the cause.
CAUSES = "singular|asymmetry|adjoint|not linear|not repeatable|sizes differ|points|nearly low rank"


def run(name: str, n: int, trials: int) -> Iterator[Row]:
    A, points, symmetric = SYSTEMS[name](n)
    measure = Measure(aslinearoperator(A))
    G, Y = measure.G, measure.images
    trivial = np.linalg.norm(G - Y * np.vdot(Y, G) / np.vdot(Y, Y)) / np.sqrt(G.shape[1])
    case = {"problem": name, "n": len(points), "trivial": trivial}
    for trial in range(trials):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", hodlr.AccuracyWarning)
            rng = rng_for("ordinary", name, n, trial)
            M = hodlr.approximate_inverse(A, symmetric=symmetric, points=points, rng=rng)
        causes = sorted({x for w in caught for x in re.findall(CAUSES, str(w.message))})
        outcome = {"converged": M.report.converged, "blames": ", ".join(causes) or "nothing"}
        yield case | {"trial": trial} | outcome | measure.row(M, M)


def jobs(p: Parameters) -> Iterator[Job]:
    for name in p["systems"]:
        yield Job(name, {"name": name, "n": p["n"], "trials": p["trials"]})
