"""The results about a single block."""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm
from scipy.optimize import minimize

from experiments.measurement import ALWAYS_BELOW, MEAN_BELOW, MEAN_EQUAL, Measurement, trivial_error
from experiments.problems.base import Array, operator
from hodlr import bounds, lowrank
from hodlr.sketches import gaussian

Rng = np.random.Generator


def with_spectrum(values: Array, rows: int, columns: int, rng: Rng) -> Array:
    U, V = (np.linalg.qr(rng.standard_normal((size, len(values)))).Q for size in (rows, columns))
    return U * values @ V.T


def perturbed_rsvd(B: Array, Omega: Array, E1: Array, E2: Array, rank: int) -> tuple[float, float]:
    """The error and its bound."""
    Q = np.linalg.qr(B @ Omega + E1).Q
    U, s, Vh = np.linalg.svd(Q.T @ B + E2, full_matrices=False)
    error = norm(B - Q @ U[:, :rank] * s[:rank] @ Vh[:rank])
    return float(error), bounds.rsvd_perturbation(B, Omega, E1, E2, rank)


def tightest(B: Array, Omega: Array, size: float, rank: int, rng: Rng) -> tuple[float, float]:
    """The same, for perturbations of joint norm `size` that bring the error nearest the bound."""
    (rows, columns), s = B.shape, Omega.shape[1]

    def outcome(x: Array) -> tuple[float, float]:
        E1, E2 = np.split(x * size / norm(x), [rows * s])
        return perturbed_rsvd(B, Omega, E1.reshape(rows, s), E2.reshape(s, columns), rank)

    start = rng.standard_normal(s * (rows + columns))
    found = minimize(
        lambda x: -np.divide(*outcome(x)), start, method="BFGS", options={"maxiter": 25}
    )
    return outcome(found.x)


def rsvd_perturbation(trials: int, rng: Rng) -> Iterator[Measurement]:
    random, optimized = [], []
    for _ in range(trials):
        rank, extra, rows, columns = rng.integers([1, 0, 9, 9], [4, 5, 20, 20])
        B = with_spectrum(rng.uniform(0.05, 1) ** np.arange(8), rows, columns, rng)
        s, sizes = rank + extra, 10 ** rng.uniform(-4, 0, 2)
        E1, E2 = (
            sizes[0] * rng.standard_normal((rows, s)),
            sizes[1] * rng.standard_normal((s, columns)),
        )
        random.append(perturbed_rsvd(B, rng.standard_normal((columns, s)), E1, E2, rank))
    for _ in range(max(2, trials // 200)):
        B = with_spectrum(rng.uniform(0.01, 0.5) ** np.arange(3), 4, 3, rng)
        optimized.append(tightest(B, rng.standard_normal((3, 2)), 0.1, 1, rng))
    for case, pairs in [("random perturbations", random), ("optimized perturbations", optimized)]:
        errors, limits = np.transpose(pairs)
        yield Measurement("thm:RSVD_perturb", case, ALWAYS_BELOW, limits, errors)


def gaussian_expectation(trials: int, rng: Rng) -> Iterator[Measurement]:
    # With q - p this large the samples have enough moments for their standard error to be right.
    for p, q in [(1, 14), (6, 18), (10, 40)]:
        X = with_spectrum(0.8 ** np.arange(5), 5, 7, rng)
        G, H = gaussian((trials, 7, q), rng=rng), gaussian((trials, p, q), rng=rng)
        samples = np.sum((X @ G @ np.linalg.pinv(H)) ** 2, axis=(1, 2))
        predicted = bounds.gaussian_expectation(p, q) * norm(X) ** 2
        yield Measurement(
            "thm:gaussian_expectations", f"p = {p}, q = {q}", MEAN_EQUAL, predicted, samples
        )


def noisy_nystrom(B: Array, M: Array, N: Array, rng: Rng, **sizes: int) -> tuple[Array, Array]:
    """The library's generalized Nystrom, with fresh sketches of M and N added to its products."""
    noisy = operator(
        len(B),
        lambda X: B @ X + M @ rng.standard_normal((M.shape[1], X.shape[1])),
        lambda X: B.T @ X + N.T @ rng.standard_normal((len(N), X.shape[1])),
    )
    rank, s_right, s_left = sizes["rank"], sizes["s_right"], sizes["s_left"]
    return lowrank.generalized_nystrom(noisy, rank, s_right=s_right, s_left=s_left, rng=rng)


def _block_and_noise(rng: Rng) -> tuple[Array, Array, Array]:
    B = with_spectrum(1 / np.arange(1, 31), 30, 30, rng)
    M, N = rng.standard_normal((30, 12)), rng.standard_normal((12, 30))
    return B, M / norm(M), N / norm(N)


def right_factor(trials: int, rng: Rng) -> Iterator[Measurement]:
    B, M, N = _block_and_noise(rng)
    for case, noise in [("no noise", 0), ("noise", 1)]:
        samples, predicted = np.zeros((2, trials))
        for i in range(trials):
            Q, V = noisy_nystrom(B, 0 * M, noise * N, rng, rank=5, s_right=5, s_left=17)
            samples[i] = norm(Q.T @ B - V.T) ** 2
            predicted[i] = bounds.regression_error(5, 17, float(norm(B - Q @ Q.T @ B)), noise)
        yield Measurement("thm:right_factor", case, MEAN_EQUAL, predicted, samples)


def nystrom_perturbation(trials: int, rng: Rng) -> Iterator[Measurement]:
    """The bound ignores the leading singular values. With tall ones, the answer 0 fails it."""
    B, M, N = _block_and_noise(rng)
    U, values, Vh = np.linalg.svd(B)
    B = U * np.where(np.arange(30) < 2, 30 * values, values) @ Vh
    tail = float(norm(1 / np.arange(3, 31)))
    cases = {"no noise": (0, 0), "right noise": (2, 0), "left noise": (0, 2), "both noises": (2, 2)}
    for case, (right, left) in cases.items():
        samples = np.zeros(max(20, trials // 10))
        for i in range(len(samples)):
            U, V = noisy_nystrom(B, right * M, left * N, rng, rank=2, s_right=10, s_left=60)
            samples[i] = norm(B - U @ V.T) ** 2
        predicted = bounds.nystrom_perturbation(2, 10, 60, tail, right, left)
        trivial = trivial_error(B) ** 2 / predicted
        yield Measurement("thm:GN_perturb_exp", case, MEAN_BELOW, predicted, samples, trivial, 1)
