"""The products that have been paid for, and the accounts of them."""

import math

import numpy as np
from scipy.special import gammaincinv

from .._core import balance
from .._core.blocks import norm
from .._core.checks import Array, require_memory
from .._core.estimate import estimate
from .._core.tree import Tree
from .._products.source import Request, Source
from ..bounds import probe_factor
from .estimators.base import Sketch

LEAST_PROBES, MOST_PROBES = 4, 16
COPIES = 8  # arrays the size of one sketch that an estimator has alive at once


class Samples:
    """A sketch of each side, of `columns` Gaussian vectors, and forward probes that are held out.

    Estimators see the matrix in the order of the leaves, in double precision, equilibrated if that
    was asked for, and divided by `scale` so that squares stay in range. The probes are the newest
    forward products. When the sketch grows they join it, so only the last ones are a cost.
    Without a `source` there are only the products that are added.
    """

    def __init__(
        self,
        tree: Tree,
        dtype: np.dtype,
        hermitian: bool,
        source: Source | None = None,
        budget: int | None = None,
    ) -> None:
        self.tree, self.order = tree.unordered(), slice(None) if tree.order is None else tree.order
        self.hermitian, self.sides = hermitian, 1 if hermitian else 2
        self.result_dtype, self.dtype = dtype, np.result_type(dtype, float)
        self.eps = float(np.finfo(dtype).eps)
        self.source, self.budget = source, budget
        self.scale = 0.0  # until the first products
        self.scales: tuple[Array, Array] | None = None  # of rows and columns, in the caller's order
        self.forward = self.backward = Sketch(*np.zeros((2, tree.n, 0), self.dtype))
        self.lengths = np.zeros(0)  # of the forward images
        self.columns = self.held_out = 0
        self.change = 0.0  # the most that probes from a checkpoint have differed from live ones
        self.gaussian = True  # whether the probes are, and are independent of the sketches

    @property
    def sketches(self) -> list[Sketch]:
        """The adjoint's may be wider, since it has no probes."""
        return [self.forward.part(0, self.columns), self.backward][: self.sides]

    @property
    def probes(self) -> Sketch:
        return self.forward.part(self.columns, self.columns + self.held_out)

    @property
    def size(self) -> float:
        """An estimate of the matrix's norm. It is rough if a few singular values dominate."""
        return estimate(self.lengths[None, : self.columns or None])

    @property
    def affordable(self) -> float:
        """The products that may still be made."""
        if self.source is None:
            return 0
        return (self.budget or math.inf) - self.source.operator.products

    @property
    def unread(self) -> int:
        """The products that reading the matrix still needs. Supplied ones must leave probes too."""
        needed = self.tree.n if self.source else self.tree.n + LEAST_PROBES
        return max(0, needed - self.forward.columns)

    def most_columns(self, probes: int) -> float:
        """The widest sketch that the budget allows beside so many probes."""
        widths = [self.forward.columns - probes, self.backward.columns][: self.sides]
        return min((self.affordable + sum(widths)) / self.sides, self.affordable + min(widths))

    def safety_factor(self, probes: int, risk: float) -> float:
        """An error exceeds this times its estimate from so many probes with at most this chance."""
        parts = 2 if np.iscomplex(self.forward.vectors[0]).all() else 1
        if self.source:
            return probe_factor(parts * probes, risk)
        if not self.gaussian:
            return math.inf
        # Supplied vectors were scaled to one length. Half the time, Gaussian ones in the same
        # directions would all be at most `stretch` times as long.
        shape = parts * self.tree.n / 2
        stretch = math.sqrt(gammaincinv(shape, 0.5 ** (1 / probes)) / shape)
        return stretch * probe_factor(parts * probes, risk / 2)

    def require_memory(self, columns: int) -> None:
        entries = COPIES * self.tree.size * columns
        require_memory(f"sketches of {columns} columns", entries, self.dtype)

    def grow(self, columns: int, probes: int) -> None:
        """Have a sketch of so many columns and so many probes, in one round of products."""
        self.require_memory(columns)
        self.columns, self.held_out = columns, probes
        self._draw(columns + probes, 0 if self.hermitian else columns)

    def retire_probes(self) -> None:
        """They have shaped the result, and cannot judge it."""
        self.columns, self.held_out = self.columns + self.held_out, 0

    def hold_out(self, probes: int) -> int:
        """Have so many probes, or as many as the budget allows. Returns their number."""
        self.held_out = int(min(probes, self.forward.columns + self.affordable - self.columns))
        self._draw(self.columns + self.held_out, 0)
        return self.held_out

    @property
    def resumed(self) -> bool:
        """Whether some products may be from an earlier call, and so of another operator."""
        checkpoint = self.source and self.source.checkpoint
        return bool(self.source and checkpoint and checkpoint.places.keys() - self.source.made)

    def repeat_probes(self) -> None:
        """Make sure that their images are those of the operator at hand."""
        if self.source and self.resumed and self.held_out:
            positions = range(self.columns, self.columns + self.held_out)
            request = self.source.gaussians(False, b"sketch", positions, self._scales(False)[0])
            live = self._seen(request.vectors, self.source.repeat(request), False).images
            self.change = max(self.change, estimate(live - self.probes.images))
            self.probes.images[:] = live

    def _draw(self, forward: int, backward: int) -> None:
        if self.source is None:
            return
        # The adjoint goes first: if there is none, little has been spent.
        wanted = [
            (True, range(self.backward.columns, backward)),
            (False, range(self.forward.columns, forward)),
        ]
        requests = [
            self.source.gaussians(adjoint, b"sketch", positions, self._scales(adjoint)[0])
            for adjoint, positions in wanted
            if positions
        ]
        for request, pair in zip(requests, self.source.multiply(*requests), strict=True):
            self.add(*pair, request.adjoint)

    def add(self, vectors: Array, images: Array, adjoint: bool) -> None:
        """Take in products as the caller's matrix gave them."""
        old, new = self.backward if adjoint else self.forward, self._seen(vectors, images, adjoint)
        joined = Sketch(*map(np.hstack, zip(old, new, strict=True)))
        if adjoint:
            self.backward = joined
        else:
            self.forward, self.lengths = joined, np.append(self.lengths, norm(new.images, axis=0))

    def multiply(self, stream: bytes, names: Array, vectors: Array, adjoint: bool = False) -> Array:
        """The images of chosen vectors, which join no sketch. `names` are for the checkpoint."""
        assert self.source is not None
        X = np.empty(vectors.shape, self.result_dtype)
        X[self.order] = vectors
        if (scales := self._scales(adjoint)[0]) is not None:
            X *= scales[:, None]
            stream += scales.tobytes()
        (pair,) = self.source.multiply(Request(adjoint, stream, names.tolist(), X))
        return self._seen(*pair, adjoint).images

    def _scales(self, adjoint: bool) -> tuple[Array, Array] | tuple[None, None]:
        """Those of the vectors and of their images."""
        if self.scales is None:
            return None, None
        rows, columns = self.scales
        return (rows, columns) if adjoint else (columns, rows)

    def _seen(self, vectors: Array, images: Array, adjoint: bool) -> Sketch:
        X, Y = (x.astype(self.dtype, copy=False) for x in (vectors, images))
        inner, outer = self._scales(adjoint)
        if inner is not None and outer is not None:
            X, Y = X / inner[:, None], Y * outer[:, None]
        # An even power of two divides exactly, and so does its root.
        self.scale = self.scale or 4.0 ** int(np.frexp(estimate(Y))[1] // 2)
        return Sketch(X[self.order], Y[self.order] / self.scale)

    def equilibrate(self, rounds: int) -> None:
        """Estimate scales for the rows and columns, before anything else."""
        self.require_memory(balance.COLUMNS)
        self.scales = balance.balance(self._scaled_images, self.tree.n, rounds)

    def _scaled_images(self, step: int, rows: Array, columns: Array) -> tuple[Array, Array]:
        assert self.source is not None
        requests = [
            self.source.gaussians(adjoint, b"scales %d" % step, range(balance.COLUMNS), scales)
            for adjoint, scales in [(False, columns), (True, rows)][: self.sides]
        ]
        pairs = self.source.multiply(*requests)
        return rows[:, None] * pairs[0][1], columns[:, None] * pairs[-1][1]
