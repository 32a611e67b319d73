import numpy as np
import pytest

import hodlr
from tests.helpers import Spy, random


@pytest.mark.parametrize("dtype", [float, complex])
def test_the_squared_estimate_is_unbiased(rng, dtype):
    A = random(rng, (30, 30), dtype)
    H = hodlr.best_approximation(A.real, 2)
    squares = np.array([hodlr.estimate_error(A, H, probes=3, rng=rng) ** 2 for _ in range(400)])
    standard_error = squares.std(ddof=1) / 20
    assert abs(squares.mean() - np.linalg.norm(A - H.toarray()) ** 2) < 4.5 * standard_error


def test_it_takes_only_the_probes_and_no_adjoint(rng):
    A = Spy(np.eye(9))
    assert hodlr.estimate_error(A, np.eye(9), probes=7, rng=rng) == 0
    assert A.counts == (7, 0)


def test_probes_differ_from_a_sketch_drawn_with_the_same_seed():
    built, probed = Spy(np.eye(300)), Spy(np.eye(300))
    hodlr.estimate_error(probed, hodlr.approximate(built, 1, rng=0), probes=4, rng=0)
    assert not np.allclose(probed.queries[0], built.queries[0][:, :4])


def test_shapes_must_match():
    with pytest.raises(ValueError, match=r"H has shape \(4, 4\)"):
        hodlr.estimate_error(np.eye(3), np.eye(4))
