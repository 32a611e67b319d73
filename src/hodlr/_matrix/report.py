"""What a result keeps of how it was built: its report, its scales and its last probes."""

import json
from dataclasses import asdict, dataclass

import numpy as np

from .._core.checks import Array

# r and c in the caller's order: the equilibrated norm of E is that of diag(r) E diag(c).
Scales = tuple[Array, Array]


@dataclass(frozen=True)
class Report:
    """How a `HODLR` matrix or a `WindowMatrix` H was built.

    For an inverse M, the estimated error and its bound are of ``||I - M A||_F``.

    Attributes
    ----------
    method : str
        "nystrom_peel", "rsvd_peel" or "best_approximation"; from `approximate` and
        `from_products`, "window", "nested", "fit", "dense" or "identity"; or "sum".
    matvecs, rmatvecs : int
        Columns multiplied by A and by its adjoint, checks included.
    estimated_error, estimated_norm : float or None
        Estimates of ``||A - H||_F`` and ``||A||_F``; None if not estimated.
    converged : bool or None
        False if the call warned that this result misses its target or suffers from a flaw of A.
        None from peeling, which has no target.
    sweeps : int
        Sweeps of the joint fit.
    working_rank : int or None
        The largest number of directions that were found above the noise in any block.
    rounds : int or None
        Batches of products, each of which had to wait for the one before; None if not counted.
    norm : str
        What the estimates and bounds measure: "frobenius", or "equilibrated" for the Frobenius
        norm after the rows and columns have been scaled.
    optimality : float or None
        A proved bound on ``||A - H|| / ||A - A*||``, where A* is the best HODLR matrix on H's tree
        with H's ranks. Infinite if the probes prove none.
    error_bound : float or None
        A proved bound on ``||A - H||``. Both bounds hold except with the probability `failure`
        that H was built with, and are None where nothing is known.
    """

    method: str
    matvecs: int = 0
    rmatvecs: int = 0
    estimated_error: float | None = None
    estimated_norm: float | None = None
    converged: bool | None = True
    sweeps: int = 0
    working_rank: int | None = None
    rounds: int | None = None
    norm: str = "frobenius"
    optimality: float | None = None
    error_bound: float | None = None

    @property
    def products(self) -> int:
        """Products with A and with its adjoint together."""
        return self.matvecs + self.rmatvecs


def summary(report: Report, error: str) -> str:
    """The report in a `repr`. `error` names the norm that it estimates."""
    text, scaled = f"{report.method}, {report.products} products", report.norm == "equilibrated"
    if report.estimated_error is None:
        return text
    return f"{text}, {'equilibrated ' * scaled}{error} ~ {report.estimated_error:.2g}"


def to_json(report: Report) -> str:
    return json.dumps(asdict(report), default=np.generic.item)


def from_json(text: str) -> Report:
    return Report(**json.loads(text))
