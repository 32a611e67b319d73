"""The paper's open question: how wide a left sketch does truncated generalized Nystrom need?

A trial gives generalized Nystrom and the randomized SVD the same right sketch, of k / beta
columns, so the gap between their squared errors is the price of the regression alone.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import scipy.sparse

from experiments.api import COUNT, Job, Parameters, Row, at_least, list_of, one_of, rng_for
from experiments.problems.base import Array
from hodlr import lowrank

SPECTRA = ("spikes", "plateau", "slow decay")
PARAMETERS = {
    "n": at_least(16),
    "rank": COUNT,
    "spectra": list_of(one_of(*SPECTRA)),
    "inverse_betas": list_of(at_least(2), 3),
    "widths": at_least(4),
    "trials": at_least(2),
}


def run(
    spectrum: str, n: int, rank: int, inverse_betas: list[int], widths: int, trials: int
) -> Iterator[Row]:
    for inverse in inverse_betas:
        s_right = rank * inverse
        values = singular_values(spectrum, n, rank, s_right)
        B, optimum = scipy.sparse.diags_array(values).tocsr(), np.sum(values[rank:] ** 2)
        # Up to twice what thm:right_factor says the untruncated method needs.
        spare = np.geomspace(3, 2 * s_right * inverse + 8, widths).round().astype(int)
        for truncate, trial in product((True, False), range(trials)):
            name = "exponent", spectrum, n, rank, inverse, trial
            exact = _error(
                B, *lowrank.rsvd(B, rank, s_right=s_right, truncate=truncate, rng=rng_for(*name))
            )
            for s_left in s_right + np.unique(spare):
                factors = lowrank.generalized_nystrom(
                    B, rank, s_right=s_right, s_left=s_left, truncate=truncate, rng=rng_for(*name)
                )
                yield {
                    "spectrum": spectrum,
                    "k": rank,
                    "inverse_beta": inverse,
                    "truncate": truncate,
                    "s_left": s_left,
                    "trial": trial,
                    "price": (_error(B, *factors) - exact) / optimum,
                }


def jobs(p: Parameters) -> Iterator[Job]:
    if p["n"] < 4 * p["rank"] * max(p["inverse_betas"]):
        raise ValueError("n must be at least 4 rank / beta, for the sketch to miss something")
    for spectrum in p["spectra"]:
        settings = {key: p[key] for key in ("n", "rank", "inverse_betas", "widths", "trials")}
        yield Job(spectrum.replace(" ", "_"), {"spectrum": spectrum, **settings})


def singular_values(spectrum: str, n: int, rank: int, s_right: int) -> Array:
    """The first two change with the sketch, so as to stay hard for it."""
    i = np.arange(n)
    if spectrum == "spikes":  # just tall enough for the right sketch to find them
        return np.where(i < rank, np.sqrt(4 * n / s_right), 1)
    if spectrum == "plateau":  # the directions that compete for the truncation nearly tie
        return np.where(i < rank, 1.5, 1) * (i < 4 * s_right)
    return (i + 1.0) ** -0.5


def _error(B: scipy.sparse.csr_array, U: Array, V: Array) -> float:
    """``||B - U V^T||^2`` for orthonormal U. No term dwarfs the sum, so little cancels."""
    return float(np.sum(B.data**2) - 2 * np.sum(U * (B @ V)) + np.sum(V**2))
