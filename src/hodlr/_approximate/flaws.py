"""How far the products are from those of one matrix and its adjoint, and why."""

from dataclasses import dataclass

import numpy as np

from .._core.blocks import adj, norm
from .samples import Samples

COMPARED = 16  # columns of each sketch
ROUND_OFF = 100  # units of it that a product may carry
EXPLAINS = 0.25  # a nonlinearity of this share of the mismatch is taken for its cause
CHECKS = 3  # the most products that finding the cause takes
HARMLESS = 1e-5  # the relative asymmetry that is always accepted
BLATANT = 1e-2  # at a fixed rank, the relative asymmetry that is refused without waiting
WELL_BELOW = 0.25  # the share of the error that the skew part may be

ADJOINT, ASYMMETRY = "adjoint", "asymmetry"


@dataclass(frozen=True)
class Flaw:
    """`floor` is the error in a product that no estimator can remove, as a Frobenius norm."""

    floor: float
    kind: str
    cause: str


def mismatch(samples: Samples) -> float:
    """Each entry of ``Psi^H (A Omega) - (A^H Psi)^H Omega`` samples the two sides' difference.

    It takes no products, and noise and nonlinearity show in it too.
    """
    (Omega, Y), (Psi, Z) = (
        [x[:, :COMPARED] for x in samples.drawn[side]] for side in (0, samples.sides - 1)
    )
    differences = adj(Psi) @ Y - adj(Z) @ Omega
    count = differences.size - len(differences) * samples.hermitian
    return float(norm(differences) / np.sqrt(max(count, 1)))


def _nonlinearity(samples: Samples, adjoint: bool) -> float:
    """One product: the image of a sum, against the sum of the images."""
    X, Y = (x[:, :4].sum(axis=1, keepdims=True) / 2 for x in samples.drawn[adjoint])
    return float(norm(samples.ask(b"sum", np.zeros(1), X, adjoint) - Y) / np.sqrt(2))


def _inexactness(samples: Samples, floor: float, adjoint: bool) -> str:
    X, Y = samples.drawn[adjoint]
    name = "products with the adjoint" if adjoint else "products with A"
    if Y[:, 0].any() and np.array_equal(Y[:, 0], Y[:, 1]):
        return f"{name} whose columns are all the same, as when a function reuses one output buffer"
    if norm(samples.ask(b"again", np.zeros(1), X[:, :1], adjoint) - Y[:, :1]) > EXPLAINS * floor:
        return f"{name} that are not repeatable, as with sampling, or a buffer that threads share"
    return (
        f"{name} that are not linear, as with finite differences, an inner solver's tolerance, "
        "or a lower precision than the dtype says"
    )


def diagnose(samples: Samples, relevant: float, reserved: int = 0) -> Flaw:
    """It spends products only if the free test finds a mismatch above `relevant`."""
    size, gap = samples.size, mismatch(samples)
    if gap <= ROUND_OFF * samples.eps * size:
        floor = max(gap / np.sqrt(2), 2 * samples.eps * size)
        return Flaw(floor, "round-off", f"round-off in {samples.result_dtype}")
    if gap <= relevant:
        return Flaw(gap, "slight", "products that are slightly inexact")
    if checked := samples.affordable >= CHECKS + reserved:
        for adjoint in (False, True)[: samples.sides]:
            if (floor := _nonlinearity(samples, adjoint)) > EXPLAINS * gap:
                return Flaw(
                    max(floor, gap / np.sqrt(2)), "inexact", _inexactness(samples, floor, adjoint)
                )
    if samples.hermitian:
        return Flaw(gap / 2, ASYMMETRY, "A's asymmetry")
    cause = f"an adjoint that differs from A's by {gap / size:.1e} of its norm: check rmatvec"
    return Flaw(gap, ADJOINT, cause + ", and that the products are linear" * (not checked))


def refuse_asymmetry(flaw: Flaw, tolerated: float, samples: Samples) -> None:
    """Raise if the skew part, which a Hermitian result leaves out, is above `tolerated`."""
    if flaw.kind == ASYMMETRY and flaw.floor > max(
        tolerated, 10 * ROUND_OFF * samples.eps * (size := samples.size)
    ):
        raise ValueError(
            f"hermitian=True, but A is not Hermitian: ||A - A^H|| / ||A|| is about "
            f"{2 * flaw.floor / size:.1e}, and above {2 * tolerated / size:.1e} it matters"
        )
