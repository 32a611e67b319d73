"""An answer that means nothing for A is refused, unless the answer for H itself is asked for."""

import pickle
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from numpy.linalg import LinAlgError, norm
from scipy.spatial.distance import cdist
from scipy.stats import binom

import hodlr
from hodlr._matrix.probes import Probes, of_products
from tests.helpers import random, relative, smooth

N = 150
SHIFTED = smooth(N) + np.eye(N)
GRADES = np.geomspace(1, 1e-2, N)


def as_an_older_release_saved_it(H, path, version=3):
    H.save(path)
    with np.load(path) as archive:
        fields = {
            key: archive[key] for key in archive if not key.startswith(("forward", "adjoint"))
        }
    np.savez(path, **fields | {"version": version})
    return hodlr.load(path)


def true_error(A, H):
    return norm(np.eye(len(A)) - np.linalg.solve(H.toarray(), A))


@pytest.fixture(scope="module")
def gravity():
    """The regularized Hessian of a gravity survey, a gradient, and the cells' places."""
    cells = 50 * (np.indices((40, 12)).reshape(2, -1).T + 0.5)
    depth, stations = cells[:, 1] + 5, np.linspace(0, 2000, 100)
    G = 33370 * depth / ((stations[:, None] - cells[:, 0]) ** 2 + depth**2)
    data = G @ np.exp(-((cells - [1000, 300]) ** 2).sum(axis=1) / 200**2)
    return G.T @ G + np.eye(len(cells)), G.T @ data, cells


@pytest.mark.parametrize("equilibrate", [False, True])
def test_a_small_residual_does_not_hide_a_wrong_answer(rng, tmp_path, gravity, equilibrate):
    A, b, cells = gravity
    options = dict(hermitian=True, points=cells, equilibrate=equilibrate, rng=rng)
    H, x = hodlr.approximate(A, rtol=1e-4, **options), np.linalg.solve(A, b)
    assert relative(H.inverse() @ b, x) > 1  # a preconditioner is silent
    older = (as_an_older_release_saved_it(H, tmp_path / "H.npz", version) for version in (2, 3))
    for G in H, pickle.loads(pickle.dumps(H)), 1e9 * H, H.add_diagonal(0), *older:
        answers = {"solution": partial(G.solve, b), "determinant": G.slogdet}
        for name, answer in (answers | {"diagonal": G.inverse().diagonal}).items():
            with pytest.raises(LinAlgError, match=f"{name} may be meaningless.*check=False"):
                answer()
    dense = H.toarray()
    assert relative(dense @ H.solve(b, check=False), b) < 1e-6
    assert H.slogdet(check=False) == pytest.approx(np.linalg.slogdet(dense))
    assert relative(H.inverse().diagonal(check=False), np.linalg.inv(dense).diagonal()) < 1e-5

    H = hodlr.approximate(A, rtol=1e-12, **options)  # the remedy
    assert relative(H.solve(b), x) < 1e-2
    assert H.slogdet() == pytest.approx(np.linalg.slogdet(A), abs=0.1)
    assert relative(H.inverse().diagonal(), np.linalg.inv(A).diagonal()) < 1e-2


def test_kriging_in_small_units_is_told_to_equilibrate(rng):
    n = 1000  # at 400, chance ends the equilibration too soon in one run of 15
    known = rng.random((n, 2)) * [20000, 3000]
    variogram = 1e-6 * (1.01 - np.exp(-cdist(known, [*known, (9000, 1000)]) / 3000))
    A = np.block([[variogram[:, :n] * (1 - np.eye(n)), np.ones((n, 1))], [np.ones((1, n)), 0]])
    x = np.linalg.solve(A, np.append(variogram[:, n], 1))
    options = dict(rtol=1e-6, hermitian=True, points=np.r_[known, known[:1]], rng=rng)
    with pytest.raises(LinAlgError, match="equilibrate=True"):
        hodlr.approximate(A, **options).solve(A @ x)
    assert relative(hodlr.approximate(A, equilibrate=True, **options).solve(A @ x), x) < 1e-2


