"""The HSS rival, told that the matrix is Hermitian: one sketch serves both sides."""

from collections.abc import Iterator
from functools import partial

from ..api import Row
from . import hss

LABEL, HERMITIAN = "HSS, Hermitian", True

build = partial(hss.build, hermitian=True)
reach = partial(hss.reach, hermitian=True)


def variants(n: int, rank: int, budget: int) -> Iterator[Row]:
    return hss.variants(n, rank, 2 * budget)
