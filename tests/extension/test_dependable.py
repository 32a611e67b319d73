"""Ordinary matrices: the inverse converges, or it fails safely and names the real cause."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.linalg import norm
from scipy.linalg import inv
from scipy.sparse.linalg import LinearOperator

import hodlr
from experiments.extension.ordinary import systems
from hodlr.extension.estimators.window import window
from tests.helpers import random, relative, smooth

LAPLACIAN = systems.laplacian(24, 24)
GRID, EYE = systems.grid(24, 24), np.eye(576)
SMOOTH = systems.smooth_kernel(600).A


def warned(build, *arguments, **options):
    with pytest.warns(hodlr.AccuracyWarning) as caught:
        result = build(*arguments, **options)
    return result, str(caught[0].message)


@pytest.mark.parametrize(("name", "ceiling"), [("boundary_rows", 190), ("upwind_flow", 250)])
def test_unsymmetric_systems_converge(rng, name, ceiling):
    """Each ceiling is a quarter or more above the mean. Without the ridge most calls diverge."""
    A, points, _ = systems.SYSTEMS[name](1600)
    G = random(rng, (1600, 16))
    for _ in range(2):
        M = hodlr.approximate_inverse(A, points=points, rng=rng)
        assert norm(G - M @ (A @ G)) / 4 < 1
        assert M.report.products < ceiling


def best_multiple(target, A):
    """The least ``||target - c A||``."""
    return norm(target - A * np.vdot(A, target) / np.vdot(A, A))


@pytest.mark.parametrize("budget", [40, 60])
@pytest.mark.parametrize("how", [{}, {"failure": 0.01}, {"hermitian": True}])
def test_an_inverse_that_stops_short_is_no_worse_than_the_identity(rng, budget, how):
    M, _ = warned(hodlr.approximate_inverse, SMOOTH, budget=budget, **how, rng=rng)
    error = norm(np.eye(600) - M @ SMOOTH)
    assert error < 1.5 * best_multiple(np.eye(600), SMOOTH)
    assert error < M.report.error_bound


@pytest.mark.parametrize("build", [hodlr.approximate, hodlr.surrogate])
@pytest.mark.parametrize("hermitian", [False, True])
def test_so_is_an_approximation_of_noise(rng, tmp_path, build, hermitian):
    A = random(rng, (200, 200), complex) + (30 + 20j) * np.eye(200)
    A = A + A.conj().T if hermitian else A
    H, _ = warned(build, A, rtol=1e-3, budget=40, hermitian=hermitian, rng=rng)
    assert H.report.method == "identity"
    assert norm(A - H.toarray()) < min(1.01 * best_multiple(A, np.eye(200)), H.report.error_bound)
    H.save(tmp_path / "H")
    assert np.array_equal(hodlr.load(tmp_path / "H").toarray(), H.toarray())


def test_an_earlier_candidate_is_returned_if_the_last_one_is_worse(rng, monkeypatch):
    def spoilt(sketches, aim, limit, *others, **options):
        if sketches[0].columns > 30:
            sketches = [x._replace(images=9 * x.images) for x in sketches]
        return window(sketches, aim, np.inf, *others, **options)

    monkeypatch.setattr("hodlr.extension.estimators.window.window", spoilt)
    S, _ = warned(hodlr.surrogate, A := smooth(400), 1e-14, budget=50, hermitian=True, rng=rng)
    assert norm(A - S.toarray()) < 0.03 * norm(A)  # the identity would leave nearly all of A
    assert norm(A - S.toarray()) < S.report.error_bound < norm(A)


UNEVEN = sp.diags_array(np.where(np.arange(576) % 7, 1, 1e6))
SOFT = LAPLACIAN - 0.0315 * EYE  # its least eigenvalue is 4e-5
SKEW = np.eye(576, k=1) - np.eye(576, k=-1)
CAUSES = {
    "rows whose sizes differ": (UNEVEN @ LAPLACIAN, {"budget": 60}),
    "columns whose sizes differ": (LAPLACIAN @ UNEVEN, {"budget": 60}),
    "is columns whose": (LAPLACIAN @ sp.diags_array(1 - 0.99999 * EYE[40]), {"budget": 60}),
    "is rows whose": (sp.diags_array(1 + 1e6 * EYE[40]) @ LAPLACIAN, {"budget": 60}),
    "whose sizes differ .e.(29|30)": (LAPLACIAN + 1e30 * sp.diags_array(EYE[0]), {}),
    "asymmetry of .*e-03: give its adjoint": (SOFT + SKEW / 200, {"hermitian": True}),
    "asymmetry of .*e-08": (SOFT + np.eye(576, k=1) / 1e7, {"hermitian": True, "tol": 3e-5}),
    "round-off in float32": (LAPLACIAN.astype("f4"), {"hermitian": True, "tol": 1e-6}),
    "budget=40; approximate_inverse returns": (LAPLACIAN, {"budget": 40}),
}


@pytest.mark.parametrize(("cause", "case"), CAUSES.items(), ids=range(len(CAUSES)))
def test_the_real_cause_is_named_and_no_other(rng, cause, case):
    _, message = warned(hodlr.approximate_inverse, case[0], **case[1], points=GRID, rng=rng)
    assert re.search(cause, message)
    assert not re.search("singular|low rank|points|inexact|relative error", message)
    assert re.search(r"\|\|I - M A\|\| of about .* M = 0 would give 24$", message)


def test_uneven_rows_are_not_blamed_if_the_order_is_at_fault(rng):
    """Scaling would not help. Points do."""
    order, free = rng.permutation(576), sp.diags_array(1.0 * (np.arange(576) >= 24))
    A = (1e5 * free @ LAPLACIAN @ free + EYE - free)[np.ix_(order, order)]
    how = dict(hermitian=True, budget=200, rng=rng)
    assert "sizes differ" not in warned(hodlr.approximate_inverse, A, **how)[1]
    assert hodlr.approximate_inverse(A, points=GRID[order], **how).report.converged


def test_scaling_helps_where_it_is_advised(rng):
    A, how = LAPLACIAN @ UNEVEN, dict(points=GRID, budget=160, rng=rng)
    assert "columns whose sizes" in warned(hodlr.approximate_inverse, A, **how)[1]
    assert hodlr.approximate_inverse(A / sp.linalg.norm(A, axis=0), **how).report.converged


@pytest.mark.filterwarnings("ignore::scipy.linalg.LinAlgWarning")
def test_an_ill_conditioned_matrix_in_single_precision_is_inverted_as_well_as_by_lapack(rng):
    t = np.sort(rng.random(400))
    A = (np.exp(-50 * (t - t[:, None]) ** 2) + 4e-5 * np.eye(400)).astype("f")  # condition 2.5e6
    M, message = warned(hodlr.approximate_inverse, A, hermitian=True, points=t, rng=rng)
    assert ("singular" in message, "use double" in message) == (False, True)
    error, lapack = (norm(np.eye(400) - X.astype(float) @ A) for X in (M.toarray(), inv(A)))
    assert error < max(1, lapack)


def test_a_nearly_singular_chain_never_misses_its_tolerance(rng):
    """The error has rank one, which a test without a safety factor misses in one call of 60."""
    A = np.eye(200) - 0.9999 * smooth(200) / smooth(200).sum(axis=1, keepdims=True)
    for _ in range(20):
        M = hodlr.approximate_inverse(A, rng=rng)
        assert norm(np.eye(200) - M @ A) < M.report.error_bound <= 1


def floor(message):
    return float(re.search(r"the floor under .*? is about ([-+.e\d]+)", message)[1])


def test_the_floor_is_about_the_error_that_is_reached_and_a_poor_candidate_understates_it(rng):
    """The floor grows with the norm of M, of which a poor M is no evidence."""
    A, options = LAPLACIAN.astype("f4"), {"tol": 1e-6, "hermitian": True, "rng": rng}
    M, good = warned(hodlr.approximate_inverse, A, **options)
    _, poor = warned(hodlr.approximate_inverse, A, budget=30, **options)
    assert 0.2 < floor(good) / norm(EYE - M @ LAPLACIAN.toarray()) < 5
    assert floor(poor) < floor(good) / 2


def test_a_null_space_is_found_though_no_candidate_is_good(rng):
    A = sp.kron(sp.eye_array(1000), np.ones((2, 2)), format="csr")
    assert "singular" in warned(hodlr.approximate_inverse, A, hermitian=True, rng=rng)[1]


def test_what_hides_an_inverse_is_not_blamed_for_an_approximation(rng):
    _, message = warned(hodlr.surrogate, UNEVEN @ LAPLACIAN, 1e-9, budget=40, rng=rng)
    assert "likely cause" not in message


@pytest.mark.parametrize("budget", [100, None])
def test_a_smooth_kernel_is_sent_to_a_route_that_works(rng, budget):
    _, message = warned(hodlr.approximate_inverse, SMOOTH, hermitian=True, budget=budget, rng=rng)
    assert re.search(r"tiny shift: call approximate with an atol .* H.inverse", message)
    assert not re.search("singular|points", message)
    H = hodlr.approximate(SMOOTH, atol=5e-7, hermitian=True, rng=rng)
    assert (norm(np.eye(600) - H.inverse() @ SMOOTH) < 1, H.report.products < 60) == (True, True)


def test_a_missing_adjoint_names_the_function_that_was_called():
    for build in hodlr.approximate_inverse, hodlr.surrogate:
        with pytest.raises(TypeError, match=rf"no adjoint.*\b{build.__name__}\b.*hermitian=True"):
            build(LinearOperator(EYE.shape, LAPLACIAN.dot, dtype=float), 0.1)


@pytest.mark.parametrize("dtype", [float, complex])
def test_a_transposed_inverse_reports_no_error_unless_it_is_the_same(rng, tmp_path, dtype):
    B = (smooth(120) + np.eye(120)).astype(dtype)
    M = hodlr.approximate_inverse(np.geomspace(1, 100, 120)[:, None] * B, 0.1, rng=rng)
    M.T.save(tmp_path / "M")
    for flipped in M.T, M.H, hodlr.load(tmp_path / "M"):
        assert (flipped.report.error_bound, flipped.report.estimated_error) == (None, None)
        assert flipped.T.report == M.report
    assert "||I - M A|| ~" in repr(M)
    assert repr(M.T).endswith(f"{M.report.products} products>")

    S, same = (
        hodlr.surrogate(B, 0.1, rng=rng),
        hodlr.approximate_inverse(B, hermitian=True, rng=rng),
    )
    assert (S.T.report, same.T.report) == (S.report, same.report)
    assert "||A - S|| ~" in repr(S.T)


@pytest.mark.parametrize("kind", [np.asarray, sp.csr_array, sp.csr_matrix])
def test_a_matrix_minus_any_result_is_an_operator(rng, kind):
    B, x = smooth(40) + np.eye(40), random(rng, 40)
    H = hodlr.approximate(B, rtol=0.1, hermitian=True, rng=rng)
    for S in hodlr.surrogate(B, 0.1, rng=rng), H, H.inverse(), H.symmetric_factor():
        assert relative((kind(3 * B) - S) @ x, 3 * B @ x - S @ x) < 1e-13


def test_graded_points_keep_their_order(rng):
    t = rng.permutation(np.geomspace(1e-12, 1, 1000))
    A = 1 / (1 + 10 * abs(np.log(t / t[:, None])))
    graded, even = (
        np.mean(
            [
                hodlr.surrogate(A, 1e-6, hermitian=True, points=x, rng=rng).report.products
                for _ in range(4)
            ]
        )
        for x in (t, np.log(t))
    )
    assert graded < 1.25 * even


INTERRUPTED = """
import os, signal, sys, threading
sys.path.insert(0, sys.argv[1])
import numpy as np
from hodlr.extension.estimators.neighbours import nearest

signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
points = np.random.default_rng(0).random((20_000, 2))
for i in range(8):
    try:
        threading.Timer(0.03 + 0.007 * i, os.kill, (os.getpid(), signal.SIGINT)).start()
        while True:
            nearest(points, np.arange(20_000), 200, workers=4)
    except KeyboardInterrupt:
        assert np.ones(10**7).all()  # it may reuse memory that a stray thread still writes to
        print("interrupted")
"""


def test_ctrl_c_during_a_search_on_several_threads_does_not_crash():
    source = Path(hodlr.__file__).parents[1]
    output = subprocess.check_output([sys.executable, "-c", INTERRUPTED, source], timeout=120)
    assert output.split() == 8 * [b"interrupted"]
