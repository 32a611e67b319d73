"""The paper's trials, and the extra ones that must leave those as they are."""

from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

from experiments.problems.fmm import ACCURACY
from experiments.problems.kernel import with_noise
from experiments.replication import reference
from experiments.replication.hard import trials as hard
from experiments.replication.kernel import claims as kernel_claims
from experiments.replication.kernel import trials as kernel
from experiments.replication.kernel.plots import both_products, kernel_fault, own_trials
from experiments.replication.kernel_fmm_sweep import trials as sweep
from experiments.replication.kernel_fmm_sweep.plots import kernel_fmm_sweep
from experiments.replication.poisson import trials as poisson


def test_the_poisson_trials_multiply_by_the_fft(monkeypatch):
    columns, irfft = [], poisson.poisson.irfft
    monkeypatch.setattr(
        poisson.poisson, "irfft", lambda x, *a, **k: columns.append(x.shape[2]) or irfft(x, *a, **k)
    )
    rows = list(poisson.run(64, 2, 0.4, ["GN1"], 2))
    assert [row["truncate"] for row in rows] == [True, False] * 2
    assert sum(columns) == 64 + sum(row["products"] for row in rows)  # 64 give the entries


def test_fresh_trials_share_no_seed_with_the_figures():
    for plotted, fresh in [
        (poisson.run(64, 2, 0.4, ["GN1"], 3), poisson.run(64, 2, 0.4, ["GN1"], 3, fresh=True)),
        (hard.run(64, 0.4, ["GN1"], 3), hard.run(64, 0.4, ["GN1"], 3, fresh=True)),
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


def test_repeating_a_kernel_point_keeps_its_first_trial():
    once, thrice = (list(kernel.run(64, [(2, 0.5, "GN1", count)])) for count in (1, 3))
    assert thrice[0] == pytest.approx(once[0])
    assert len({row["error"] for row in thrice}) == 3


def test_redrawn_points_differ_from_the_projects():
    norms = {next(kernel.run(64, [(1, 0.75, "RSVD1", 1)], draw=i))["norm"] for i in range(3)}
    assert len(norms) == 3
    assert next(kernel.optima(64, [1]))["norm"] in norms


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
    points = [(k, beta, method, 1) for k, method, beta in grid]
    rows = [*kernel.run(64, points, faulty=True), *kernel.run(64, points)]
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
    claims = kernel_claims.claims(rows.assign(faulty=[False] * 3 + [True], products=57))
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
    noise = with_noise(np.eye(1024), rng) @ X - X
    assert np.linalg.norm(noise) / np.linalg.norm(X) == pytest.approx(ACCURACY, rel=0.05)
    (exact,) = sweep.run(64, [(2, 0.3, "GN1", 1)])
    noisy = sweep.control(64, 2, 0.3, "GN1", 2)
    changes = {abs(row["error"] / exact["error"] - 1) for row in noisy}
    assert len(changes) == 2
    assert 0 < min(changes) < max(changes) < 1e-4