def test_a_likelihood_is_judged_at_the_noise_that_is_added_later(rng):
    t, noise = np.sort(rng.uniform(0, 42, 500)), 0.01
    squares = (t - t[:, None]) ** 2
    K = 66**2 * np.exp(-squares / 9000) + 0.4 * (1 + squares / 2.2) ** -0.78
    crude = hodlr.approximate(K, rtol=1e-6, hermitian=True, rng=rng)
    with pytest.raises(LinAlgError, match="determinant"):
        crude.add_diagonal(noise).slogdet()
    close = hodlr.approximate(K, atol=1e-4 * noise, hermitian=True, rng=rng)
    for H, shift in (close, noise), (crude, 1e4):
        exact = np.linalg.slogdet(K + shift * np.eye(500))
        assert H.add_diagonal(shift).slogdet() == pytest.approx(exact, abs=0.01)


@pytest.mark.parametrize("equilibrate", [False, True])
def test_a_singular_operator(rng, equilibrate):
    A = np.diag(smooth(N).sum(axis=1)) - smooth(N)  # the constants are its null space
    H, b = hodlr.approximate(A, rtol=1e-5, equilibrate=equilibrate, rng=rng), np.ones(N)
    for G in H, 1e9 * H, H.T, H.add_diagonal(0), H + H:
        with pytest.raises(LinAlgError, match="null space"):
            G.solve(np.column_stack([0 * b, b]))
    assert H.inverse().report.error_bound >= 1
    assert relative(H.add_diagonal(1).solve(b), b) < 1e-3


@pytest.mark.parametrize("c", [1, 1e-9, 1e9])
@pytest.mark.parametrize("version", [2, 3, 5])
def test_penalties(rng, tmp_path, c, version):
    def solution(penalty):
        A, b = 2 * np.eye(N) - np.eye(N, k=1) - np.eye(N, k=-1), np.zeros(N)
        A[0, 0] = A[-1, -1] = b[0] = penalty
        H = c * hodlr.approximate(A, rtol=1e-10, hermitian=True, equilibrate=True, rng=rng)
        if version < 5:
            H = as_an_older_release_saved_it(H, tmp_path / "H.npz", version)
        return c * H.solve(b)

    assert relative(solution(1e12), np.linspace(1, 0, N)) < 1e-4
    with pytest.raises(LinAlgError, match=r"penalty .* eliminate"):
        solution(1e30)


@pytest.mark.parametrize("side", ["rows", "columns"])
def test_uneven_rows_or_columns(rng, side):
    A, x = SHIFTED * np.logspace(0, -7, N), random(rng, N)
    A = A.T if side == "rows" else A
    with pytest.raises(LinAlgError, match="equilibrate=True"):
        hodlr.approximate(A, rtol=1e-2, rng=rng).solve(A @ x)
    H = hodlr.approximate(A, rtol=1e-10, equilibrate=True, rng=rng)
    assert relative(H.solve(A @ x), x) < 1e-3


# Each is done to A and to H, and keeps the proof.
OPERATIONS = {
    "nothing": (lambda A: A, lambda H: H),
    "a pickle": (lambda A: A, lambda H: pickle.loads(pickle.dumps(H))),
    "a multiple": (lambda A: -3e7j * A, lambda H: -3e7j * H),
    "a shift": (lambda A: A + 9 * np.eye(N), lambda H: H.add_diagonal(9)),
    "a diagonal": (lambda A: A + np.diag(9j * GRADES), lambda H: H.add_diagonal(9j * GRADES)),
    "a truncation": (lambda A: A, lambda H: H.truncate(3)),
}


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("equilibrate", [False, True])
@pytest.mark.parametrize("dtype", [np.float32, complex])
def test_the_report_of_the_inverse(rng, operation, equilibrate, dtype):
    """The error has many directions. Over 600 runs the estimate was within 2.5 times of it."""
    shuffled = rng.permutation(N)
    A = (SHIFTED * np.tri(N) * GRADES**0.25)[np.ix_(shuffled, shuffled)].astype(dtype)
    H = hodlr.approximate(A, rtol=1e-3, points=shuffled, equilibrate=equilibrate, rng=rng)
    A, H = (change(x) for change, x in zip(OPERATIONS[operation], (A, H), strict=True))
    error, report = true_error(A.astype(complex), H), H.inverse().report
    assert error / 4 < report.estimated_error < 4 * error
    assert error < report.error_bound < 100 * error
    assert (report.products, report.norm) == (H.report.products, "frobenius")


