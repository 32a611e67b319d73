"""Levitt and Martinsson's method for HSS matrices (arXiv:2205.02990), written from its description.

It has one rank for all levels. The adaptive form grows the sketch by 30% until 16 probes agree.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

import hodlr

from ..api import Row
from ..problems.base import Array

LABEL = "HSS (Levitt, Martinsson)"
FIRST_COLUMNS, GROWTH, PROBES = 28, 1.3, 16
SPARE = (2, 5)  # columns beyond three times the rank; the probes take whichever is better

Step = tuple[Array, Array, Array]


def _adj(x: Array) -> Array:
    return x.mT.conj()


def _compress(sketches: list[Array], rank: int) -> tuple[hodlr.Tree, list[Step], Array]:
    tree, steps = hodlr.Tree(len(sketches[0]), 2 * rank), []
    sketches = [tree.pad(x) for x in sketches]
    for level in range(tree.levels, 0, -1):
        Omega, Y, Psi, Z = (x.reshape(2**level, -1, x.shape[1]) for x in sketches)
        X, W = _regress(Y, Omega), _regress(Z, Psi)
        U, V = (
            np.linalg.svd(rest, full_matrices=False).U[:, :, :rank]
            for rest in (Y - X @ Omega, Z - W @ Psi)
        )
        D = X - U @ (_adj(U) @ (X - _adj(W - V @ (_adj(V) @ W))))
        steps.append((U, V, D))
        above = (
            _adj(V) @ Omega,
            _adj(U) @ (Y - D @ Omega),
            _adj(U) @ Psi,
            _adj(V) @ (Z - _adj(D) @ Psi),
        )
        sketches = [x.reshape(-1, x.shape[2]) for x in above]
    return tree, steps, _regress(sketches[1], sketches[0])


def _regress(Y: Array, Omega: Array) -> Array:
    if not Omega.any(axis=-1).all():  # rows of padding
        return Y @ np.linalg.pinv(Omega)
    Q, R = np.linalg.qr(_adj(Omega))
    return _adj(np.linalg.solve(R, _adj(Y @ Q)))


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

    return LinearOperator((tree.n, tree.n), forward, backward, forward, root.dtype, backward)


def _sketches(A: Any, columns: int, rng: np.random.Generator) -> list[Array]:
    Omega, Psi = rng.standard_normal((2, A.shape[0], columns))
    return [Omega, A @ Omega, Psi, A.H @ Psi]


def variants(n: int, rank: int, budget: int) -> Iterator[Row]:
    """Less than a third of the columns is the better rank if the singular values fall slowly."""
    for share in (0.2, 0.26, 0.32):
        if (nested_rank := int(share * (budget // 2))) > 0:
            yield {"nested_rank": nested_rank}


def build(
    A: Any, rank: int, budget: int, rng: np.random.Generator, nested_rank: int
) -> hodlr.HODLR:
    hss = _operator(_sketches(A, budget // 2, rng), nested_rank)
    # An HSS matrix is HODLR, so peeling recovers it exactly, with no products with A.
    recovered = hodlr.rsvd_peel(
        hss, nested_rank, s_right=nested_rank + 4, leaf_size=2 * nested_rank, rng=rng
    )
    return recovered.truncate(rank, leaf_size=rank)


def within(A: Any, rtol: float, rng: np.random.Generator) -> LinearOperator:
    G = rng.standard_normal((A.shape[0], PROBES))
    images, sketches = A @ G, _sketches(A, FIRST_COLUMNS, rng)
    while True:
        columns = sketches[0].shape[1]
        for spare in SPARE:
            hss = _operator(sketches, (columns - spare) // 3)
            if np.linalg.norm(images - hss @ G) <= rtol * np.linalg.norm(images):
                return hss
        if columns > A.shape[0]:
            return hss
        more = _sketches(A, math.ceil(GROWTH * columns) - columns, rng)
        sketches = [np.hstack(pair) for pair in zip(sketches, more, strict=True)]
