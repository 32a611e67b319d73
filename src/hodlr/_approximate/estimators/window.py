"""The window estimator: remove a few unknowns at a time, each from the middle of its neighbours.

A tree cuts through the strongest couplings. Seen from the middle of a window the far field is
smooth, so the other members interpolate it, and the core is left with a near field alone.
Cancelling a near field by regression is Levitt and Martinsson's idea (arXiv:2205.02990).
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._core.blocks import adj, norm
from ..._core.checks import Array
from ..._core.tree import Tree
from ..._matrix.expansion import Expansion
from . import interpolation, neighbours
from .base import Sketch
from .conversion import to_hodlr

LEAST_COLUMNS = 12
NARROWEST = 0.33  # share of the columns in a window's width; the widest is just under a half
CORE = 0.1  # share of a window that a step removes
COARSE = 8  # unknowns for each column, below which the source of neighbours stays
NEGLIGIBLE = 0.01  # of the error aimed at
ROOT = 0.6  # share of the columns in the unknowns that are left to a plain regression
SAMPLE = 12  # windows on which neighbours and widths are chosen
HELD_OUT = 2  # columns on which neighbours are compared, since rows that look alike predict alike
SLAB_ENTRIES = 2**19  # stacks of this size stay in cache


@dataclass(frozen=True)
class Step:
    """Side 0 is of the rows and side -1 of the columns. Members are listed core first."""

    members: Array  # (windows, width)
    weights: Array  # (sides, windows, core, width - core): t, which cancels the core's far field
    near: Array  # (sides, windows, core, width); each side has half of the core's own block

    @property
    def core(self) -> int:
        return self.near.shape[2]


@dataclass(frozen=True)
class Windows:
    """The steps from fine to coarse, and the dense matrix of the unknowns that they leave."""

    steps: list[Step]
    remaining: Array
    root: Array
    hermitian: bool
    seed: int
    round_off: float  # in its products
    method: ClassVar[str] = "window"

    def product(self, X: Array, adjoint: bool = False) -> Array:
        rows, columns, root = (-1, 0, adj(self.root)) if adjoint else (0, -1, self.root)
        x, removed = X.astype(np.result_type(X, root), order="C"), []
        for step in self.steps:
            local = x.take(step.members, axis=0)  # (windows, width, columns)
            local[:, step.core :] -= adj(step.weights[columns]) @ local[:, : step.core]
            x[step.members] = local
            removed.append((local[:, : step.core].copy(), step.near[rows] @ local))
        y = np.zeros_like(x)
        y[self.remaining] = root @ x[self.remaining]
        for step in reversed(self.steps):
            core, near_field = removed.pop()
            local = y.take(step.members, axis=0)
            local += adj(step.near[columns]) @ core
            local[:, : step.core] += near_field - step.weights[rows] @ local[:, step.core :]
            y[step.members] = local
        return y

    def expansion(self, tree: Tree, accuracy: float, rank: int | None) -> Expansion:
        rng, accuracy = np.random.default_rng(self.seed), max(accuracy, self.round_off)
        return to_hodlr(self.product, tree, self.root.dtype, self.hermitian, accuracy, rank, rng)


class _Elimination:
    """The sketches of the matrix on the unknowns that are still `active`."""

    def __init__(self, sketches: list[Sketch], aim: float, rng: np.random.Generator) -> None:
        (n, self.m), self.rng = sketches[0].vectors.shape, rng
        self.rows = np.empty((len(sketches), n, 2, self.m), sketches[0].images.dtype)
        for rows, sketch in zip(self.rows, sketches, strict=True):
            rows[:, 0], rows[:, 1] = sketch.part(0, self.m)
        self.floor = np.finfo(float).eps * (float(norm(sketches[0].images)) or 1) / math.sqrt(n)
        self.active, self.steps = np.ones(n, bool), list[Step]()
        self.squared_error, self.negligible = 0.0, (NEGLIGIBLE * aim) ** 2 / n

    def _stack(self, members: Array) -> Array:
        return self.rows.take(members, axis=1).reshape(len(self.rows), len(members), -1, self.m)

    def _sample(self, points: Array, centres: Array, width: int) -> Array:
        unknowns = np.flatnonzero(self.active)
        return self._stack(unknowns[neighbours.nearest(points[unknowns], centres, width)[0]])

    def _centres(self) -> Array:
        count = int(self.active.sum())
        return self.rng.choice(count, min(SAMPLE, count), replace=False)

    def better(self, given: Array, by_rows: Array) -> Array:
        """The rows if they halve the error. Not in a tie: they fail where rows hardly overlap."""
        centres, width = self._centres(), round(NARROWEST * self.m)
        errors = [
            interpolation.held_out_error(self._sample(points, centres, width), self.floor, HELD_OUT)
            for points in (given, by_rows)
        ]
        return by_rows if errors[1] < errors[0] / 2 else given

    def best_width(self, points: Array) -> int:
        stack = self._sample(points, self._centres(), (self.m - 2) // 2)
        return interpolation.best_width(stack, self.floor, round(NARROWEST * self.m))

    def remove(self, members: Array, core: int) -> None:
        """Remove at least `core` members of each of these disjoint windows."""
        stack = self._stack(members)
        # A row of the vectors is as long as the basis function that spreads its unknown's error,
        # so this turns a squared residual into about the squared error that it adds to the matrix.
        lengths = np.vecdot(stack[::-1, :, 0], stack[::-1, :, 0]).real  # (sides, windows)
        spread = lengths / (self.m - 2 * members.shape[1] + core) ** 2
        negligible = self.negligible / spread.sum(axis=0)
        order, T, N, residuals = interpolation.interpolate(stack, self.floor, core, negligible)
        members, core = np.take_along_axis(members, order, 1), T.shape[2]
        self.squared_error += float((spread[..., None] * residuals).sum())

        own_block = N @ adj(T[::-1])
        N[..., :core] = (own_block + adj(own_block[::-1])) / 4
        # What one side has found is a change of variables and a known term for the other.
        changes = np.stack([T, N], axis=-1)[::-1, ..., core:, :].reshape(*T.shape[:3], -1)
        update = adj(changes) @ self.rows[:, members[:, :core], 0]
        rest = self.rows.take(members[:, core:], axis=1)
        self.rows[:, members[:, core:]] = rest - update.reshape(rest.shape)
        self.active[members[:, :core]] = False
        self.steps.append(Step(members, T[..., core:].copy(), N))

    def root(self) -> Array:
        rows = self.rows[:, self.active]
        roots = rows[:, :, 1] @ np.linalg.pinv(rows[:, :, 0])
        return (roots[0] + adj(roots[-1])) / 2


def window(
    sketches: list[Sketch], aim: float, limit: float, points: Array | None, seed: int
) -> Windows | None:
    """Neighbours come from `points`, or else the index, or from the rows of the sketch.

    Steps are longer while their errors are negligible beside `aim`. It gives up if the first of
    them, which are the dearest and the most accurate, foretell an error above `limit`.
    """
    rng, (n, m) = np.random.default_rng(seed), sketches[0].vectors.shape
    points = np.arange(n)[:, None] if points is None else points
    by_rows = neighbours.row_points(sketches[0].images[:, :-HELD_OUT])
    given, by_rows = (neighbours.separated(x, rng) for x in (points, by_rows))
    elimination = _Elimination(sketches, aim, rng)
    next_source = next_width = float(n)
    while (count := len(unknowns := np.flatnonzero(elimination.active))) > ROOT * m:
        if n / 2 < count < n and elimination.squared_error * n / (n - count) > limit**2:
            return None
        # Each scale may favour other neighbours and another width.
        if count <= next_source:
            points = elimination.better(given, by_rows)
            next_source = count / 3 if count > COARSE * m else 0
        if count <= next_width:
            width, next_width = elimination.best_width(points), 0.75 * count

        core = max(2, round(CORE * width))
        windows = unknowns[neighbours.disjoint_windows(points[unknowns], width, rng)]
        slab = math.ceil(SLAB_ENTRIES / (2 * len(sketches) * width * m))
        for start in range(0, len(windows), slab):
            elimination.remove(windows[start : start + slab], core)
    hermitian, round_off = len(sketches) == 1, elimination.floor * math.sqrt(n)
    return Windows(elimination.steps, unknowns, elimination.root(), hermitian, seed, round_off)