def test_the_bound_fails_no_more_often_than_it_may(rng):
    """One column of A is missed, which is the worst case: the error has rank one."""
    runs, failure, false = 300, 0.9, 0
    for _ in range(runs):
        A = np.eye(64)
        A[32:, 0] = 1e-3 * random(rng, 32)
        H = hodlr.approximate(A, rtol=0.1, failure=failure, rng=rng)
        false += true_error(A, H) > H.inverse().report.error_bound
    assert 0 < false < binom.isf(1e-6, runs, failure / 32)  # a first test's, among 16 ranks


def test_without_fresh_probes_there_is_an_estimate_and_no_bound(rng, tmp_path):
    A = SHIFTED * np.tri(N)
    H = hodlr.approximate(A, rtol=1e-3, rng=rng)
    old = as_an_older_release_saved_it(H, tmp_path / "H.npz")
    best, peeled = hodlr.best_approximation(A, 4), hodlr.nystrom_peel(A, 4, beta=0.3, rng=rng)
    for B, G in (A.T, H.T), (2 * A, H + H), (A, old), (A, best), (A, peeled), (A.T, peeled.T):
        report = G.inverse().report
        assert report.error_bound is None
        assert 0.1 < report.estimated_error / true_error(B, G) < 10


BUILDERS = {
    "nystrom_peel": lambda A, k, rng: hodlr.nystrom_peel(A, k, beta=0.25, rng=rng),
    "perforated": lambda A, k, rng: hodlr.nystrom_peel(A, k, beta=0.5, perforate=True, rng=rng),
    "no spare columns": lambda A, k, rng: hodlr.nystrom_peel(
        A, k, s_right=k, s_left=k + 1, rng=rng
    ),
    "rsvd_peel": lambda A, k, rng: hodlr.rsvd_peel(A, k, beta=0.5, rng=rng),
    "large leaves": lambda A, k, rng: hodlr.rsvd_peel(A, k, s_right=k + 2, leaf_size=40, rng=rng),
    "best_approximation": lambda A, k, rng: hodlr.best_approximation(A, k),
    "approximate": lambda A, k, rng: hodlr.approximate(A, k, rng=rng),
    "reading": lambda A, k, rng: hodlr.approximate(A, k, budget=N, rng=rng),
}


@pytest.mark.parametrize("build", BUILDERS.values(), ids=BUILDERS)
@pytest.mark.parametrize("twist", [1, np.exp(1j * np.arange(N))], ids=["real", "complex"])
def test_every_builders_solves_are_judged(rng, build, twist):
    x, b = np.linspace(0, 1, N), random(rng, N)
    A = (np.exp(-100 * (x - x[:, None]) ** 2) + 1e-4 * np.eye(N)) * (1 + x) * twist
    crude, close = build(A, 3, rng), build(A, 14, rng)
    for flip in (lambda H: H), (lambda H: H.T), (lambda H: H + 2j * H):
        with pytest.raises(LinAlgError, match="meaningless"):
            flip(crude).solve(b)
        assert relative(flip(close).solve(b), np.linalg.solve(flip(A), b)) < 1e-2


