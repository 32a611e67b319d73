"""The main theorems, at their own constants: k = 1 and beta = 0.9, so s_left is 40,037.

A bound on a mean passes only if the mean plus 4 standard errors is below it.
"""

import pytest

from experiments.problems import catalog
from experiments.theory.checks import guarantees

PROBLEMS = ["poisson", "kernel", "hard", "noisy"]


@pytest.mark.parametrize("name", PROBLEMS)
def test_nystrom_peeling(rng, name):
    A = catalog.matrix(name, 64, 1)
    results = [guarantees.nystrom(A, rng=rng) for _ in range(5)]
    verdicts = {m.theorem: m.holds for m in guarantees.nystrom_guarantees(A, name, results)}
    theorems = [
        "thm:main_full",
        "thm:main",
        "thm:level_l_gurantee",
        "split by level",
        "error of a level",
    ]
    assert verdicts == dict.fromkeys(theorems, True)


@pytest.mark.parametrize("name", PROBLEMS)
def test_rsvd_peeling(rng, name):
    A = catalog.matrix(name, 64, 1)
    results = [guarantees.rsvd(A, rng=rng) for _ in range(8)]
    assert guarantees.total_error("thm:main_full_RSVD", A, name, results).holds
