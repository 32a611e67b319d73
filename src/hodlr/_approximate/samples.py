"""The products that `approximate` has paid for, as its estimators see them."""

import math
from collections.abc import Callable

import numpy as np

from .._core import balance
from .._core.blocks import norm
from .._core.checks import Array, require_memory
from .._core.estimate import estimate
from .._core.tree import Tree
from .._products.ledger import Ledger, Pair, Request
from .progress import Monitor

COPIES = 8  # arrays the size of one sketch that the nested estimator has alive at once


class Samples:
    """A sketch of each side, of `columns` Gaussian vectors, and forward probes that are held out.

    Estimators see the matrix in the order of the leaves, in double precision, equilibrated if that
    was asked for, and divided by `scale` so that squares stay in range. The probes are the newest
    forward products. When the sketch grows they join it, so only the last ones are a cost.
    """

    def __init__(
        self,
        tree: Tree,
        dtype: np.dtype,
        hermitian: bool,
        monitor: Monitor,
        ledger: Ledger | None = None,
    ) -> None:
        self.tree, self.order = tree.unordered(), slice(None) if tree.order is None else tree.order
        self.hermitian, self.sides = hermitian, 2 - hermitian
        self.result_dtype, self.dtype = dtype, np.result_type(dtype, float)
        self.eps = float(np.finfo(dtype).eps)
        self.monitor, self.ledger = monitor, ledger
        self.scale = 0.0  # until the first products
        self.scales: tuple[Array, Array] | None = None  # of rows and columns, in the caller's order
        nothing = np.zeros((tree.n, 0), self.dtype)
        self.drawn = [(nothing, nothing)] * 2  # with A, and with its adjoint
        self.lengths = np.zeros(0)  # of the forward images
        self.columns = self.held_out = 0

    @property
    def affordable(self) -> float:
        """The products that may still be made."""
        if self.ledger is None:
            return 0
        return (self.monitor.budget or math.inf) - self.ledger.operator.products

    def _widths(self) -> list[int]:
        return [vectors.shape[1] for vectors, _ in self.drawn[: self.sides]]

    def most_columns(self, probes: int) -> float:
        """The widest sketch that the budget allows beside so many probes."""
        widths = self._widths()
        widths[0] -= probes
        most = (self.affordable + sum(widths)) / self.sides
        return min(most, min(widths) + self.affordable)

    def require_memory(self, columns: int, copies: int = COPIES) -> None:
        require_memory(
            f"sketches of {columns} columns", copies * self.tree.size * columns, self.dtype
        )

    def equilibrate(self, rounds: int) -> None:
        """Estimate scales for the rows and columns, before anything else."""
        self.require_memory(balance.COLUMNS)
        self.scales = balance.balance(self._images, self.tree.n, rounds)

    def _images(self, step: int, rows: Array, columns: Array) -> tuple[Array, Array]:
        assert self.ledger is not None
        sides, positions = [(False, columns), (True, rows)][: self.sides], range(balance.COLUMNS)
        pairs = self.ledger.multiply(
            *(
                self.ledger.gaussians(adjoint, b"scales %d" % step, positions, scales)
                for adjoint, scales in sides
            )
        )
        return rows[:, None] * pairs[0][1], columns[:, None] * pairs[-1][1]

    def _seen(self, pair: Pair, adjoint: bool) -> Pair:
        X, Y = (x.astype(self.dtype, copy=False) for x in pair)
        if self.scales:
            X, Y = X / self.scales[not adjoint][:, None], Y * self.scales[adjoint][:, None]
        # An even power of two divides exactly, and so does its root.
        self.scale = self.scale or 4.0 ** int(np.frexp(estimate(Y))[1] // 2)
        return X[self.order], Y[self.order] / self.scale

    def add(self, pair: Pair, adjoint: bool) -> None:
        """Take in products as the caller's matrix gave them."""
        if pair[0].size:
            (X, Y), (more, images) = self.drawn[adjoint], self._seen(pair, adjoint)
            self.drawn[adjoint] = np.hstack([X, more]), np.hstack([Y, images])
            if not adjoint:
                self.lengths = np.append(self.lengths, norm(images, axis=0))

    def grow(self, columns: int, probes: int, adjoint: bool = True) -> None:
        """Have a sketch of so many columns and so many probes, in one round of products."""
        self.columns, self.held_out = columns, probes
        if self.ledger:
            # The adjoint goes first: if there is none, little has been spent.
            sides = [(True, columns)] * (adjoint and not self.hermitian) + [
                (False, columns + probes)
            ]
            requests = [
                self.ledger.gaussians(
                    side,
                    b"sketch",
                    range(self._widths()[side], wanted),
                    self.scales and self.scales[not side],
                )
                for side, wanted in sides
            ]
            for request, pair in zip(requests, self.ledger.multiply(*requests), strict=True):
                self.add(pair, request.adjoint)

    def retire_probes(self, most: int) -> None:
        """The products so far, up to `most`, have shaped the next result and cannot judge it."""
        self.columns, self.held_out = min(self._widths()[0], most), 0

    def hold_out(self, probes: int) -> bool:
        """Have so many probes for the present sketch, if the budget allows."""
        if possible := self.columns + probes <= self._widths()[0] + self.affordable:
            self.grow(self.columns, probes, adjoint=False)
        return possible

    def ask(self, stream: bytes, positions: Array, vectors: Array, adjoint: bool = False) -> Array:
        """The images of chosen vectors, which join no sketch."""
        assert self.ledger is not None
        X = np.empty(vectors.shape, self.result_dtype)
        X[self.order] = vectors
        if self.scales:
            X *= self.scales[not adjoint][:, None]
            stream += self.scales[not adjoint].tobytes()
        (pair,) = self.ledger.multiply(Request(adjoint, stream, positions.tolist(), X))
        return self._seen(pair, adjoint)[1]

    def _part(self, adjoint: bool, start: int, stop: int) -> Pair:
        X, Y = self.drawn[adjoint and not self.hermitian]
        return X[:, start:stop], Y[:, start:stop]

    def sketch(self, adjoint: bool, spare: int = 0) -> Pair:
        """Without its last `spare` forward columns, which an estimator may then steer by."""
        return self._part(adjoint, 0, self.columns - spare * (self.hermitian or not adjoint))

    def spare(self, columns: int) -> Pair:
        return self._part(False, self.columns - columns, self.columns)

    @property
    def probes(self) -> Pair:
        return self._part(False, self.columns, self.columns + self.held_out)

    @property
    def size(self) -> float:
        """An estimate of the matrix's norm. It is rough if a few singular values dominate."""
        return estimate(self.lengths[None, : self.columns or None])


def misses(product: Callable[[Array], Array], pair: Pair) -> Array:
    """What a candidate gets wrong on these products."""
    return pair[1] - product(pair[0])
