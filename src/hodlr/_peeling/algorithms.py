"""The paper's two peeling algorithms: one loop, and two ways to get a block's coefficients."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._core.blocks import adj, norm, orth, regress, siblings, truncated
from .._core.checks import Array, Seed, count, require_memory
from .._core.operator import Operator
from .._core.tree import Tree, identities
from .._matrix.matrix import HODLR
from .._matrix.probes import of_products
from .._matrix.report import Report
from ..bounds import SketchSizes, preset_sizes
from ..sketches import BlockSketch
from .residual import Residual

Leaves = tuple[Array, float | None]  # with an estimate of the whole error, if there is one


def _peel(
    A: Operator,
    tree: Tree,
    rank: int,
    s_right: int,
    t_right: int,
    left: "_Regression | _Projection",
    rng: np.random.Generator,
) -> HODLR:
    """Arrays are stacks: entry j belongs to the block in node j's rows, its sibling's columns."""
    L = tree.levels
    ranks = [min(rank, tree.width(level)) for level in range(1, L + 1)]
    require_memory(
        f"peeling at n = {tree.n} with these ranks and sketch sizes",
        tree.size * (2 * sum(ranks) + tree.width(L) + 2 * s_right + 3 * left.s),
        A.dtype,
    )
    residual = Residual(A, tree, ranks)
    for level in range(1, L + 1):
        Omega = residual.draw(level, s_right, t_right, rng)
        Q = left.basis(residual, Omega, level)  # orth(Y): (nodes, rows, s_right)
        X = left.coefficients(residual, Q, level, rng)  # (nodes, s_right, rows)
        residual.peel(*truncated(Q, adj(X), rank))
    leaves, error = left.leaves(residual, L, rng)
    report = Report(left.method, A.matvecs, A.rmatvecs, estimated_error=error, converged=None)
    probes = of_products(tree, residual.factors, leaves, residual.dense, error or 0)
    return HODLR(tree, residual.factors, leaves, report, probes=probes)


def range_basis(
    residual: Residual, Omega: BlockSketch, level: int, only: int | None = None
) -> Array:
    """``orth(Y)`` for every block of the level."""
    Y = siblings(residual.sample(Omega, only=only))
    return orth(Y[:, :, : residual.tree.width(level)], residual.tree.mask(level))


@dataclass(frozen=True)
class _Regression:
    """Generalized Nystrom: ``X = pinv(Psi^H Q) Z``, with ``Z = Psi^H A`` and Psi Gaussian."""

    s: int
    t: int
    method = "nystrom_peel"

    def basis(self, residual: Residual, Omega: BlockSketch, level: int) -> Array:
        if Omega.blocks.shape[2] < residual.tree.width(level):
            return range_basis(residual, Omega, level)
        residual.spend(Omega)  # Q is square, and Q X is the same for every square Q
        return identities(residual.tree, level, Omega.blocks.dtype)

    def coefficients(
        self, residual: Residual, Q: Array, level: int, rng: np.random.Generator
    ) -> Array:
        Psi = residual.draw(level, self.s, self.t, rng)
        identity = Q.shape[1] == Q.shape[2] and residual.tree.size == residual.tree.n
        G = Psi.blocks if identity else adj(Q) @ Psi.blocks
        return adj(regress(G, residual.sample(Psi, adjoint=True)))

    def leaves(self, residual: Residual, level: int, rng: np.random.Generator) -> Leaves:
        Psi = replace(residual.draw(level, self.s, self.t, rng), perforated=False)
        X = regress(Psi.blocks, Z := residual.sample(Psi, adjoint=True))
        return adj(X), self._error(Z - X @ Psi.blocks, residual.tree.sizes(level))

    def _error(self, misfit: Array, widths: Array) -> float | None:
        """An estimate of ``||A - H||``, which is not in the paper; None without spare columns.

        The only noise in a leaf's regression is ``1 / t`` of the squared error of the blocks in its
        columns. The regression hands on ``width / (s - width - 1)`` of that noise to the leaf.
        """
        if (spare := self.s - widths).min() < 2:
            return None
        misfits = norm(misfit.reshape(len(misfit), -1), axis=1)
        return float(norm(misfits * np.sqrt((self.t + widths / (spare - 1)) / spare)))


@dataclass(frozen=True)
class _Projection:
    """Randomized SVD: ``X = Q^H A``, from a sketch whose blocks are the bases Q."""

    s: int
    t: int
    signs: bool
    method = "rsvd_peel"
    basis = staticmethod(range_basis)

    def coefficients(
        self, residual: Residual, Q: Array, level: int, rng: np.random.Generator
    ) -> Array:
        return self._project(residual, Q, rng, perforated=True)

    def leaves(self, residual: Residual, level: int, rng: np.random.Generator) -> Leaves:
        eye = identities(residual.tree, level, residual.operator.dtype)
        return self._project(residual, eye, rng, perforated=False), None

    def _project(
        self, residual: Residual, Q: Array, rng: np.random.Generator, perforated: bool
    ) -> Array:
        buckets = rng.integers(self.t, size=len(Q))
        signs = rng.choice(np.array([-1, 1], np.int8), (len(Q), 1, 1)) if self.signs else np.int8(1)
        Psi = BlockSketch(Q * signs, buckets, self.t, perforated)
        # A padded block's basis can end in a zero column, whose row of X holds others' noise.
        return adj(residual.sample(Psi, adjoint=True) * (signs * Q.any(axis=1, keepdims=True)))


def _sizes(
    family: str, rank: int, beta: float | None, perforate: bool, **given: int | None
) -> SketchSizes:
    """The sizes that were given, or those for which `beta` stands in this family of methods."""
    if beta is not None:
        defaults = {"t_right": 1, "t_left": 1}
        if twice := [name for name, size in given.items() if size != defaults.get(name)]:
            raise ValueError(f"beta sets every sketch size, so give beta or {twice[0]}, not both")
        return preset_sizes(family + ("2" if perforate else "1"), rank, beta)
    if perforate:
        raise ValueError("perforate=True needs beta; without it, t_right and t_left perforate")
    if missing := [name for name in ("s_right", "s_left") if given.get(name, 0) is None]:
        raise TypeError(f"give beta, such as 0.25, or the sketch size {' and '.join(missing)}")
    s_right = count("s_right", given["s_right"], count("rank", rank), "the rank")
    s_left = count("s_left", given["s_left"], s_right, "s_right") if "s_left" in given else None
    t_right, t_left = (count(name, given[name]) for name in ("t_right", "t_left"))
    return SketchSizes(s_right, t_right, s_left, t_left)


def nystrom_peel(
    A: Any,
    rank: int,
    *,
    s_right: int | None = None,
    s_left: int | None = None,
    t_right: int = 1,
    t_left: int = 1,
    truncate: bool = True,
    leaf_size: int | None = None,
    rng: Seed = None,
    beta: float | None = None,
    perforate: bool = False,
) -> HODLR:
    """Peeling with the generalized Nystrom method: Algorithm 4.1 of the paper.

    Parameters
    ----------
    A : array, sparse array or LinearOperator
        A square matrix. Only products with it and with its adjoint are used.
    rank : int
        The rank of the off-diagonal blocks.
    s_right, s_left : int
        Columns in each block of the sketches of A and of its adjoint;
        ``rank <= s_right <= s_left``.
    t_right, t_left : int
        Buckets in those sketches. With t buckets a block meets 1/t of the earlier levels' error.
    truncate : bool
        If false, blocks keep the rank `s_right`.
    leaf_size : int, optional
        The largest size of a dense diagonal block. The default is `rank`.
    rng : int or numpy.random.Generator, optional
        The source of randomness.
    beta : float, optional
        In place of the four sizes, those of the paper's GN1: ``s_right = rank / beta`` and
        ``s_left = rank / beta^2``. A smaller beta takes more products, and is more accurate.
    perforate : bool
        With `beta`, the paper's GN2, which also has ``t_right = 1 / beta``.

    Notes
    -----
    On each of the L levels, for every block: ``Q = orth(Y)``, ``X = pinv(Psi^H Q) Z``, and the
    block is ``Q [[X]]_rank``. Y and Z are sketches of A minus the levels before. This takes
    ``2 L s_right t_right`` products with A and ``(2 L + 1) s_left t_left`` with its adjoint,
    and none of the queries depends on A. `hodlr.bounds` has the guarantee.

    The report's `estimated_error` comes from the residuals of the last regression, at no further
    product. It needs an `s_left` at least 2 above the size of a leaf.

    Examples
    --------
    >>> import numpy as np, hodlr
    >>> H = hodlr.nystrom_peel(np.tri(64), 1, s_right=2, s_left=6, rng=0)
    >>> np.allclose(H.toarray(), np.tri(64)), H.report.matvecs, H.report.rmatvecs
    (True, 24, 78)
    """
    given = {"s_right": s_right, "t_right": t_right, "s_left": s_left, "t_left": t_left}
    s_right, t_right, s_left, t_left = _sizes("GN", rank, beta, perforate, **given)
    operator = Operator(A)
    tree = Tree(operator.n, rank if leaf_size is None else leaf_size)
    name = "s_left" if beta is None else "s_left = rank / beta^2"
    s_left = count(name, s_left, tree.width(tree.levels), "the size of a leaf")
    kept, left = rank if truncate else s_right, _Regression(s_left, t_left)
    return _peel(operator, tree, kept, s_right, t_right, left, np.random.default_rng(rng))


def rsvd_peel(
    A: Any,
    rank: int,
    *,
    s_right: int | None = None,
    t_right: int = 1,
    t_left: int = 1,
    truncate: bool = True,
    leaf_size: int | None = None,
    rng: Seed = None,
    signs: bool = False,
    beta: float | None = None,
    perforate: bool = False,
) -> HODLR:
    """Peeling with the randomized SVD: Algorithm A.1 of the paper.

    The parameters are those of `nystrom_peel`. Here `beta` gives the paper's RSVD1, and with
    `perforate` its RSVD2, which has ``t_right = t_left = 1 / beta``.

    `signs` is not in the paper. It gives each block of the left sketch a random sign, so that the
    blocks in a bucket cannot add up in phase. The paper's guarantee is false without signs and
    proved with them: see `hodlr.bounds.signed_rsvd_sizes` and `signed_rsvd_error_factor`.

    Notes
    -----
    On each of the L levels, for every block: ``Q = orth(Y)``, ``X = Q^H A``, and the block is
    ``Q [[X]]_rank``. This takes ``2 L s_right t_right`` products with A. With its adjoint it
    takes ``2 t_left min(s_right, block size)`` on each level, and ``t_left`` times the size of
    a leaf for the diagonal. With ``t_left = 1`` the error can double from level to level.

    Examples
    --------
    >>> import numpy as np, hodlr
    >>> H = hodlr.rsvd_peel(np.tri(64), 1, s_right=2, rng=0)
    >>> np.allclose(H.toarray(), np.tri(64)), H.report.matvecs, H.report.rmatvecs
    (True, 24, 23)
    """
    given = {"s_right": s_right, "t_right": t_right, "t_left": t_left}
    s_right, t_right, _, t_left = _sizes("RSVD", rank, beta, perforate, **given)
    operator = Operator(A)
    tree = Tree(operator.n, rank if leaf_size is None else leaf_size)
    kept, left = rank if truncate else s_right, _Projection(s_right, t_left, bool(signs))
    return _peel(operator, tree, kept, s_right, t_right, left, np.random.default_rng(rng))