@pytest.mark.parametrize("how", [{}, {"symmetric": True}, {"equilibrate": True}])
def test_an_adjoint_is_judged_by_its_own_error(rng, how):
    """The rows are so uneven that the errors of solves with A and with its adjoint differ."""
    d = np.geomspace(1, 1e-2, N) * np.exp(1j * np.arange(N))
    A = d[:, None] * SHIFTED * (d if "symmetric" in how else 1)
    H = hodlr.approximate(A, rtol=1e-6, **how, rng=rng)
    for B, G in (A, H), (A.T, H.T), (A.conj().T, H.H), (A.T + np.diag(d), H.T.add_diagonal(d)):
        assert 0.25 < G.inverse().report.estimated_error / true_error(B, G) < 4


def test_a_sum_is_judged_by_the_errors_of_both_terms(rng):
    """The terms cancel, and leave a shift that is far below the cruder one's error."""
    close = hodlr.approximate(1e-5 * np.eye(N) - SHIFTED, rtol=1e-10, rng=rng)
    for equilibrate in False, True:
        crude = hodlr.approximate(SHIFTED, rtol=1e-3, equilibrate=equilibrate, rng=rng)
        assert relative(crude.solve(SHIFTED[0]), np.eye(N)[0]) < 0.05
        for total in crude + close, close + crude, (crude + close).T:
            with pytest.raises(LinAlgError, match="meaningless"):
                total.solve(np.ones(N))


def test_a_singular_result(rng):
    H = hodlr.approximate(np.zeros((N, N)), 1, rng=rng)
    assert H.slogdet() == (0, -np.inf)  # which is exact
    assert H.inverse().report.estimated_error == H.inverse().report.error_bound == np.inf
    A = np.eye(N)[::-1]  # whose best approximation of rank 1 is singular, though A is not
    with pytest.raises(LinAlgError, match="determinant may be meaningless for A: H is singular"):
        hodlr.best_approximation(A, 1).slogdet()


def test_an_estimate_of_the_skew_part_does_not_enter_a_bound(rng):
    """A budget of n leaves no probes, so the bounds rest on the entries."""
    U, Z = random(rng, (64, 2)), random(rng, (64, 64))
    A = U @ U.T + 1e-3 * (Z + Z.T)
    skew = 0.07 * norm(A - hodlr.best_approximation(A, 2).toarray())
    A[0, 1], A[1, 0] = A[0, 1] + skew, A[1, 0] - skew
    optimum = norm(A - hodlr.best_approximation(A, 2).toarray())
    for _ in range(10):
        H = hodlr.approximate(A, 2, hermitian=True, budget=64, rng=rng)
        assert norm(A - H.toarray()) / optimum <= H.report.optimality < 1.5


@pytest.mark.parametrize("rtol", [0.1, 0.01])
def test_a_nearly_singular_matrix_gives_no_wrong_answer(rng, rtol):
    """A discounted Markov chain, whose least eigenvalue the approximation misses."""
    A = np.eye(N) - (1 - 1e-6) * smooth(N) / smooth(N).sum(axis=1, keepdims=True)
    for _ in range(6):
        H, b = hodlr.approximate(A, rtol=rtol, rng=rng), random(rng, N)
        for G in H, H.T:
            for answer in partial(G.solve, b), G.slogdet, G.inverse().diagonal:
                with pytest.raises(LinAlgError, match="meaningless"):
                    answer()


UNITS = np.eye(900)


def identity_for(diagonal, scale=1, length=1):
    """H = I, for a diagonal A. Its probes are signs, which measure a diagonal error exactly."""
    H = hodlr.best_approximation(UNITS, 1, leaf_size=64)
    G = np.sign(np.sin(np.arange(1.0, 14401) ** 2)).reshape(900, 16)
    G[0] *= length
    scales, probes = (
        tuple(np.full((2, 900), float(scale))),
        Probes.of(G, scale * G * (diagonal[:, None] - 1)),
    )
    return hodlr.HODLR(H.tree, H._factors, H.leaves, H.report, True, scales, (probes, probes))


@pytest.mark.parametrize("length", [1, 0.01])
def test_a_nearly_singular_matrix_is_seen_however_short_the_probes_are_along_it(length):
    """H misses the least eigenvalue of A, and nothing else."""

    def answers(eigenvalue):
        H = identity_for(1 + (eigenvalue - 1) * UNITS[0], length=length)
        return partial(H.solve, UNITS[1]), H.slogdet, H.inverse().diagonal

    for answer in answers(1e-6):
        with pytest.raises(LinAlgError, match="nearer to singular than H"):
            answer()
    for answer in answers(0.8):
        answer()


