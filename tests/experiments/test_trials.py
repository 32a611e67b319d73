"""Shortcuts and extra trials in the experiments leave the paper's trials as they are."""

import pandas as pd
import pytest

from experiments import methods
from experiments.api import rng_for
from experiments.problems.poisson import problem
from experiments.replication.kernel import trials as kernel
from experiments.replication.kernel.claims import claims
from experiments.replication.poisson import trials as poisson
from experiments.theory.buckets import trials as buckets


@pytest.mark.parametrize("method", methods.PEELING)
def test_products_answered_from_memory_give_the_same_errors(method):
    plain = problem(64)
    for row in poisson.run(64, 2, 0.4, [method], 1):
        rng = rng_for("poisson", 64, 2, 0.4, method, 0)
        H, _ = methods.peel(plain.operator, method, 2, 0.4, rng, row["truncate"])
        assert row["error"] == pytest.approx(plain.error(H))


def test_the_buckets_experiment_extends_the_poisson_trials():
    """Each count of pairs has probability 1/4 or more: 60 trials miss one with chance 1e-7."""
    rows = pd.DataFrame(buckets.run(64, 2, 0.5, "library", 60))
    first = [row["error"] for row in poisson.run(64, 2, 0.5, ["GN2"], 3) if row["truncate"]]
    assert list(rows.error[:3]) == pytest.approx(first)
    assert set(rows.pairs) == {0, 1, 2}


def test_repeating_a_kernel_point_keeps_its_first_trial():
    once, thrice = (list(kernel.run(64, [2], 0.5, ("GN1",), "exact", count)) for count in (1, 3))
    assert thrice[0] == once[0]
    assert len({row["error"] for row in thrice}) == 3


@pytest.mark.parametrize(("errors", "agrees"), [([135, 60, 75], True), ([20, 100, 250], False)])
def test_a_repeated_kernel_point_is_judged_by_its_mean_with_no_allowance(errors, agrees):
    point = {"n": 16384, "k": 5, "beta": 0.75, "method": "GN1", "norm": 1}
    rows = pd.DataFrame({**point, "trial": i, "error": error} for i, error in enumerate(errors))
    assert {claim.key: claim.holds for claim in claims(rows)}["kernel-readings"] is agrees
