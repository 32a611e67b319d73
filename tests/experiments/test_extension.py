"""The extension's experiments measure what they say, and their checks can fail."""

import numpy as np
import pandas as pd
import pytest

import hodlr
from experiments.extension.comparison import trials as comparison
from experiments.extension.tolerance import trials as tolerance
from experiments.extension.tolerance.claims import claims as tolerance_claims
from experiments.extension.window import trials as window
from experiments.extension.within import claims as within_claims
from experiments.extension.within import trials as within
from experiments.extension.within.plots import theorem_products
from experiments.methods import APPROXIMATE, hss
from experiments.problems import matern
from tests.workflow.running import CONFIG


def quick(name):
    return CONFIG["experiments"][name]["parameters"] | CONFIG["experiments"][name]["quick"]


def growth_jobs(grid):
    jobs = tolerance.jobs(quick("tolerance") | {"growth": grid})
    return [job for job in jobs if job.name.startswith("growth")]


def test_the_pictured_step_cancels_the_far_field_and_finds_the_near_one():
    rows = pd.DataFrame(window.run(256, 60))
    far, near = rows[rows.role == "far"], rows[rows.role != "far"]
    assert np.linalg.norm(far.interpolated) < 1e-3 * np.linalg.norm(far.row)
    assert np.linalg.norm(near.left) < 1e-3 * np.linalg.norm(near.interpolated)
    assert list(rows.role.value_counts()[["core", "window"]]) == [1, 22]


def test_the_ablation_runs_each_estimator_at_the_budgets_that_it_takes():
    ablation = {"problems": ["kernel"], "n": 256, "rank": 2, "budgets": [32, 51, 81, 128]}
    *_, job = comparison.jobs(quick("comparison") | {"ablation": ablation})
    rows = pd.DataFrame(comparison.each_estimator(**job.settings))
    named = rows[rows.estimator != comparison.CHOSEN]
    assert list(named.strategy) == list(named.estimator)
    counts = named.estimator.value_counts()
    assert 0 < counts["fit"] < counts["nested"] == 4


@pytest.mark.parametrize("method", [APPROXIMATE, tolerance.NESTED, hss.LABEL])
def test_every_method_on_a_surface_gains_from_the_points(method):
    """In the order given, this matrix does not compress to 0.1 with under 128 products."""
    (row,) = tolerance.run("surfaces", "matern", 256, [0.1], method, 1)
    assert row["error"] < 0.12 < row["trivial"]
    assert row["products"] < 100
    assert (row["method"], row.get("strategy")) != (tolerance.NESTED, "window")


def test_as_n_grows_only_the_default_is_repeated_and_hss_skips_the_largest():
    grid = {"cases": [{"name": "sphere", "rtol": 0.1}], "sizes": [128, 64], "trials": 2}
    rows = pd.DataFrame(row for job in growth_jobs(grid) for row in tolerance.run(**job.settings))
    runs = rows.groupby("method").n.apply(sorted).to_dict()
    assert runs == {APPROXIMATE: [64, 64, 128, 128], tolerance.NESTED: [64, 128], hss.LABEL: [64]}
    assert rows.error.max() < 0.12


def test_a_growth_job_needs_a_valid_size_and_memory_for_a_stored_matrix_at_most():
    grid = {"cases": [{"name": "diffusion", "rtol": 0.1}], "sizes": [2**14, 2**16], "trials": 1}
    assert {job.mem_mb for job in growth_jobs(grid)} == {1200 + 2048}
    with pytest.raises(ValueError, match="square n"):
        growth_jobs({**grid, "sizes": [64, 128]})


@pytest.mark.parametrize(
    ("products", "later", "error", "holds"),
    [
        (90, 100, 0.009, [True, True]),
        (300, 300, 0.009, [False, True]),
        (90, 180, 0.009, [True, False]),
        (32, 32, 0.9, [False, False]),  # the trivial answer
    ],
)
def test_the_checks_in_two_dimensions_can_fail(products, later, error, holds):
    counts = [(APPROXIMATE, 4096, products), (APPROXIMATE, 16384, later), (hss.LABEL, 4096, 400)]
    counts += [(tolerance.NESTED, 4096, 400), (tolerance.NESTED, 16384, 800)]
    rows = pd.DataFrame(counts, columns=["method", "n", "products"])
    rows = rows.assign(problem="sphere", rtol=0.01, error=error, nbytes=1e6)
    (versus,), (growth,) = (
        tolerance_claims(rows[rows.n == 4096].assign(part="surfaces")),
        tolerance_claims(rows.assign(part="growth")),
    )
    assert [versus.holds, growth.holds] == holds
    assert (growth.numbers["size"], growth.numbers["megabytes"]) == pytest.approx(
        (1 / 4, 0.954), 1e-3
    )


def test_the_true_ratio_is_taken_on_the_tree_of_the_points():
    ours, peeled = within.run("matern", 128, 2, [(1.5, 0)], [2], 100)
    A, points = matern.matrix(128), matern.coordinates(128)
    best = hodlr.approximate(A, 2, budget=128, points=points)
    assert ours["optimum"] == pytest.approx(np.linalg.norm(A - best.toarray()))
    assert 1 <= ours["error"] / ours["optimum"] <= ours["optimality"] <= 1.5
    assert peeled["error"] > peeled["optimum"] == ours["optimum"]


def test_the_main_theorem_asks_what_its_conditions_give():
    """With 9 levels, beta = 0.019244: s_right = 12481, t_right = 1559 and s_left = 3.033e10."""
    assert theorem_products(4096, 8, 1.1) == pytest.approx(19 * 3.033e10 + 18 * 12481 * 1559, 1e-3)


@pytest.mark.parametrize(
    ("true", "proved", "holds"),
    [(1.01, 1.09, [True, True]), (1.095, 1.09, [False, True]), (1.01, np.inf, [False, False])],
)
def test_a_false_or_missing_proof_fails(true, proved, holds):
    run = {"problem": "kernel", "n": 4096, "k": 8, "within": 1.1, "products": 130, "optimum": 2}
    run |= {"error": 2 * true, "optimality": proved, "baseline": None}
    bounds = {"part": "calibration", "problem": "kernel", "bound": "error", "true": 1, "proved": 2}
    rows = pd.DataFrame(
        [run | {"part": "products"}, run | {"part": "fmm"}, bounds | {"failure": 0.2}]
    )
    assert [claim.holds for claim in within_claims.claims(rows)] == [*holds, True, all(holds)]


@pytest.mark.parametrize(("misses", "holds"), [((1, 0, 0, 0), True), ((1, 1, 0, 0), False)])
def test_misses_are_limited_to_the_risk(misses, holds):
    rows = pd.DataFrame(
        {"problem": problem, "n": 8, "rtol": 0.1, "error": 0.105 if i < count else 0.095}
        for problem, count in enumerate(misses)
        for i in range(300)
    )
    (claim,) = tolerance_claims(rows.assign(part="repeats"))
    assert (claim.holds, claim.numbers["misses"]) == (holds, sum(misses))
