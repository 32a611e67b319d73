"""The nested estimator: bases shared by all levels, from one pass up the tree.

The pass is Levitt and Martinsson's (arXiv:2205.02990). Here every node takes its own rank from its
singular values, and what both sketches know of a diagonal block is averaged.
"""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ..._core.blocks import adj, by_node, diagonals, regress
from ..._core.checks import Array
from ..._core.tree import Tree
from ..._matrix.expansion import Expansion, Level, split
from .base import Sketch

# With m columns, a node of rank r needs 2 r to cancel its children's block, and r more for itself.
SHARE = 0.34
TOP_SHARE = 0.45  # the root has no basis to find, so its children may take more
OVERSAMPLING = 2
CROWDING = 1.5  # what a node drops is amplified above it, about as this power of the room left
RESOLUTION = 0.18  # a level need not drop less than this share of the error aimed at
GRAM_ROUND_OFF = 1000 * np.finfo(float).eps  # of a Gram matrix's trace, with a wide margin
ROUND_OFF = 20 * np.finfo(float).eps  # of a node's largest singular value


@dataclass(frozen=True)
class Nested:
    """Each step is ``D + U (the steps above) V^H``, node by node. A lower rank has zero columns."""

    tree: Tree
    steps: list[tuple[Array, Array, Array]]  # U, V and D, from the leaves up
    root: Array
    hermitian: bool
    method: ClassVar[str] = "nested"

    def product(self, X: Array) -> Array:
        inputs = [self.tree.pad(X)]
        for _, V, _ in self.steps:
            inputs.append((adj(V) @ by_node(inputs[-1], len(V))).reshape(-1, X.shape[1]))
        y = self.root[0] @ inputs.pop()
        for (U, _, D), x in zip(reversed(self.steps), reversed(inputs), strict=True):
            y = (D @ by_node(x, len(D)) + U @ by_node(y, len(U))).reshape(x.shape)
        return self.tree.unpad(y)

    def expansion(self, tree: Tree, accuracy: float, rank: int | None) -> Expansion:
        """The bases are orthonormal, so a block's singular values are those of its small core."""
        levels, blocks, downwards = [], self.root, self.steps[::-1]
        for i, (U, V, D) in enumerate(downwards):
            blocks, cores = split(blocks, self.hermitian)
            level = Level.of(self.tree, cores, self.hermitian)
            levels.append(replace(level, bases=[step[:2] for step in downwards[i:]]))
            blocks = D + U @ blocks @ adj(V)
        return Expansion.on(tree, self.tree, levels, blocks, self.hermitian)


def _ranks(s: Array, spare: Array, most: int, resolution: float) -> Array:
    """Each node weighs what it would drop against the room that it would take from its parent."""
    r = np.arange(s.shape[1] + 1)
    tails = np.pad(s**2, ((0, 0), (0, 1)))[:, ::-1].cumsum(axis=1)[:, ::-1]
    allowed = r <= np.minimum(most, spare - OVERSAMPLING).clip(0)
    allowed[:, 1:] &= s > ROUND_OFF * s[:, :1]
    # Fitting r directions leaves `spare - r` columns to sample the rest.
    dropped = (tails + spare * resolution**2) / (spare - r).clip(1)
    return np.where(allowed, dropped / (most + 1 - r).clip(1) ** CROWDING, np.inf).argmin(axis=1)


def _left_singular(X: Array, resolution: float) -> tuple[Array, Array]:
    """From the Gram matrix, which is quicker, if values below `resolution` do not matter."""
    gram = X @ adj(X)
    if GRAM_ROUND_OFF * diagonals(gram).real.sum(axis=1).max() < resolution**2 * X.shape[2]:
        values, U = np.linalg.eigh(gram)
        return U[:, :, ::-1], np.sqrt(values[:, ::-1].clip(0))
    triangle: Any = np.linalg.qr(adj(X), mode="r")
    return np.linalg.svd(adj(triangle), full_matrices=False)[:2]


def _basis(sketch: Sketch, nodes: int, most: int, resolution: float) -> tuple[Array, Array]:
    """Regress each node's rows: the coefficients, and a basis for the residual.

    The residual holds nothing of the diagonal block, so it samples the rest of those rows.
    """
    Omega, Y = (by_node(x, nodes) for x in sketch)
    X = regress(Omega, Y)
    U, s = _left_singular(Y - X @ Omega, resolution)
    spare = Omega.shape[2] - Omega.any(axis=2).sum(axis=1, keepdims=True)
    return X, U * (np.arange(s.shape[1]) < _ranks(s, spare, most, resolution)[:, None, None])


def _half(X: Array, U: Array, V: Array) -> Array:
    """X is the diagonal block outside the span of U. Outside that of V too, it counts by half."""
    outside = X - U @ (adj(U) @ X)
    return (outside + outside @ V @ adj(V)) / 2


def _above(sketch: Sketch, U: Array, V: Array, D: Array) -> Sketch:
    """The sketch of ``U^H (A - D) V``, which is the matrix of the next level up."""
    Omega, Y = (by_node(x, len(D)) for x in sketch)
    vectors, images = adj(V) @ Omega, adj(U) @ Y - (adj(U) @ D) @ Omega
    return Sketch(vectors.reshape(-1, sketch.columns), images.reshape(-1, sketch.columns))


def nested(sketches: list[Sketch], aim: float) -> Nested:
    """Directions that matter little beside an error of `aim` are dropped, to leave room above."""
    (n, m), hermitian, steps = sketches[0].vectors.shape, len(sketches) == 1, []
    tree = Tree(n, max(1, int(SHARE * m)))
    sketches = [Sketch(tree.pad(vectors), tree.pad(images)) for vectors, images in sketches]
    resolution = RESOLUTION * aim / 2 ** (tree.levels / 2)
    for level in range(tree.levels, 0, -1):
        most = int(m * (SHARE if level > 1 else TOP_SHARE))
        sides = [_basis(sketch, 2**level, most, resolution) for sketch in sketches]
        (X, U), (W, V) = sides[0], sides[-1]
        rank = max(1, *(basis.any(axis=(0, 1)).sum() for basis in (U, V)))
        U, V = U[:, :, :rank].copy(), V[:, :, :rank].copy()
        half = _half(X, U, V)
        D = half + adj(half if hermitian else _half(W, V, U))
        steps.append((U, V, D))
        sketches[0] = _above(sketches[0], U, V, D)
        if not hermitian:
            sketches[1] = _above(sketches[1], V, U, adj(D))
    roots = [regress(vectors[None], images[None]) for vectors, images in sketches]
    return Nested(tree, steps, (roots[0] + adj(roots[-1])) / 2, hermitian)
