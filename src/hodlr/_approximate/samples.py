"""The products that `approximate` has paid for."""

from collections.abc import Callable

import numpy as np
import scipy.linalg

from .._core.blocks import adj, norm
from .._core.checks import Array, require_memory
from .._core.estimate import estimate
from .._core.operator import Operator, chunks
from .._core.tree import Tree
from ..sketches import gaussian
from .fit import Sketch
from .progress import Progress

FIT_COPIES = 12  # arrays the size of one sketch that a sweep has alive at once


class Samples:
    """Held-out probes and two sketches that can grow, in the padded layout.

    Images are in double precision and divided by `scale`, so that their squares stay in range.
    `asymmetry` is the relative size of ``A - A^H`` to tolerate, or None if A is not Hermitian.
    """

    def __init__(
        self,
        operator: Operator,
        tree: Tree,
        asymmetry: float | None,
        rng: np.random.Generator,
        budget: int | None = None,
        listener: Callable[[Progress], object] = lambda state: None,
    ) -> None:
        self.operator, self.tree, self.rng = operator, tree, rng
        self.asymmetry, self.hermitian = asymmetry, asymmetry is not None
        self.sides = 2 - self.hermitian
        self.dtype = np.result_type(operator.dtype, float)
        self.scale, self.sweeps = 1.0, 0
        self.error: float | None = None  # for progress reports
        nothing = np.zeros((tree.size, 0), self.dtype)
        self.probes = self.forward = self.backward = (nothing, nothing)
        self.announce = lambda: listener(
            Progress(operator.products, budget, self.sweeps, self.error)
        )
        operator.after_product = self.announce

    @property
    def columns(self) -> int:
        return self.forward[0].shape[1]

    def _draw(self, columns: int, adjoint: bool) -> Sketch:
        G = gaussian((self.tree.n, columns), dtype=self.operator.dtype, rng=self.rng)
        images = self.operator.apply(G, adjoint).astype(self.dtype, copy=False) / self.scale
        return self.tree.pad(G.astype(self.dtype, copy=False)), self.tree.pad(images)

    def probe(self, columns: int) -> None:
        """Draw the held-out probes, before anything else."""
        G, images = self._draw(columns, adjoint=False)
        self.scale = 2.0 ** int(np.frexp(estimate(images))[1])
        self.probes = G, images / self.scale
        if self.hermitian:
            # Off its diagonal, G^H (A - A^H) G has entries whose variance is ||A - A^H||_F^2.
            inner = adj(G) @ self.probes[1]
            self.check_hermitian(norm(inner - adj(inner)) / columns, estimate(self.probes[1]))

    def check_hermitian(self, difference: float | Array, size: float | Array) -> None:
        if self.asymmetry is not None and difference > self.asymmetry * size:
            raise ValueError(
                f"hermitian=True, but A is not Hermitian: ||A - A^H|| / ||A|| is about "
                f"{difference / size:.1e}, and at most {self.asymmetry:.0e} is tolerated"
            )

    def require_memory(self, columns: int) -> None:
        entries = FIT_COPIES * self.tree.size * columns
        require_memory(f"a fit to sketches of {columns} columns", entries, self.dtype)

    def grow(self, columns: int) -> None:
        """Extend both sketches to this many columns."""
        more = columns - self.columns
        # The adjoint goes first: if there is none, little has been spent.
        if not self.hermitian:
            self.backward = _joined(self.backward, self._draw(more, adjoint=True))
        self.forward = _joined(self.forward, self._draw(more, adjoint=False))

    def sketches(self, dtype: np.dtype) -> tuple[Sketch, Sketch]:
        def cast(sketch: Sketch) -> Sketch:
            return sketch[0].astype(dtype, copy=False), sketch[1].astype(dtype, copy=False)

        forward = cast(self.forward)
        return forward, forward if self.hermitian else cast(self.backward)

    def misses(self, product: Callable[[Array], Array]) -> Array:
        """What a candidate for ``A / scale`` gets wrong on the probes."""
        return self.probes[1] - product(self.probes[0])

    def unread(self) -> int:
        """The products that `dense` still needs."""
        return self.tree.n - self.operator.matvecs

    def dense(self) -> Array:
        """All of ``A / scale``, from the products so far and just enough unit vectors."""
        n = self.tree.n
        G, images = (self.tree.unpad(x) for x in _joined(self.probes, self.forward))
        pivots = scipy.linalg.qr(adj(G), mode="r", pivoting=True)[1] if G.size else np.arange(n)
        inferred, read = np.split(pivots, [G.shape[1]])
        A = np.zeros((n, n), self.dtype)
        for part in chunks(n, len(read)):
            units = (np.arange(n)[:, None] == read[part]).astype(self.operator.dtype)
            A[:, read[part]] = self.operator.apply_once(units, adjoint=False)
        A /= self.scale
        A[:, inferred] = np.linalg.solve(G[inferred].T, (images - A @ G).T).T
        return A


def _joined(first: Sketch, second: Sketch) -> Sketch:
    return np.hstack([first[0], second[0]]), np.hstack([first[1], second[1]])
