"""Shortcuts and extra trials in the experiments leave the paper's trials as they are."""

from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

from experiments import methods
from experiments.api import rng_for
from experiments.problems.base import operator
from experiments.problems.fmm import ACCURACY
from experiments.problems.poisson import problem, solver
from experiments.replication import reference
from experiments.replication.hard import trials as hard
from experiments.replication.kernel import claims as kernel_claims
from experiments.replication.kernel import trials as kernel
from experiments.replication.kernel.plots import both_products, kernel_fault, own_trials
from experiments.replication.kernel.sharing import in_step
from experiments.replication.kernel_fmm_sweep import trials as sweep
from experiments.replication.kernel_fmm_sweep.plots import kernel_fmm_sweep
from experiments.replication.poisson import trials as poisson
from experiments.theory.buckets import trials as buckets


@pytest.mark.parametrize("method", methods.PEELING)
def test_products_answered_from_memory_give_the_same_errors(method):
    plain = problem(64)
    for row in poisson.run(64, 2, 0.4, [method], 1):
        rng = rng_for("poisson", 64, 2, 0.4, method, 0)
        H, _ = methods.peel(plain.operator, method, 2, 0.4, rng, row["truncate"])
        assert row["error"] == pytest.approx(plain.error(H))


def test_wide_and_narrow_sketches_meet_the_same_poisson_operator(rng):
    X = rng.standard_normal((1024, 3))
    X[100:, 0] = 0
    for sketch in (X, X[:, 1:], 0 * X):
        assert np.allclose(poisson._solver(1024) @ sketch, solver(1024) @ sketch, atol=1e-14)


def test_fresh_trials_share_no_seed_with_the_figures():
    for plotted, fresh in [
        (poisson.run(64, 2, 0.4, ["GN1"], 3), poisson.run(64, 2, 0.4, ["GN1"], 3, fresh=True)),
        (hard.run(64, 0.4, 3), hard.run(64, 0.4, 3, fresh="GN1")),
    ]:
        rows = pd.DataFrame([*plotted, *fresh]).query("truncate and method == 'GN1'")
        assert list(rows.fresh) == [False] * 3 + [True] * 3
        assert rows.error.nunique() == 6


def test_fresh_trials_run_only_on_the_grid():
    points = [{"method": "GN1", "trials": 2, "beta": beta} for beta in (0.4, 0.3)]
    common = {"n": 64, "ranks": [2], "sizes": [64], "trials": 2}
    for module, betas, name, values in [
        (poisson, {"first": 0.4, "last": 0.5, "count": 2}, "rank", (2, 3)),
        (hard, [0.4], "n", (64, 128)),
    ]:
        fresh = [{**point, name: value} for point in points for value in values]
        jobs = module.jobs({**common, "betas": betas, "fresh": fresh})
        (only,) = [job.name for job in jobs if "fresh" in job.settings]
        assert only.endswith(f"{values[0]}-beta0.4-GN1-fresh")


def test_the_buckets_experiment_extends_the_poisson_trials():
    """Each count of pairs has probability 1/4 or more: 60 trials miss one with chance 1e-7."""
    rows = pd.DataFrame(buckets.run(64, 2, 0.5, "library", 60))
    first = [row["error"] for row in poisson.run(64, 2, 0.5, ["GN2"], 3) if row["truncate"]]
    assert list(rows.error[:3]) == pytest.approx(first)
    assert set(rows.pairs) == {0, 1, 2}


def test_points_of_the_kernel_figure_give_the_same_errors_together_as_alone():
    grid = [(beta, method) for beta in (0.3, 0.5) for method in kernel.METHODS]
    points = [{"rank": 2, "beta": beta, "method": method, "trials": 1} for beta, method in grid]
    together = kernel.run(64, [], product="exact", points=points)
    alone = (next(kernel.run(64, [2], beta, {method: 1}, "exact")) for beta, method in grid)
    assert [row["error"] for row in together] == pytest.approx([row["error"] for row in alone])


def test_repeating_a_kernel_point_keeps_its_first_trial():
    once, thrice = (list(kernel.run(64, [2], 0.5, {"GN1": count}, "exact")) for count in (1, 3))
    assert thrice[0] == pytest.approx(once[0])
    assert len({row["error"] for row in thrice}) == 3


def test_trials_in_step_get_their_own_products_from_shared_passes(rng):
    A, passes = rng.standard_normal((64, 64)), []
    A += A.T

    def product(X):
        passes.append(X.shape[1])
        return A @ X

    def peel(method):
        return lambda B: methods.peel(B, method, 2, 0.5, rng_for(method))[0].toarray()

    tasks, counted = [peel("GN1"), peel("RSVD1"), peel("RSVD2")], operator(64, product, product)
    tasks[0](counted)
    alone = len(passes)
    in_step(counted, tasks[:2])
    assert len(passes) == 2 * alone
    for task, shared in zip(tasks, in_step(counted, tasks), strict=True):
        assert np.allclose(shared, task(A))


def test_a_failure_ends_every_trial_in_step():
    def ask(A):
        return A @ np.ones(2)

    with pytest.raises(ZeroDivisionError):
        in_step(np.eye(2), [ask, lambda A: 1 / 0])
    with pytest.raises(ZeroDivisionError):
        in_step(operator(2, lambda X: 1 / 0, None), [ask, ask])


