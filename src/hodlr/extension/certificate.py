"""From probes to a proved bound on ``||A - B||``. The extension's paper has the theorems.

This is the only step of a proof that can fail. `Result` turns the bound into those on the error
and on the ratio to the optimum, at no further risk.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from .._core.blocks import adj, norm
from .._core.estimate import estimate, largest
from .._core.gaussian import gaussian
from ..bounds import largest_probe_factor
from .consistency import ROUND_OFF, Flaw, Noise
from .estimators.dense import Dense
from .matrices.windows import Windows
from .samples import LEAST_PROBES, MOST_PROBES, Samples, Vectors
from .sketch import Multiplies, Sketch

# Numbers of probes, for each unit of ``log(1 / risk)``.
USUAL_PROBES = 1.1  # which make 8 at a risk of 0.001
USUAL_SIGNS = 3.2  # a vector of signs may miss an error two times in three
MOST_PROBES_PER_UNIT = 2.7  # more would not lower the safety factor
FREE_PROBES = 32  # of a matrix whose products cost nothing


class Proof(NamedTuple):
    """What probes, to which B was not fitted, say of ``||A - B||``."""

    bound: float
    estimate: float
    longest: float  # of the probes' errors
    probes: Sketch
    risk: float  # the most chance that the bound is too low


def share_of_risk(failure: float, test: int) -> float:
    """The risk that test number 1, 2, ... of a call may take. These add up to `failure`."""
    return failure / (test * (test + 1))


def usual_probes(failure: float, vectors: Vectors = Vectors.GAUSSIAN) -> int:
    """The probes that a call keeps in reserve for its last test."""
    per_unit = USUAL_SIGNS if vectors is Vectors.SIGNS else USUAL_PROBES
    return max(LEAST_PROBES, math.ceil(-per_unit * math.log(failure)))


def safety_factor(samples: Samples, probes: int, risk: float) -> float:
    """The factor by which an error exceeds its longest probe with probability at most `risk`."""
    is_complex = bool(samples.forward.vectors[0].imag.all())
    return _safety_factor(samples.vectors, is_complex, samples.tree.n, probes, risk)


@lru_cache(maxsize=1024)
def _safety_factor(vectors: Vectors, is_complex: bool, n: int, probes: int, risk: float) -> float:
    if vectors is Vectors.OTHER:
        return math.inf
    if vectors is Vectors.GAUSSIAN:
        return largest_probe_factor(probes, risk, complex_probes=is_complex)
    if vectors is Vectors.SIGNS:
        # The variance of a probe's squared length is at most twice its squared mean, so Cantelli's
        # inequality bounds the chance that it falls short of that mean by this share.
        share = math.sqrt(2 / risk ** (1 / probes) - 2)
        return (1 - share) ** -0.5 if share < 1 else math.inf
    # Half the time, Gaussian vectors in the same directions are all at most `stretch` as long.
    shape = (1 + is_complex) * n / 2
    stretch = math.sqrt(gammaincinv(shape, 0.5 ** (1 / probes)) / shape)
    return stretch * largest_probe_factor(probes, risk / 2, complex_probes=is_complex)


def safety_factors(samples: Samples, risk: float) -> dict[int, float]:
    """The safety factor for each number of probes that a test may take."""
    most = max(LEAST_PROBES, math.ceil(-MOST_PROBES_PER_UNIT * math.log(risk)))
    return {p: safety_factor(samples, p, risk) for p in range(LEAST_PROBES, most + 1)}


def probes_needed(samples: Samples, longest: float, room: float, risk: float) -> float:
    """How many probes prove an error within `room` if none is longer than this; inf if none do."""
    enough = (p for p, factor in safety_factors(samples, risk).items() if factor * longest <= room)
    return next(enough, math.inf)


def prove(samples: Samples, B: Multiplies, probes: Sketch, floor: float, risk: float) -> Proof:
    """Bound B's error by its longest probe, each of whose images may be off by `floor`."""
    residual, factor = probes.residual(B), safety_factor(samples, probes.columns, risk)
    longest = largest(residual) + floor
    bound = factor * longest if factor < math.inf else math.inf
    return Proof(bound, estimate(residual), longest, probes, risk)


def prove_read(samples: Samples, B: Multiplies, dense: Dense, noise: Noise, risk: float) -> Proof:
    """Test a matrix that was read.

    If the budget leaves no probes, the entries are taken to be right up to round-off. That proves
    nothing if they came from a checkpoint, or from a nonlinear operator.
    """
    if (probes := samples.probes(LEAST_PROBES)).columns >= 2:
        return prove(samples, B, probes, noise.floor, risk)
    assert samples.source is not None
    n, entries = samples.tree.n, dense.entries
    missed = float(norm(samples.posed(Sketch(np.eye(n), entries)).residual(B)))
    bound = missed + ROUND_OFF / 2 * samples.eps * noise.gain * float(norm(entries))
    G = gaussian((n, MOST_PROBES), dtype=samples.dtype, rng=samples.source.seed)
    probes = samples.posed(Sketch(G, entries @ G))
    doubted = noise.flaw is Flaw.NONLINEAR or samples.source.resumed
    return Proof(math.inf if doubted else bound, missed, missed, probes, risk)


def norm_of(B: Windows, risk: float, rng: np.random.Generator) -> tuple[float, float]:
    """An estimate of ``||B||``, and a lower bound at this risk, from free products with B.

    The part of B along its leading directions is measured exactly. By Markov's inequality, each
    probe of the rest exceeds c times that part's norm with probability at most ``1 / c^2``.
    """
    n = B.low_rank.shape[1]
    leading, probes = map(B.product, gaussian((2, n, FREE_PROBES), rng=rng))
    Q = np.linalg.qr(leading).Q
    head, rest = norm(B.product(Q, adjoint=True)), probes - Q @ (adj(Q) @ probes)
    shortest = norm(rest, axis=0).min() * risk ** (0.5 / FREE_PROBES)
    return math.hypot(head, estimate(rest)), math.hypot(head, shortest)
