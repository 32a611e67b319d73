"""How far the products are from those of one matrix and its adjoint, and why."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from .._core.blocks import adj, norm
from .._core.estimate import estimate
from .samples import FIRST_COLUMNS, Samples

ROUND_OFF = 100  # units of it that a product may carry
OTHER_MACHINE = 16  # units by which another machine's round-off may change a product
MINOR = 0.25  # an effect below this share of an error does not account for the error
CHECKS = 3  # the most products that finding the cause of a mismatch takes
# At a fixed rank the error is unknown at first. These are shares of ||A|| to go by meanwhile.
IGNORED_MISMATCH, TOLERATED_SKEW = 1e-5, 5e-3


class Flaw(Enum):
    SLIGHT = auto()  # round-off, or too small to look into
    NONLINEAR = auto()
    ADJOINT = auto()
    ASYMMETRY = auto()


@dataclass(frozen=True)
class Noise:
    """`floor` is the error in a product that no estimator can remove, as a Frobenius norm."""

    floor: float = 0
    cause: str = "round-off"
    flaw: Flaw = Flaw.SLIGHT
    gain: float = 1  # by which an inverse has magnified that error; `floor` includes it


def refuse_asymmetry(samples: Samples, noise: Noise, tolerated: float) -> None:
    """Raise if A's skew part, which the result leaves out, is above `tolerated`."""
    size = samples.norm(FIRST_COLUMNS) if noise.flaw is Flaw.ASYMMETRY else 0
    if size and noise.floor > max(tolerated, 10 * ROUND_OFF * samples.eps * size):
        claim, other = "Hermitian: ||A - A^H||", "A = A^T, use symmetric=True"
        if samples.mirrored:
            claim, other = "symmetric: ||A - A^T||", "A = A^H, use hermitian=True"
        raise ValueError(
            f"A is not {claim} / ||A|| is about {2 * noise.floor / size:.1e}, and above "
            f"{2 * tolerated / size:.1e} it matters. Give its adjoint, and declare no symmetry"
            + (f"; or if {other}" if samples.dtype.kind == "c" else "")
        )


def refuse_stale_file(samples: Samples, noise: Noise, aim: float) -> None:
    """Raise if a checkpoint's products are too far from the live ones for an error of `aim`."""
    change = samples.change()
    size = samples.norm(FIRST_COLUMNS) if change else 0
    harmless = max(MINOR * aim, 2 * noise.floor / MINOR) / noise.gain
    if change * size > max(harmless, OTHER_MACHINE * samples.eps * size):
        raise ValueError(
            f"the checkpoint is of another matrix: its products have changed by {change:.1e} of "
            "their norm, which is too much for the accuracy asked for. Use another path"
        )


def mismatch(samples: Samples) -> float:
    """An estimate of ``||A - (the adjoint of the given adjoint)||``, from no further product.

    Each entry of ``Psi^H (A Omega) - (A^H Psi)^H Omega`` samples it. Noise and nonlinearity show
    in those entries too.
    """
    sketches = [sketch.part(0, FIRST_COLUMNS) for sketch in samples.sketches(FIRST_COLUMNS)]
    (Omega, Y), (Psi, Z) = sketches[0], sketches[-1]
    differences = adj(Psi) @ Y - adj(Z) @ Omega
    count = differences.size - len(differences) if samples.sides == 1 else differences.size
    return float(norm(differences) / np.sqrt(max(count, 1)))


def _nonlinearity(samples: Samples, adjoint: bool) -> float:
    """The error in one product, from the image of a sum against the sum of the images."""
    X, Y = samples.backward if adjoint else samples.forward
    weights = (-1.0) ** np.arange(X.shape[1])[:, None]
    # Many errors grow with the image, so the sum is scaled to have an image of the usual size.
    weights /= max(float(norm(Y @ weights)) / (estimate(Y) or 1), 1)
    image = samples.multiply(b"weighted sum", np.array([len(weights)]), X @ weights, adjoint)
    return float(norm(image - Y @ weights) / np.hypot(1, norm(weights)))


def _cause_of_nonlinearity(samples: Samples, floor: float, adjoint: bool) -> str:
    X, Y = samples.backward if adjoint else samples.forward
    name = "products with the adjoint" if adjoint else "products with A"
    if Y[:, 0].any() and np.array_equal(Y[:, 0], Y[:, 1]):
        return f"{name} whose columns are all the same, as when a function reuses one output buffer"
    again = samples.multiply(b"again", np.zeros(1), X[:, :1], adjoint)
    if norm(again - Y[:, :1]) > MINOR * floor:
        return f"{name} that are not repeatable, as with sampling, or a buffer that threads share"
    return (
        f"{name} that are not linear, as with finite differences, an inner solver's tolerance, "
        "or a lower precision than the dtype says"
    )


def diagnose(samples: Samples, allowed: float, reserved: int) -> Noise:
    """Measure the floor of the first products, name its cause, and refuse a large asymmetry.

    `allowed` is the tolerance, or 0 if there is none. `reserved` products are left unspent.
    """
    size = samples.norm(FIRST_COLUMNS)
    # An inverse may magnify the slightest mismatch.
    ignored = 0 if samples.inverse else MINOR * allowed / 2 or IGNORED_MISMATCH * size
    noise = _noise(samples, ignored, reserved)
    refuse_asymmetry(samples, noise, allowed / 2 or TOLERATED_SKEW * size)
    return noise


def _noise(samples: Samples, ignored: float, reserved: int) -> Noise:
    """The floor and its cause. Products are spent only on a mismatch above `ignored`."""
    size, gap = samples.norm(FIRST_COLUMNS), mismatch(samples)
    if gap <= ROUND_OFF * samples.eps * size:
        floor = max(gap / np.sqrt(2), 2 * samples.eps * size)
        return Noise(floor, f"round-off in {samples.result_dtype}")
    if gap <= ignored:
        return Noise(gap, "products that are slightly inexact")
    if checked := samples.affordable >= CHECKS + reserved:
        for adjoint in (False, True)[: samples.sides]:
            if (floor := _nonlinearity(samples, adjoint)) > MINOR * gap:
                # The gap rests on a few dozen numbers and this floor on n, so the gap counts only
                # where it is too large to come from the same noise.
                floor = max(floor, gap / 2)
                return Noise(floor, _cause_of_nonlinearity(samples, floor, adjoint), Flaw.NONLINEAR)
    if samples.sides == 1:
        cause = f"A's asymmetry of {gap / size:.1e}: give its adjoint, and declare no symmetry"
        return Noise(gap / 2, cause, Flaw.ASYMMETRY)
    advice = "check rmatvec" if checked else "check rmatvec, and that the products are linear"
    cause = f"an adjoint that differs from A's by {gap / size:.1e} of its norm: {advice}"
    return Noise(gap, cause, Flaw.ADJOINT)
