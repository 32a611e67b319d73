"""Both peeling algorithms as the pseudocode reads: a loop over blocks, whole sketches, no tuning.

It shares no code with the library. The tests compare the two, and the benchmarks time both.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Block = tuple[slice, slice, Array, Array]  # rows, columns, and two factors
Drawn = tuple[list[Array], Any]  # a block and a bucket for each node


def adj(x: Array) -> Array:
    return x.conj().T


def partitions(n: int, leaf_size: int) -> list[list[slice]]:
    """The nodes of levels 0, 1, ..., as slices."""
    levels = [[slice(0, n)]]
    while max(node.stop - node.start for node in levels[-1]) > leaf_size:
        cuts = [(p.start, (p.start + p.stop + 1) // 2, p.stop) for p in levels[-1]]
        levels.append([half for a, b, c in cuts for half in (slice(a, b), slice(b, c))])
    return levels


class Random:
    """A source of fresh sketches."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng

    def draw(self, nodes: list[slice], s: int, t: int, adjoint: bool, perforated: bool) -> Drawn:
        """A Gaussian block and a bucket for each node."""
        blocks = [self.rng.standard_normal((node.stop - node.start, s)) for node in nodes]
        return blocks, self.rng.integers(t, size=len(nodes))


class Replay:
    """The sketches in recorded queries. They must have the layout that the paper gives them."""

    def __init__(self, forward: Array, adjoint: Array) -> None:
        self.unread = [forward, adjoint]

    def draw(self, nodes: list[slice], s: int, t: int, adjoint: bool, perforated: bool) -> Drawn:
        groups = t * (1 + perforated)
        sketch, self.unread[adjoint] = np.hsplit(self.unread[adjoint], [groups * s])
        blocks, buckets = [], []
        for j, node in enumerate(nodes):
            row = np.hsplit(sketch[node], groups)
            if node.start == node.stop:
                group = perforated * t * (j % 2)
            else:
                (group,) = [g for g in range(groups) if row[g].any()]
            assert group // t == perforated * (j % 2)
            blocks.append(row[group])
            buckets.append(group % t)
        return blocks, buckets


def peel(
    A: Any,
    rank: int,
    *,
    s_right: int,
    s_left: int | None = None,
    t_right: int = 1,
    t_left: int = 1,
    truncate: bool = True,
    leaf_size: int | None = None,
    sketches: Random | Replay,
) -> list[Block]:
    """Generalized Nystrom peeling, or RSVD peeling if there is no `s_left`.

    Returns a list of (rows, columns, left, right): each block is ``left @ right``.
    """
    n = A.shape[0]
    found: list[Block] = []
    levels = partitions(n, leaf_size or rank)

    def sample(
        nodes: list[slice],
        blocks: list[Array],
        buckets: Any,
        s: int,
        t: int,
        adjoint: bool,
        perforated: bool,
    ) -> list[Array]:
        """For each node, its block column of the residual times the sketch."""
        first = [s * (bucket + perforated * t * (j % 2)) for j, bucket in enumerate(buckets)]
        sketch = np.zeros((n, s * t * (1 + perforated)), np.result_type(A.dtype, *blocks[:1]))
        for node, block, start in zip(nodes, blocks, first, strict=True):
            sketch[node, start : start + block.shape[1]] = block
        product = (adj(A) if adjoint else A) @ sketch
        for rows, columns, left, right in found:
            if adjoint:
                product[columns] -= adj(right) @ (adj(left) @ sketch[rows])
            else:
                product[rows] -= left @ (right @ sketch[columns])
        return [
            product[:, start : start + b.shape[1]] for start, b in zip(first, blocks, strict=True)
        ]

    def left_sketch(
        nodes: list[slice], bases: list[Array], perforated: bool
    ) -> tuple[list[Array], list[Array]]:
        s = s_left or max(Q.shape[1] for Q in bases)
        Psi, zeta = sketches.draw(nodes, s, t_left, True, perforated)
        Psi = Psi if s_left else bases
        return Psi, sample(nodes, Psi, zeta, s, t_left, True, perforated)

    for nodes in levels[1:]:
        Omega, xi = sketches.draw(nodes, s_right, t_right, False, True)
        Y = sample(nodes, Omega, xi, s_right, t_right, False, True)
        bases = [np.linalg.qr(Y[j ^ 1][rows]).Q for j, rows in enumerate(nodes)]
        Psi, Z = left_sketch(nodes, bases, True)
        level = []
        for j, (rows, Q) in enumerate(zip(nodes, bases, strict=True)):
            X = np.linalg.pinv(adj(Psi[j]) @ Q) @ adj(Z[j][nodes[j ^ 1]])
            U, values, Vh = np.linalg.svd(X, full_matrices=False)
            k = rank if truncate else s_right
            level.append((rows, nodes[j ^ 1], Q @ U[:, :k] * values[:k], Vh[:k]))
        found += level

    eyes = [np.eye(leaf.stop - leaf.start) for leaf in levels[-1]]
    Psi, Z = left_sketch(levels[-1], eyes, False)
    for j, leaf in enumerate(levels[-1]):
        found.append((leaf, leaf, np.linalg.pinv(adj(Psi[j])) @ adj(Z[j][leaf]), eyes[j]))
    return found


def assemble(n: int, blocks: list[Block]) -> Array:
    dense = np.zeros((n, n), np.result_type(*{left.dtype for _, _, left, _ in blocks}))
    for rows, columns, left, right in blocks:
        dense[rows, columns] = left @ right
    return dense


def optimum(A: Array, rank: int, leaf_size: int | None = None) -> Array:
    best = A.astype(np.result_type(A, float))
    for nodes in partitions(len(A), leaf_size or rank)[1:]:
        for j, rows in enumerate(nodes):
            U, values, Vh = np.linalg.svd(best[rows, nodes[j ^ 1]], full_matrices=False)
            best[rows, nodes[j ^ 1]] = U[:, :rank] * values[:rank] @ Vh[:rank]
    return best
