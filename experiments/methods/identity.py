"""The trivial answer: the best multiple of the identity. A target that it meets proves nothing."""

from typing import Any

import numpy as np
import scipy.sparse

import hodlr

LABEL = "multiple of the identity"
PROBES = 32  # for the trace; their noise adds 1 / (32 n) of the squared error


def budgets(listed: list[int]) -> list[int]:
    return [PROBES]


def build(A: Any, rank: int | None, budget: int, rng: np.random.Generator) -> hodlr.HODLR:
    X = rng.choice([-1.0, 1.0], (A.shape[0], budget))
    eye = hodlr.rsvd_peel(scipy.sparse.eye_array(A.shape[0]), rank or 1, s_right=rank or 1, rng=rng)
    return eye * (np.vdot(X, A @ X) / X.size)
