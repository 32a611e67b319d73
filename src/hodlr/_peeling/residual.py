"""The matrix that peeling works on: A minus the levels found so far."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._core.checks import Array
from .._core.factors import Factors
from .._core.operator import Operator, chunks
from .._core.tree import Tree
from .._matrix.probes import KEPT
from ..sketches import BlockSketch, perforated_gaussian


class Residual:
    """``A - (H_1 + ... + H_l)`` in the tree's padded layout, seen through block sketches."""

    def __init__(self, operator: Operator, tree: Tree, ranks: Sequence[int]) -> None:
        self.operator, self.tree = operator, tree
        self.factors = Factors.zeros(tree.size, ranks, operator.dtype)
        self.depth = 0
        self.drawn: Array | None = None  # the blocks of the last Gaussian sketch
        # Gaussian vectors with their images under A and its adjoint, by which solves are judged.
        self.dense = [np.zeros((2, tree.n, 0), operator.dtype)] * 2

    def peel(self, U: Array, V: Array) -> None:
        """Subtract the next level, whose block in the rows of node j is ``U[j] @ V[j]^H``."""
        self.depth += 1
        self.factors.store(self.depth, U, V)

    def draw(self, level: int, s: int, t: int, rng: np.random.Generator) -> BlockSketch:
        """A randomly perforated Gaussian sketch for a level, zero in the padding."""
        tree = self.tree
        sketch = perforated_gaussian(tree.size, 2**level, s, t, dtype=self.operator.dtype, rng=rng)
        sketch.blocks[~tree.mask(level)] = 0
        self.drawn = sketch.blocks
        return sketch

    def sample(self, sketch: BlockSketch, adjoint: bool = False, only: int | None = None) -> Array:
        """Multiply by the sketch, and keep the block of the product that each node j needs.

        That is the block in j's block column and in its sibling's rows, or in its own rows if
        the sketch is not perforated. With `only`, just that block column is sent, and the other
        nodes' entries mean nothing.
        """
        sample = (np.empty if only is None else np.zeros)(sketch.blocks.shape, sketch.blocks.dtype)
        for nodes, columns, product in self._products(sketch, adjoint, only):
            sample[nodes, :, columns] = product[_rows(nodes, sketch)]
        factors = self.factors.adjoint() if adjoint else self.factors
        factors.subtract_from(
            sample, sketch.blocks, sketch.group, sketch.t, sketch.perforated, self.depth
        )
        return sample

    def spend(self, sketch: BlockSketch) -> None:
        """Make the products that the algorithm prescribes, where nothing depends on them."""
        for _ in self._products(sketch, False, None):
            pass

    def _products(
        self, sketch: BlockSketch, adjoint: bool, only: int | None
    ) -> Iterator[tuple[Array | slice, slice, Array]]:
        tree, blocks, group = self.tree, sketch.blocks, sketch.group
        images = self._keep(blocks, adjoint) if blocks is self.drawn and only is None else None
        for g in range(sketch.groups) if only is None else [only]:
            # A slice saves a copy each way.
            nodes = slice(g, None, sketch.groups) if sketch.t == 1 else np.flatnonzero(group == g)
            for columns in chunks(tree.size, blocks.shape[2], self.operator.widest):
                X = np.zeros(blocks[:, :, columns].shape, blocks.dtype)
                X[nodes] = blocks[nodes, :, columns]
                Y = self.operator.apply_once(tree.unpad(X.reshape(tree.size, -1)), adjoint)
                if images is not None:
                    images[:, columns] += Y[:, : images[:, columns].shape[1]]
                yield nodes, columns, tree.pad(Y).reshape(X.shape)

    def _keep(self, blocks: Array, adjoint: bool) -> Array | None:
        """Keep some columns of a sketch of the last levels, and return the place for their images.

        The block columns of a sketch add up to dense Gaussian vectors, which shape one level alone.
        """
        tree, (nodes, _, s) = self.tree, blocks.shape
        wanted = min(s, KEPT - s * (tree.levels + 1 - nodes.bit_length()))
        if wanted <= 0:
            return None
        G = tree.unpad(blocks[:, :, :wanted].reshape(tree.size, wanted))
        older = self.dense[adjoint][:, :, : KEPT - wanted]
        self.dense[adjoint] = np.concatenate([[G, np.zeros_like(G)], older], axis=2)
        return self.dense[adjoint][1, :, :wanted]


def _rows(nodes: Array | slice, sketch: BlockSketch) -> Array | slice:
    if not sketch.perforated:
        return nodes
    return slice(1 - nodes.start, None, 2) if isinstance(nodes, slice) else nodes ^ 1
