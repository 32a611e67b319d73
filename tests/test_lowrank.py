from functools import partial

import numpy as np
import pytest

from hodlr import lowrank
from tests.helpers import Spy, random, relative


def truncation(X, rank):
    U, s, Vh = np.linalg.svd(X, full_matrices=False)
    return U[:, :rank] * s[:rank] @ Vh[:rank]


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("truncate", [True, False])
def test_both_follow_their_formulas(rng, dtype, truncate):
    matrix, kept = random(rng, (20, 31), dtype), 2 if truncate else 5
    B = Spy(matrix)
    U, V = lowrank.rsvd(B, 2, s_right=5, truncate=truncate, rng=rng)
    Q = np.linalg.qr(matrix @ B.calls[0][0]).Q
    assert relative(U @ V.conj().T, Q @ truncation(Q.conj().T @ matrix, kept)) < 1e-11
    assert np.allclose(U.conj().T @ U, np.eye(kept))

    B = Spy(matrix)
    U, V = lowrank.generalized_nystrom(B, 2, s_right=5, s_left=11, truncate=truncate, rng=rng)
    (Omega,), (Psi,) = B.calls
    Q = np.linalg.qr(matrix @ Omega).Q
    X = np.linalg.pinv(Psi.conj().T @ Q) @ Psi.conj().T @ matrix
    assert relative(U @ V.conj().T, Q @ truncation(X, kept)) < 1e-11
    assert (Omega.shape, Psi.shape) == ((31, 5), (20, 11))


@pytest.mark.parametrize("method", [lowrank.rsvd, partial(lowrank.generalized_nystrom, s_left=20)])
@pytest.mark.parametrize("shape", [(3, 12), (12, 3)])
def test_sketches_wider_than_the_block(rng, method, shape):
    B = random(rng, shape)
    U, V = method(B, 4, s_right=8, rng=rng)
    assert relative(U @ V.T, B) < 1e-11


def test_impossible_sizes():
    with pytest.raises(ValueError, match="s_right must be at least 3"):
        lowrank.rsvd(np.eye(9), 3, s_right=2)
    with pytest.raises(ValueError, match="s_left must be at least 4"):
        lowrank.generalized_nystrom(np.eye(9), 3, s_right=4, s_left=3)
