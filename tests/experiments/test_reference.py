"""A part of the comparison with the authors' implementation; the workflow makes all of it.

A row passes within 4 combined standard errors of the mean log error.
"""

import pandas as pd
import pytest

from experiments import methods
from experiments.problems import hard, poisson
from experiments.replication import reference


def trials(problem, k, betas, count, rng, truncate=True):
    runs = [(method, beta) for method in methods.PEELING for beta in betas] * count
    results = (
        methods.peel(problem.operator, method, k, beta, rng, truncate) for method, beta in runs
    )
    return pd.DataFrame({**row, "error": problem.error(H)} for H, row in results)


def test_the_hard_instance(rng):
    rows = trials(hard.problem(64), 1, [0.4, 1 / 6, 0.15], 40, rng)
    assert len(reference.compare(rows, "hard")) == 12
    assert reference.claim(rows, "hard").holds
    assert not reference.claim(rows.assign(error=1.1 * rows.error), "hard").holds


@pytest.mark.parametrize(("k", "beta", "truncate"), [(5, 0.5, True), (1, 1 / 3.336, False)])
def test_poisson(rng, k, beta, truncate):
    rows = trials(poisson.problem(1024), k, [beta], 20, rng, truncate)
    assert len(reference.compare(rows, "poisson")) == 4
    assert reference.claim(rows, "poisson").holds
