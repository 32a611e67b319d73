"""The repaired theorem on RSVD peeling, at its own constants, and the steps that need the signs.

A bound on a mean passes only if the mean plus 4 standard errors is below it.
"""

import numpy as np
import pytest

from experiments.problems import hard
from experiments.theory.checks import guarantees, signs
from hodlr._peeling import algorithms


def total(name, rng):
    A = guarantees.matrix(name, 64)
    return signs.total(A, name, [signs.rsvd(A, rng=rng) for _ in range(4)])


@pytest.mark.parametrize("name", ["poisson", "kernel", "hard", "faint"])
def test_the_theorem_holds_where_the_trivial_answer_fails_it(rng, name):
    m = total(name, rng)
    assert (m.holds, m.trivial > 1, m.sketched) == (True, True, 2)
    # The result is all but optimal, so the slack is the factor for six levels and the leaves.
    assert 1.3**-7 <= m.ratios.min() * (1 + 1e-6) < 1.3**-6


def test_each_level_keeps_to_its_step(rng):
    hard_case, noisy_case = signs.levels(100, rng)
    assert hard_case.holds
    assert noisy_case.holds
    assert noisy_case.ratios.mean() >= 1 / 1.3  # which the first level cannot beat


def test_a_basis_that_ignores_the_sketch_is_rejected(rng, monkeypatch):
    monkeypatch.setattr(
        algorithms, "orth", lambda Y, mask: np.linalg.qr(rng.standard_normal(Y.shape)).Q
    )
    assert not total("faint", rng).holds
    assert not any(m.holds for m in signs.levels(3, rng))


def test_the_step_worked_by_hand():
    """The limits are 10 + 0.3 * 10, then 5 + 0.3 * (5 + 12), then 0.3 * (12 + 6)."""
    optima = np.array([10.0, 5.0])
    for errors, ratio in [((12, 6, 1), 12 / 13), ((12, 10, 1), 10 / 10.1), ((12, 6, 9), 9 / 5.4)]:
        worst = signs.worst_level("", np.array([errors, errors]), optima)
        assert worst.ratios == pytest.approx([ratio, ratio])


def test_only_with_signs_do_the_leaves_get_their_share_of_the_error(rng):
    (signed,), (plain,) = signs.leaves(400, rng), signs.leaves(200, rng, signs=False)
    assert signed.holds
    assert not plain.holds


def test_without_signs_the_step_fails_at_the_theorems_own_sizes(rng):
    """A bucket holds 66 +- 8 of the ones, and the step fails from 50 on."""
    n = 2**14

    def worst_level(trials, **change):
        results = [signs.rsvd(hard.matrix(n), **change, rng=rng) for _ in range(trials)]
        errors = np.array([hard.level_errors(H) for H in results])
        return signs.worst_level("", errors, hard.level_optima(n))

    assert worst_level(2).ratios.mean() < 1
    assert worst_level(3, signs=False).ratios.mean() > 1
