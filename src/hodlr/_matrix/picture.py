"""A picture of the block structure."""

from typing import Any

import numpy as np

from .._core.blocks import adj, siblings
from .._core.factors import Factors
from .._core.tree import Tree

try:
    import matplotlib.pyplot as plt
    from matplotlib.patches import Rectangle
except ImportError as error:
    raise ImportError("HODLR.plot needs matplotlib: pip install matplotlib") from error

DRAWN_LEVELS = 7  # smaller blocks would not be visible
LABELLED_LEVELS = 4


def draw(tree: Tree, factors: Factors, ax: Any) -> Any:
    if ax is None:
        ax = plt.subplots(figsize=(5, 5))[1]
    depth = min(tree.levels, DRAWN_LEVELS)
    colours, top = plt.get_cmap("Blues"), max((1, *factors.ranks))
    for level in range(1, depth + 1):
        sizes = tree.sizes(level)
        starts = sizes.cumsum() - sizes
        for j, rank in enumerate(_block_ranks(*factors.level(level))):
            x, y, width, height = starts[j ^ 1], starts[j], sizes[j ^ 1], sizes[j]
            fill = colours(0.5 * rank / top)
            ax.add_patch(Rectangle((x, y), width, height, fc=fill, ec="0.3", lw=0.4))
            if level <= LABELLED_LEVELS and width and height:
                centre = x + width / 2, y + height / 2
                ax.text(*centre, rank, ha="center", va="center", size=18 - 2.8 * level)
    sizes = tree.sizes(depth)
    for start, size in zip(sizes.cumsum() - sizes, sizes, strict=True):
        ax.add_patch(Rectangle((start, start), size, size, fc="0.2"))
    ax.set(xlim=(0, tree.n), ylim=(tree.n, 0), aspect="equal", title="Rank of each block")
    return ax


def _block_ranks(U: Any, V: Any) -> Any:
    if not U.shape[2]:
        return np.zeros(len(U), int)
    core = np.linalg.qr(U).R @ adj(np.linalg.qr(siblings(V)).R)
    return np.linalg.matrix_rank(core, rtol=U.shape[1] * np.finfo(U.dtype).eps)
