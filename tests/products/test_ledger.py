import pytest

from hodlr._core.operator import Operator
from hodlr._products.ledger import Ledger, Request
from tests.helpers import Spy, random, relative


@pytest.mark.parametrize("adjoint", [False, True])
def test_only_products_of_earlier_calls_are_repeated_and_none_is_counted(rng, tmp_path, adjoint):
    A, X = random(rng, (30, 30)), random(rng, (30, 5))
    with Ledger(Operator(A), 0, int) as first:
        first.open(tmp_path / "products", None)
        first.multiply(Request(adjoint, b"probes", range(3), X[:, :3]))
    with Ledger(Operator(spy := Spy(A)), 0, int) as second:
        second.open(tmp_path / "products", None)
        spy.A, before = 2 * A, sum(spy.counts)
        # The stored vectors count, and not those of the request.
        request = Request(adjoint, b"probes", range(5), X * [0, 0, 0, 1, 1])
        second.multiply(request)
        for _ in range(2):
            assert relative(second.repeat(request), 2 * (A.T if adjoint else A) @ X) < 1e-14
            assert sum(spy.counts) - before == 2 + 3
        assert (second.operator.products, second.rounds) == (5, 1)