def test_redrawn_points_differ_from_the_projects():
    own, *others = (
        row["norm"]
        for draws in (0, 2)
        for row in kernel.run(64, [1], 0.75, {"RSVD1": 1}, "exact", draws)
    )
    assert len({own, *others}) == 3


@pytest.mark.parametrize(("shift", "agrees"), [(0, True), (1, False)])
def test_a_repeated_kernel_point_is_compared_as_a_distribution(shift, agrees):
    point = {"n": 16384, "k": 5, "beta": 0.75, "method": "GN1", "truncate": True, "draw": 0}
    point["faulty"] = False
    errors = np.exp(14.45 + shift + np.linspace(-0.5, 0.5, 12))
    rows = pd.DataFrame(
        {**point, "trial": i, "error": error, "norm": 2.5e4} for i, error in enumerate(errors)
    )
    assert reference.claim(own_trials(rows), "kernel").holds is agrees


def test_the_fault_changes_just_the_points_with_a_sketch_of_one_column():
    grid = [(k, m, beta) for k in (1, 2) for m in kernel.METHODS for beta in (0.3, 0.5, 0.75)]
    faulty = [{"rank": k, "method": m, "beta": beta, "trials": 1} for k, m, beta in grid]
    rows = list(kernel.run(64, [], product="exact", faulty=faulty))
    for k, method, beta in grid:
        rows += kernel.run(64, [k], beta, {method: 1}, "exact")
    table = kernel_fault.make(pd.DataFrame(rows))
    changed = table[~np.isclose(table.faulty, table.correct)]
    assert set(zip(changed.k, changed.method, changed.beta, strict=True)) == {
        (1, "GN1", 0.75),
        *((1, "RSVD1", beta) for beta in (0.3, 0.5, 0.75)),
    }
    assert table.published.isna().all()  # the figure has another n
    assert kernel_fault.make(pd.DataFrame(rows[len(grid) :])).empty


@pytest.mark.parametrize(("faulty", "holds"), [(1.09, True), (8.1, False), (0.5, False)])
def test_the_fault_must_give_the_published_value(faulty, holds):
    common = {"n": 16384, "k": 1, "beta": 0.75, "trial": 0, "draw": 0, "norm": 1, "truncate": True}
    methods = ["optimum", "GN1", "RSVD1", "RSVD1"]
    rows = pd.DataFrame({**common, "method": methods, "error": [0.4, 9, 8.1, faulty]})
    claims = kernel_claims.claims(rows.assign(faulty=[False] * 3 + [True]))
    assert {claim.key: claim.holds for claim in claims}["kernel-fault"] == holds


@pytest.mark.parametrize(
    ("relative_error", "difference", "passes"),
    [
        (13.3, 1.7e-6, True),  # these three were measured, the last two at k = 25
        (0.186, 2.4e-5, True),
        (0.0135, 2.6e-4, True),
        (13.3, 1.1e-4, False),
        (0.0135, 8e-3, False),
    ],
)
def test_the_limit_for_fmm3d_follows_the_size_of_the_error(relative_error, difference, passes):
    point = {"k": 1, "beta": 0.5, "method": "GN1", "trial": 0, "draw": 0, "faulty": False}
    errors = 2.5e4 * relative_error * np.array([1, 1 + difference])
    rows = pd.DataFrame({**point, "norm": 2.5e4, "product": ["exact", "fmm3d"], "error": errors})
    with nullcontext() if passes else pytest.raises(ValueError, match="disagree"):
        assert len(both_products(rows)) == 1


@pytest.mark.parametrize(("noise", "passes"), [([], False), ([1, -1], False), ([3, -4], True)])
def test_a_difference_beyond_the_limit_passes_only_if_noise_makes_one_like_it(noise, passes):
    point = {"k": 1, "beta": 0.5, "method": "GN1", "trial": 0, "draw": 0, "faulty": False}
    products, changes = ["exact", "fmm3d"] + ["noisy"] * len(noise), np.array([0, 10, *noise])
    rows = pd.DataFrame({**point, "norm": 1, "product": products, "error": 100.0 + changes})
    rows["trial"] = rows.groupby("product").cumcount()
    with nullcontext() if passes else pytest.raises(ValueError, match="disagree"):
        assert kernel_fmm_sweep.make(rows)["from noise"][0] == pytest.approx(12.5**0.5 / 100)


def test_a_control_differs_from_the_exact_trial_only_by_noise_of_fmm3ds_size(rng):
    """The noise has 8192 entries, so its norm is within 5% at six standard deviations."""
    X = rng.standard_normal((1024, 8))
    noise = sweep.with_noise(np.eye(1024), rng) @ X - X
    assert np.linalg.norm(noise) / np.linalg.norm(X) == pytest.approx(ACCURACY, rel=0.05)
    (exact,) = sweep.run(n=64, ranks=[2], beta=0.3, trials={"GN1": 1}, product="exact")
    noisy = sweep.run({"n": 64, "k": 2, "beta": 0.3, "method": "GN1", "trials": 2})
    changes = {abs(row["error"] / exact["error"] - 1) for row in noisy}
    assert len(changes) == 2
    assert 0 < min(changes) < max(changes) < 1e-4
