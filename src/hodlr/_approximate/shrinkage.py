"""Pulling a noisy result towards a multiple of the identity, as far as held-out products ask."""

import numpy as np
from scipy.optimize import lsq_linear

from .._core.blocks import adj, by_node, diagonals, norm, siblings
from .._products.ledger import Pair
from .results import Explicit

WORTHWHILE = 0.997  # the squared error must fall by this factor, and by more than chance gives


def shrink(matrix: Explicit, pair: Pair) -> bool:
    """Weigh each level, the leaves and the diagonal by least squares, in place, if that helps."""
    tree, factors, leaves = matrix.tree, matrix.factors, matrix.leaves
    X, Y = (tree.pad(x) for x in pair)
    mask, diagonal = tree.mask(tree.levels), diagonals(leaves).copy()
    mean = np.vdot(X, Y) / norm(X) ** 2
    mean = mean.real if matrix.hermitian else mean
    varying = (diagonal - diagonal.sum() / tree.n) * mask
    parts = [
        varying.reshape(-1, 1) * X,
        (leaves @ by_node(X, len(leaves))).reshape(X.shape) - diagonal.reshape(-1, 1) * X,
    ]
    for level in range(1, tree.levels + 1):
        U, V = factors.level(level)
        parts.append(U @ siblings(adj(V) @ by_node(X, len(V))))
    design, target = np.column_stack([part.ravel() for part in parts]), (Y - mean * X).ravel()
    if np.iscomplexobj(design):
        design, target = np.vstack([design.real, design.imag]), np.append(target.real, target.imag)
    sizes = norm(design, axis=0) + (~design.any(axis=0))
    weights = lsq_linear(design / sizes, target, (0, sizes), method="bvls").x / sizes
    before = norm(pair[1] - matrix.product(pair[0])) ** 2
    if (
        not norm(target - design @ weights) ** 2
        < (WORTHWHILE - 2 * len(parts) / len(target)) * before
    ):
        return False
    leaves *= weights[1]
    diagonals(leaves)[:] = weights[0] * varying + mean * mask
    for side in (factors.left, factors.right):
        side *= np.repeat(np.sqrt(weights[2:].clip(0)), factors.ranks)
    return True
