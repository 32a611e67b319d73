"""Levitt and Martinsson's method for HSS matrices (arXiv:2205.02990), written from its description.

It has one rank for all levels, which must be given. The loop that finds that rank from a tolerance
is this project's, not theirs. It stops by the same proof as `hodlr.approximate`.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.linalg
from scipy.sparse.linalg import LinearOperator

import hodlr

from ..api import Row
from ..problems.base import Array

LABEL = "HSS (Levitt, Martinsson)"
FIRST_COLUMNS, GROWTH, STEERING = 8, 1.1, 2
FAILURE = 1e-3  # as in hodlr.approximate
PATIENT = 12  # the most probes with which a test begins; it beats 8, 16 and 21
MOST = 21  # the most that lower the safety factor
FREE = 128  # products with a result, which give its norm
HOPELESS = 10  # times the tolerance: if one rank is so far off, the others are not worth the time

Step = tuple[Array, Array, Array]


def _adj(x: Array) -> Array:
    return x.mT.conj()


def _compress(sketches: list[Array], rank: int) -> tuple[hodlr.Tree, list[Step], Array]:
    tree, steps = hodlr.Tree(len(sketches[0]), 2 * rank), []
    sketches = [tree.pad(x) for x in sketches]
    for level in range(tree.levels, 0, -1):
        Omega, Y, *adjoint = (x.reshape(2**level, -1, x.shape[1]) for x in sketches)
        X, U = _block_and_basis(Omega, Y, rank)
        W, V = _block_and_basis(adjoint[0], adjoint[1], rank) if adjoint else (X, U)
        D = X - U @ (_adj(U) @ (X - _adj(W - V @ (_adj(V) @ W))))
        steps.append((U, V, D))
        above = [_adj(V) @ Omega, _adj(U) @ (Y - D @ Omega)]
        if adjoint:
            Psi, Z = adjoint
            above += [_adj(U) @ Psi, _adj(V) @ (Z - _adj(D) @ Psi)]
        sketches = [x.reshape(-1, x.shape[2]) for x in above]
    return tree, steps, _regress(sketches[1], sketches[0])


def _block_and_basis(Omega: Array, Y: Array, rank: int) -> tuple[Array, Array]:
    X = _regress(Y, Omega)
    # The residual is wide, and the small triangle of its QR has the same left singular vectors.
    triangle: Any = np.linalg.qr(_adj(Y - X @ Omega), mode="r")
    try:
        U = np.linalg.svd(_adj(triangle)).U
    except np.linalg.LinAlgError:  # the quicker driver fails, rarely, on values at round-off
        U = scipy.linalg.svd(_adj(triangle), lapack_driver="gesvd")[0]
    return X, U[:, :, :rank]


def _regress(Y: Array, Omega: Array) -> Array:
    if not Omega.any(axis=-1).all():  # rows of padding
        return Y @ np.linalg.pinv(Omega)
    # Omega is Gaussian and wide, so its normal equations are well conditioned.
    return _adj(np.linalg.solve(Omega @ _adj(Omega), Omega @ _adj(Y)))


def _apply(steps: list[Step], root: Array, x: Array) -> Array:
    if not steps:
        return root @ x
    (U, V, D), blocks = steps[0], x.reshape(len(steps[0][0]), -1, x.shape[1])
    above = _apply(steps[1:], root, (_adj(V) @ blocks).reshape(-1, x.shape[1]))
    return (D @ blocks + U @ above.reshape(len(U), -1, x.shape[1])).reshape(x.shape)


def _operator(sketches: list[Array], rank: int) -> LinearOperator:
    tree, steps, root = _compress(sketches, rank)
    mirrored = [(V, U, _adj(D)) for U, V, D in steps]

    def forward(X: Array) -> Array:
        return tree.unpad(_apply(steps, root, tree.pad(X.reshape(tree.n, -1))))

    def backward(X: Array) -> Array:
        return tree.unpad(_apply(mirrored, _adj(root), tree.pad(X.reshape(tree.n, -1))))

    hss = LinearOperator((tree.n, tree.n), forward, backward, forward, root.dtype, backward)
    # If A is Hermitian, the Hermitian part of any estimate is at least as close to it.
    return (hss + hss.H) / 2 if len(sketches) == 2 else hss


def _sketches(A: Any, columns: int, rng: np.random.Generator, hermitian: bool) -> list[Array]:
    """Omega and A Omega, then the same for the adjoint unless A is Hermitian."""
    Omega, Psi = rng.standard_normal((2, A.shape[0], columns))
    if hermitian:
        return [Omega, A @ Omega]
    return [Omega, A @ Omega, Psi, A.H @ Psi]


def variants(n: int, rank: int, budget: int) -> Iterator[Row]:
    """Less than a third of the columns is the better rank if the singular values fall slowly."""
    for share in (0.2, 0.26, 0.32):
        if (nested_rank := int(share * (budget // 2))) > 0:
            yield {"nested_rank": nested_rank}


def build(
    A: Any,
    rank: int,
    budget: int,
    rng: np.random.Generator,
    nested_rank: int,
    hermitian: bool = False,
) -> hodlr.HODLR:
    columns = budget if hermitian else budget // 2
    hss = _operator(_sketches(A, columns, rng, hermitian), nested_rank)
    # An HSS matrix is HODLR, so peeling recovers it exactly, with no products with A.
    recovered = hodlr.rsvd_peel(
        hss, nested_rank, s_right=nested_rank + 4, leaf_size=2 * nested_rank, rng=rng
    )
    return recovered.truncate(rank, leaf_size=rank)


def _ranks(columns: int) -> list[int]:
    """A third of the columns with a few to spare, and less for singular values that fall slowly."""
    return list(dict.fromkeys([(columns - 5) // 3, (columns - 2) // 3, int(0.26 * columns)]))


def _longest(errors: Array) -> float:
    return float(np.linalg.norm(errors, axis=0).max())


def _probes_needed(longest: float, allowed: float, test: int) -> float:
    """How many probes prove the tolerance if none is longer than this; inf if none do."""
    risk, counts = FAILURE / (test * (test + 1)), range(4, MOST + 1)
    enough = (p for p in counts if hodlr.bounds.largest_probe_factor(p, risk) * longest <= allowed)
    return next(enough, math.inf)


def reach(A: Any, rtol: float, rng: np.random.Generator, hermitian: bool = False) -> LinearOperator:
    """Widen the sketch until the best of a few ranks passes `hodlr.approximate`'s test.

    The probes of a test are the columns after the sketch, which takes them in if the test fails.
    The rival is spared the safety factor on its norm.
    """
    n, width, test = A.shape[0], FIRST_COLUMNS, 1
    G, free = rng.standard_normal((n, STEERING)), rng.standard_normal((n, FREE))
    steering, arrays = A @ G, [np.zeros((n, 0))] * 4

    def columns(side: int, start: int, stop: int) -> list[Array]:
        """These vectors and their images under A (side 0) or its adjoint (side 2)."""
        if (more := stop - arrays[side].shape[1]) > 0:
            X = rng.standard_normal((n, more))
            for i, new in (side, X), (side + 1, (A.H if side else A) @ X):
                arrays[i] = np.hstack([arrays[i], new])
        return [x[:, start:stop] for x in arrays[side : side + 2]]

    while True:
        sketches = columns(0, 0, width) + ([] if hermitian else columns(2, 0, width))
        hopeless = HOPELESS * rtol * np.linalg.norm(sketches[1]) / math.sqrt(width)
        candidates = []
        for rank in _ranks(width):
            hss = _operator(sketches, rank)
            candidates.append((_longest(steering - hss @ G), rank, hss))
            if candidates[-1][0] > hopeless:
                break
        longest, _, hss = min(candidates)
        if width > n:
            return hss
        allowed = rtol * float(np.linalg.norm(hss @ free)) / FREE**0.5 if longest < hopeless else 0
        if (count := _probes_needed(longest, allowed, test)) <= PATIENT:
            for probes in int(count), int(count + max(4, count // 2)):  # the second, if a near miss
                if _probes_needed(longest, allowed, test) <= probes:
                    X, Y = columns(0, width, width + probes)
                    if _probes_needed(longest := _longest(Y - hss @ X), allowed, test) <= probes:
                        return hss
                test += 1
        width = max(math.ceil(GROWTH * width), arrays[0].shape[1])
