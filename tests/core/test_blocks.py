import numpy as np
import pytest

from hodlr._core.blocks import regress
from tests.helpers import random


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("rows", [1, 7, 65, 151])
def test_regression_is_the_pseudoinverse_with_padding_and_dependent_rows(rng, rows, dtype):
    G, Z = (random(rng, (3, rows, 2 * rows + 2), dtype) for _ in range(2))
    G[1, -1] = 0
    assert np.allclose(regress(G, Z), Z @ np.linalg.pinv(G), rtol=0, atol=1e-12)
    G[2, -1] = G[2, 0]
    assert np.allclose(regress(G, Z) @ G, Z @ np.linalg.pinv(G) @ G, rtol=0, atol=1e-12)
