"""The products that a proved ratio to the optimum takes, and the true ratio beside it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from numpy.linalg import norm
from scipy.sparse import eye_array

import hodlr
from experiments import methods
from experiments.api import (
    COUNT,
    FRACTION,
    POWER_OF_TWO,
    Job,
    Parameters,
    Row,
    list_of,
    one_of,
    record,
    rng_for,
)
from experiments.methods.approximate import check_budgets, run_approximate
from experiments.problems import catalog, kernel
from experiments.problems.base import Problem, dense_problem, dense_products

RATIO = {"type": "number", "exclusiveMinimum": 1}
PROBLEM = record(name=one_of(*catalog.NAMES), n=POWER_OF_TWO, rank=COUNT)
# The baselines, which have one trial each.
NESTED, PLAIN, FLAT = "nested bases", "no symmetry", "flat spectrum"
# The worst case for probes: the identity, and one column that is too faint for any estimator to
# keep. So the error has rank one, and the bounds have no slack from truncation.
ONE_COLUMN, FAINT = "one column", 1e-3
PACKAGES = ["fmm3dpy"]
PARAMETERS = {
    "problems": list_of(PROBLEM),
    "ratios": list_of(RATIO),
    "budget": COUNT,  # a limit, so that a ratio that is out of reach does not read the matrix
    "trials": COUNT,
    # For the figure, on the first problem, with one trial each.
    "more_ratios": list_of(RATIO),
    "inverse_betas": list_of(COUNT),
    # Problems that are run without a budget, since the proof may cost more than reading them.
    "flat": list_of(PROBLEM, 0),
    # At a `failure` so large that false bounds can be seen.
    "calibration": record(
        problems=list_of(one_of(ONE_COLUMN, *catalog.NAMES)),
        n=POWER_OF_TWO,
        rank=COUNT,
        failure=FRACTION,
        trials=COUNT,
    ),
    # On the paper's kernel matrix, with every product through FMM3D.
    "fmm": record(n=POWER_OF_TWO, rank=COUNT, within=RATIO, budget=COUNT),
}


def run(
    name: str,
    n: int,
    rank: int,
    runs: list[tuple[float, int]],
    inverse_betas: list[int],
    budget: int | None,
    baseline: str | None = None,
) -> Iterator[Row]:
    """Each run is a ratio and a trial. Symmetry and points are used if the problem has them."""
    dense, symmetric = catalog.matrix(name, n, rank), name in catalog.SYMMETRIC
    A, points = dense_products(dense, symmetric), catalog.points(name, n)
    # The optimum, and peeling, are on the tree that the points give.
    order = hodlr.approximate(eye_array(n), rank, rtol=0.1, points=points).tree.order
    ordered = dense if order is None else dense[np.ix_(order, order)]
    plain = dense_problem(ordered, dense_products(ordered, symmetric), symmetric)
    problem = replace(plain, operator=A, error=lambda H: float(norm(dense - H.toarray())))
    optimum, facts = plain.optimum(rank), {"part": "products", "problem": name}
    for ratio, trial in runs:
        rng = rng_for("within", name, n, rank, ratio, trial)
        how = {
            "within": ratio,
            "budget": budget,
            "estimator": "nested" if baseline == NESTED else None,
        }
        row = prove(problem, symmetric and baseline != PLAIN, optimum, rank, rng, points, **how)
        yield facts | {**row, "trial": trial, "baseline": baseline}
    for inverse_beta in inverse_betas:
        rng = rng_for("within", name, n, rank, "GN1", inverse_beta)
        H, row = methods.peel(plain.operator, "GN1", rank, 1 / inverse_beta, rng)
        yield facts | {**row, "trial": 0, "error": plain.error(H), "optimum": optimum}


def jobs(p: Parameters) -> Iterator[Job]:
    for problem in p["problems"]:
        catalog.check(problem["name"], problem["n"])
        runs, inverse_betas = list(product(p["ratios"], range(p["trials"]))), []
        if problem == p["problems"][0]:
            runs += [(ratio, 0) for ratio in p["more_ratios"] if ratio not in p["ratios"]]
            inverse_betas = p["inverse_betas"]
        settings: Parameters = {"runs": runs, "inverse_betas": inverse_betas, "budget": p["budget"]}
        yield Job("{name}-n{n}-k{rank}".format(**problem), problem | settings)

    first, ratios = p["problems"][0], sorted({*p["ratios"], *p["more_ratios"]}, reverse=True)
    baselines = [(first, NESTED, ratios), (first, PLAIN, p["ratios"][:1])]
    for problem, baseline, chosen in baselines + [(flat, FLAT, ratios) for flat in p["flat"]]:
        catalog.check(problem["name"], problem["n"])
        settings = {"runs": [(ratio, 0) for ratio in chosen], "inverse_betas": []}
        settings |= {"budget": None if baseline == FLAT else p["budget"], "baseline": baseline}
        label = "{name}-n{n}-k{rank}-".format(**problem) + baseline.replace(" ", "_")
        yield Job(label, problem | settings)

    shared = {key: value for key, value in p["calibration"].items() if key != "problems"}
    for name in p["calibration"]["problems"]:
        label = f"calibration-{name.replace(' ', '_')}"
        yield Job(label, {"name": name, **shared}, function="calibrate")
    fmm = p["fmm"]
    check_budgets(fmm["n"], fmm["rank"], [fmm["budget"]], methods.APPROXIMATE_HERMITIAN)
    yield Job("fmm3d", fmm, minutes=8, function="through_fmm")


def prove(
    problem: Problem, symmetric: bool, optimum: float, *arguments: Any, **options: Any
) -> Row:
    """One run of `run_approximate`, with its true error beside the optimum."""
    method = methods.APPROXIMATE_HERMITIAN if symmetric else methods.APPROXIMATE
    H, row = run_approximate(problem.operator, method, *arguments, **options)
    return {**row, "error": problem.error(H), "optimum": optimum}


def calibrate(name: str, n: int, rank: int, failure: float, trials: int) -> Iterator[Row]:
    """A row for each bound that a run proves, beside the true value."""
    goal: dict[str, Any]
    if name == ONE_COLUMN:
        A, goal = np.eye(n), {"rtol": 0.1}
        A[n // 2 :, 0] = FAINT
    else:
        A, goal = catalog.matrix(name, n, rank), {"within": 1.5}
    optimum = norm(A - hodlr.best_approximation(A, rank).toarray())
    for trial in range(trials):
        rng = rng_for("calibration", name, n, rank, failure, trial)
        H, _ = run_approximate(A, methods.APPROXIMATE, rank, rng, failure=failure, **goal)
        error, inverse = norm(A - H.toarray()), H.inverse()
        pairs = {
            "error": (error, H.report.error_bound),
            "inverse": (norm(np.eye(n) - inverse @ A), inverse.report.error_bound),
        }
        if "within" in goal:
            pairs["ratio"] = error / optimum, H.report.optimality
        for bound, (true, proved) in pairs.items():
            row = {"part": "calibration", "problem": name, "failure": failure, "trial": trial}
            yield row | {"bound": bound, "true": true, "proved": proved}


def through_fmm(n: int, rank: int, within: float, budget: int) -> Row:
    problem, rng = kernel.problem(n, "fmm3d"), rng_for("within", "fmm3d", n, rank)
    row = prove(problem, True, problem.optimum(rank), rank, rng, budget=budget, within=within)
    return {"part": "fmm", **row}