@pytest.mark.parametrize("scale", [1, 1e3])
def test_a_refusal_states_the_error_whatever_the_scales(scale):
    with pytest.raises(LinAlgError, match=r"relative error may be 0\.3\."):
        identity_for(1 + 0.3 * UNITS[0], scale).solve(UNITS[0])
    with pytest.raises(LinAlgError, match=r"relative error may be 0\.(1|0[789])\."):
        identity_for(1 + 0.1 * (-1) ** np.arange(900), scale).solve(np.ones(900))
    with pytest.raises(LinAlgError, match="some solutions are off by about 2 times"):
        identity_for(1 + 2 * UNITS[0], scale).solve(UNITS[1])
    with pytest.raises(LinAlgError, match=r"logarithm may be off by 9\."):
        identity_for(np.full(900, 1.01), scale).slogdet()
    with pytest.raises(LinAlgError, match=r"logarithm may be off by [45]\."):  # with no trace
        identity_for(1 + 0.1 * (-1) ** np.arange(900), scale).slogdet()
    with pytest.raises(LinAlgError, match=r"logarithm may be off by 1e\+200"):
        identity_for(1 + 1e200 * UNITS[0], scale).slogdet()
    with pytest.raises(LinAlgError, match=r"relative error may be 0\.3\."):  # by regression
        identity_for(1 + 0.3 * UNITS[0], scale, length=0.01).solve(UNITS[0])


def test_a_solution_is_judged_by_its_own_residual(rng):
    """A misses H along one complex vector, whose conjugate is orthogonal to it."""
    u, w = np.sign(random(rng, 900)) / 30, np.resize([1, 1j], 900) / 30
    H = hodlr.best_approximation(UNITS + 0j, 1, leaf_size=64)
    E, G = 0.2 * np.outer(u, w.conj()), random(rng, (900, 200), complex) / 2**0.5
    probes = Probes.of(G, E @ G), Probes.of(G, E.conj().T @ G)
    H = hodlr.HODLR(H.tree, H._factors, H.leaves, H.report, probes=probes)
    assert relative(H.solve(w.conj()), np.linalg.solve(UNITS + E, w.conj())) < 1e-12
    with pytest.raises(LinAlgError, match=r"relative error may be 0\.2"):
        H.solve(w)


def test_a_transpose_is_judged_by_the_fresh_probes_too():
    """The vectors of the adjoint's side have been fitted, and show no error at all."""
    H, blind = identity_for(1 - UNITS[0]), identity_for(1 + 1e-9 * UNITS[0])._probes[0]
    H = hodlr.HODLR(
        H.tree, H._factors, H.leaves, H.report, probes=(replace(H._probes[0], fresh=4), blind)
    )
    for G in H.T, (H + H).T:
        with pytest.raises(LinAlgError, match="nearer to singular"):
            G.slogdet()


def test_only_residuals_that_the_fit_has_lowered_are_scaled_up(rng):
    H, G, R = hodlr.best_approximation(np.tri(40), 1), *random(rng, (2, 40, 6))
    products = [(G, H @ G + R), (G, H.T @ G + R)]
    forward, adjoint = of_products(H.tree, H._factors, H.leaves, products, error=99, fresh=2)
    assert relative(forward.residuals[:, :2], R[:, :2]) < 1e-6
    assert norm(forward.residuals[:, 2:]) / 2 == pytest.approx(99)
    assert relative(adjoint.residuals, R * 99 / (norm(R) / 6**0.5)) < 1e-6


def test_the_bound_of_an_exact_inverse_still_counts_round_off(rng):
    H = hodlr.approximate(np.eye(8), rtol=0.1, rng=rng)
    assert 1e-16 < H.inverse().report.error_bound < 1e-12
