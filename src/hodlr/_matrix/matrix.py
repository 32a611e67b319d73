"""The HODLR matrix."""

import cmath
import math
import os
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import LinAlgWarning

from .._core.balance import COLUMNS, balance
from .._core.blocks import adj, by_node, diagonals, norm
from .._core.checks import Array, count, finite_array, require_memory, tolerance
from .._core.estimate import estimate
from .._core.factors import Factors
from .._core.gaussian import gaussian
from .._core.tree import Tree
from .._core.warning import warn
from . import archive, derived, storage
from .coarsen import coarsened, refines
from .expansion import Expansion
from .linear import OnTree, is_number
from .probes import Probes, Sides, applied, of_sum
from .report import Report, Scales, summary
from .solvers.inverse import Inverse
from .solvers.solver import Solver
from .solvers.symmetric import SymmetricFactor
from .solvers.trust import Trust

if TYPE_CHECKING:
    from ..extension import WindowMatrix

ASYMMETRY = 1000  # units of round-off, by which a matrix to be factored may miss its adjoint


class HODLR(OnTree):
    """A hierarchical off-diagonal low-rank matrix, as a SciPy `LinearOperator`.

    Build one with `approximate`, `from_products`, `nystrom_peel`, `rsvd_peel`, `best_approximation`
    or `load`; the constructor is private. It never changes, and works in the caller's ordering.
    Its multiples, and sums of two whose trees differ at most in leaf size, are HODLR too.

    Attributes
    ----------
    report : Report
        How it was built.
    tree : Tree
        The partition of the indices.
    leaves : ndarray, shape (leaves, rows, rows)
        The dense diagonal blocks, in the tree's padded layout. Read-only.
    hermitian : bool
        Whether it was built to be exactly Hermitian.
    """

    def __init__(
        self,
        tree: Tree,
        factors: Factors,
        leaves: Array,
        report: Report,
        hermitian: bool = False,
        scales: Scales | None = None,
        probes: Sides = (None, None),
    ) -> None:
        super().__init__(tree, leaves.dtype)
        self.report, self.hermitian = report, hermitian
        self._scales, self._probes = scales, (probes[0], probes[not hermitian])
        self._factors, self.leaves = factors, np.ascontiguousarray(leaves)
        # A write would make the cached factorization stale.
        for array in (factors.left, factors.right, self.leaves):
            array.flags.writeable = False

    @property
    def ranks(self) -> tuple[int, ...]:
        """The rank at which the blocks of levels 1, 2, ... are stored."""
        return self._factors.ranks

    @property
    def rank(self) -> int:
        """The largest of `ranks`; 0 if the matrix is a single leaf."""
        return max(self.ranks, default=0)

    @property
    def nbytes(self) -> int:
        """Bytes in the factors and leaves."""
        return self._factors.left.nbytes + self._factors.right.nbytes + self.leaves.nbytes

    def factors(self, level: int) -> tuple[Array, Array]:
        """Read-only U and V of shape ``(2**level, rows, rank)``, in the tree's padded layout.

        The block in node j's rows and its sibling's columns is ``U[j] @ V[j ^ 1].conj().T``.
        """
        if count("level", level) > self.tree.levels:
            raise ValueError(f"level must be at most {self.tree.levels}, got {level}")
        return self._factors.level(level)

    def _times(self, x: Array) -> Array:
        return self._factors.product(self.leaves, x)

    def _adjoint(self) -> "HODLR":
        return self if self.hermitian else self._mirror

    @cached_property
    def _mirror(self) -> "HODLR":
        return self._flipped(self._factors.adjoint(), adj(self.leaves), *self._probes)

    def _transpose(self) -> "HODLR":
        if self.dtype.kind != "c":
            return self._adjoint()
        factors = Factors(self._factors.right.conj(), self._factors.left.conj(), self.ranks)
        return self._flipped(factors, self.leaves.mT, *(x and x.conj() for x in self._probes))

    def _flipped(self, factors: Factors, leaves: Array, *probes: Probes | None) -> "HODLR":
        scales, sides = self._scales and (self._scales[1], self._scales[0]), (probes[1], probes[0])
        return HODLR(self.tree, factors, leaves, self.report, self.hermitian, scales, sides)

    def _scaled(self, c: complex) -> "HODLR":
        mantissa, exponent = math.frexp(abs(c))
        power_of_two = mantissa == 0.5 and not c.imag
        root = 2.0 ** (exponent // 2) if power_of_two else abs(c) ** 0.5
        left, right = self._factors.left * (c / (root or 1)), self._factors.right * root
        factors = Factors(left, right, self.ranks).astype(np.result_type(self.dtype, c))
        leaves, report = self.leaves * c, derived.multiple(self.report, float(abs(c)))
        with np.errstate(all="ignore"):  # underflow is rounding too
            exact = power_of_two and np.array_equal(leaves / c, self.leaves)
        if not exact:
            report = derived.rounded(report, self.tree, self._scales, leaves, factors)
        hermitian = self.hermitian and not c.imag
        return self._become(HODLR(self.tree, factors, leaves, report, hermitian, self._scales), c)

    def _become(self, new: "HODLR", c: complex = 1, d: Any = 0) -> "HODLR":
        """Hand the probes on to `new`, which approximates ``c A + diag(d)``."""
        sides = list(self._probes)
        for side, probes in enumerate(sides[: 2 - new.hermitian]):
            if probes:
                V = self._weights[not side][:, None] * probes.G
                times, plus = (np.conj(c), np.conj(d)) if side else (c, d)
                images = times * (probes.residuals + self._apply(V, side)) + (plus * V.T).T
                sides[side] = probes.changed(images - new._apply(V, side))
        new._probes = sides[0], sides[not new.hermitian]
        return new

    def _apply(self, X: Array, adjoint: int) -> Array:
        return applied(self.tree, self._factors, self.leaves, X, adjoint)

    def dot(self, x: Any) -> Any:
        return self._scaled(_number(x)) if is_number(x) else super().dot(x)

    def __rmul__(self, x: Any) -> Any:
        return self._scaled(_number(x)) if is_number(x) else super().__rmul__(x)

    def __truediv__(self, x: Any) -> Any:
        return self._scaled(1 / _number(x)) if is_number(x) else super().__truediv__(x)

    def __neg__(self) -> "HODLR":
        return self._scaled(-1)

    def __add__(self, x: Any) -> Any:
        if isinstance(x, HODLR):
            coarse, fine = sorted([self, x], key=lambda H: H.tree.levels)
            if refines(fine.tree, coarse.tree):
                return coarse._plus(fine)
        return super().__add__(x)

    def _plus(self, fine: "HODLR") -> "HODLR":
        factors, leaves = coarsened(
            fine.tree, self.tree, fine._factors, fine.leaves, fine.hermitian
        )
        factors, leaves = self._factors.beside(factors), self.leaves + leaves
        report, scales = derived.total(self.report, fine.report), self._scales or fine._scales
        total = HODLR(self.tree, factors, leaves, report, self.hermitian and fine.hermitian, scales)
        sides: list[Probes | None] = []
        for side in (0, 1):
            terms = [(x, H._weights[not side]) for H in (self, fine) if (x := H._side(side))]
            sides.append(of_sum(terms, total._weights[not side]) if terms else None)
        total._probes = sides[0], sides[1]
        return total

    def diagonal(self) -> Array:
        """The diagonal, as a new array."""
        return self.tree.unpad(diagonals(self.leaves).flatten())

    def trace(self) -> Any:
        """The sum of the diagonal."""
        return self.diagonal().sum()

    def truncate(
        self, rank: int | None = None, *, rtol: float | None = None, leaf_size: int | None = None
    ) -> "HODLR":
        """The closest matrix of lower rank, in the norm that H was built in. It takes no products.

        Parameters
        ----------
        rank : int, optional
            The most that any level's rank may be.
        rtol : float, optional
            Give the levels the ranks of least sum that change H by at most ``rtol ||H||``.
            If `rank` is too low for that, `rank` decides.
        leaf_size : int, optional
            The largest size of a leaf. Leaves are split or joined to suit; by default they stay.

        Examples
        --------
        >>> import numpy as np, hodlr
        >>> H = hodlr.rsvd_peel(np.tri(64), 5, s_right=5, leaf_size=16, rng=0)
        >>> H.truncate(rtol=1e-10, leaf_size=4).ranks
        (1, 1, 1, 1)
        """
        if rank is None and rtol is None and leaf_size is None:
            raise TypeError("give rank, rtol or leaf_size")
        rank = None if rank is None else count("rank", rank)
        rtol = None if rtol is None else tolerance("rtol", rtol, 0, 1)
        tree = self.tree if leaf_size is None else Tree(self.tree.n, leaf_size, self.tree.order)
        dtype = np.result_type(self.dtype, float)
        entries = 4 * self._factors.left.size + 5 * tree.size * max(
            t.width(t.levels) for t in (tree, self.tree)
        )
        require_memory("the truncation", entries, dtype)
        factors, leaves = self._factors.astype(dtype, copy=True), self.leaves.astype(dtype)
        factors.scale(leaves, *map(self.tree.pad, self._weights))
        expansion = Expansion.of(tree, self.tree, factors, leaves, self.hermitian)
        ranks = expansion.ranks(rank, None if rtol is None else rtol * expansion.norm())
        ranks[: self.tree.levels] = map(min, ranks, self.ranks)
        factors, leaves = expansion.truncated(ranks, dtype)
        factors.scale(leaves, *(tree.pad(1 / x) for x in self._weights))
        factors, leaves = factors.astype(self.dtype), leaves.astype(self.dtype)
        report = derived.truncated(self.report, expansion.loss(ranks))
        return self._become(HODLR(tree, factors, leaves, report, self.hermitian, self._scales))

    def toarray(self) -> Array:
        """The dense matrix. Raises `MemoryError`, before allocating, if it cannot fit."""
        tree = self.tree
        require_memory(f"a dense matrix of order {tree.n}", 2 * tree.size**2, self.dtype)
        dense = np.empty((tree.size, tree.size), self.dtype)

        def diagonal_blocks(level: int) -> Array:
            nodes, rows = 2**level, tree.size >> level
            return np.einsum("pipj->pij", dense.reshape(nodes, rows, nodes, rows))

        diagonal_blocks(tree.levels)[:] = self.leaves
        for level in range(1, tree.levels + 1):
            U, V = self._factors.level(level)
            parents, half = diagonal_blocks(level - 1), tree.size >> level
            upper, lower = parents[:, :half, half:], parents[:, half:, :half]
            np.matmul(U[::2], adj(V[1::2]), out=upper)
            if self.hermitian:
                lower[:] = adj(upper)
            else:
                np.matmul(U[1::2], adj(V[::2]), out=lower)
        return tree.unpad(tree.unpad(dense.T).T)

    def add_diagonal(self, d: ArrayLike) -> "HODLR":
        """``H + diag(d)`` for a scalar or a vector, as a new matrix. It takes no products."""
        shift = finite_array("d", d)
        if shift.shape not in ((), (self.tree.n,)):
            raise ValueError(
                f"d must be a scalar or have shape ({self.tree.n},), got {shift.shape}"
            )
        dtype = np.result_type(self.dtype, shift.item() if shift.ndim == 0 else shift)
        leaves = self.leaves.astype(dtype)
        padded = self.tree.pad(np.broadcast_to(shift, (self.tree.n,))[:, None])
        diagonals(leaves)[:] += by_node(padded, len(leaves))[:, :, 0]
        report = replace(self.report, estimated_norm=None)
        report = derived.rounded(report, self.tree, self._scales, leaves)
        hermitian = self.hermitian and not np.iscomplex(shift).any()
        factors = self._factors.astype(dtype)
        result = HODLR(self.tree, factors, leaves, report, hermitian, self._scales, self._probes)
        rounds = leaves.real.dtype == np.float32  # by more than the probes' own round-off
        return self._become(result, d=shift) if rounds else result

    @cached_property
    def _balance(self) -> Scales | None:
        """If H was equilibrated, scales that balance it as it is now."""

        def images(seed: int, rows: Array, columns: Array) -> tuple[Array, Array]:
            G, r, c = gaussian((len(rows), COLUMNS), rng=seed), rows[:, None], columns[:, None]
            return r * self._apply(c * G, False), c * self._apply(r * G, True)

        return balance(images, self.tree.n) if self.report.norm == "equilibrated" else None

    @property
    def _weights(self) -> Scales:
        """The scales of the norm that H was built in. Older files lack them, but not the norm."""
        return self._scales or self._balance or (np.ones(self.tree.n), np.ones(self.tree.n))

    def _side(self, side: int) -> Probes | None:
        """The probes of A (0) or of its adjoint (1); or else noise, if the error is known."""
        if probes := self._probes[side]:
            return probes
        (r, c), report, other = self._weights, self.report, self._probes[not side]
        error = report.estimated_error
        if other:
            error = estimate((r if side else c)[:, None] * other.residuals)
        elif error and report.estimated_norm and self._balance:  # perhaps in other scales
            G = c[:, None] * gaussian((len(c), COLUMNS), rng=0)
            error *= estimate(r[:, None] * (self @ G)) / report.estimated_norm
        return None if error is None else Probes.noise(error, c if side else r)

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self.tree, self._factors, self.leaves, self._balance)

    @cached_property
    def _trust(self) -> Trust | None:
        probes, adjoint = self._side(0), self._side(1)
        if not (probes and adjoint):
            return None
        trust = Trust(self.tree, self._solver, probes, adjoint, self._weights)
        if adjoint.fresh > probes.fresh:
            # Vectors that H was fitted to can hide a direction. The adjoint is as near to singular.
            mirror = self._flipped(self._factors.adjoint(), adj(self.leaves), *self._probes)._trust
            trust.least_singular_value = cast(Trust, mirror).least_singular_value
        return trust

    def solve(self, b: ArrayLike, *, check: bool = True) -> Array:
        """Solve ``H x = b``, for a dense or sparse `b` of shape ``(n,)`` or ``(n, columns)``.

        The first call factors H, and later calls reuse the factors. Every solution's backward
        error is checked. Raises `numpy.linalg.LinAlgError` if H is singular to working precision,
        and warns with `scipy.linalg.LinAlgWarning` if it nearly is.

        It also raises if H is so far from A that x may be meaningless as a solution of ``A x = b``.
        With ``check=False`` it answers for H itself, whatever A is.
        """
        rhs = self._right_hand_side(b)
        dtype = np.result_type(self.dtype, rhs)
        if not rhs.size:
            return np.zeros(rhs.shape, dtype)
        x = self.tree.unpad(self._solver.solve(self.tree.pad(rhs.reshape(len(rhs), -1)), dtype))
        if check and self._trust:
            self._trust.check_solutions(x)
        warn(LinAlgWarning, self._solver.complaint())
        return x.reshape(rhs.shape)

    def slogdet(self, *, check: bool = True) -> tuple[Any, float]:
        """The sign and the log of the absolute determinant; ``(0, -inf)`` if H is singular.

        Raises `numpy.linalg.LinAlgError` if they may be far from those of A. With ``check=False``
        it answers for H itself, whatever A is.
        """
        if check and self._trust:
            self._trust.check_determinant()
        return self._solver.slogdet()

    def inverse(self) -> Inverse:
        """The inverse as a `LinearOperator`, such as SciPy's `cg` and `gmres` take for `M`.

        It also has ``diagonal()``, and a `report` that bounds the error of every solve with H.
        Its products are not checked against A, since a preconditioner may be crude.
        """
        return Inverse(self)

    def symmetric_factor(self) -> SymmetricFactor:
        """A `LinearOperator` W with ``W W^H = H``. Both W and ``W.H`` have `solve`.

        ``W @ z`` turns white noise into a sample of covariance H, and ``W.solve(y)`` whitens.
        Raises `numpy.linalg.LinAlgError` unless H is Hermitian and positive definite.
        """
        if not self.hermitian:
            G = gaussian((self.tree.n, 4), rng=0)
            if norm(self @ G - self.H @ G) > ASYMMETRY * np.finfo(self.dtype).eps * norm(self @ G):
                raise np.linalg.LinAlgError(
                    "H is not Hermitian, and so not positive definite: build it with "
                    "hermitian=True, or factor (H + H.H) / 2"
                )
        return SymmetricFactor(self.tree, self._factors, self.leaves)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a versioned ``.npz`` file to exactly `path`, atomically. `load` reads it."""
        archive.write(path, self._fields())

    def _fields(self) -> archive.Fields:
        matrix = self.tree, self._factors, self.leaves
        return storage.encode(*matrix, self.report, self.hermitian, self._scales, self._probes)

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle holds the versioned format too, so it outlives changes to the classes.
        return _unpickle, (archive.to_pickle(self._fields()),)

    def plot(self, ax: Any = None) -> Any:
        """Draw the blocks with their numerical ranks, and return the axes. Needs matplotlib."""
        from . import picture

        return picture.draw(self.tree, self._factors, ax)

    def __repr__(self) -> str:
        n = self.tree.n
        return (
            f"<{n}x{n} HODLR of {self.dtype}{', Hermitian' * self.hermitian}: rank {self.rank}, "
            f"{self.tree.levels} levels, {self.nbytes / 1e6:.3g} MB; "
            f"{summary(self.report, '||A - H||')}>"
        )


def _number(x: Any) -> complex:
    """As one of Python's, so that single precision stays."""
    c = complex(x) if np.iscomplexobj(x) else float(x)
    if not cmath.isfinite(c):
        raise ValueError(f"a HODLR matrix can only be scaled by a finite number, got {x}")
    return c


def _decoded(fields: archive.Fields, name: str) -> "HODLR | WindowMatrix":
    if str(fields.get("format")) != storage.WINDOW_FORMAT:
        return HODLR(*archive.decoded(fields, name, storage))
    from ..extension.matrices import window_file, window_matrix

    return window_matrix.WindowMatrix(*archive.decoded(fields, name, window_file))


def _unpickle(fields: dict[str, Any]) -> "HODLR | WindowMatrix":
    return _decoded(archive.from_pickle(fields), "the pickle")


_unpickle.__module__ = "hodlr._matrix"  # the name that pickles hold, in every release


def load(path: str | os.PathLike[str]) -> "HODLR | WindowMatrix":
    """Read a matrix written by `HODLR.save` or `WindowMatrix.save`. No pickle is involved.

    Raises `ValueError` if the file is damaged, of another kind, or from a newer release.
    """
    with open(path, "rb") as file:
        return _decoded(archive.read(file, str(path)), str(path))
