"""The algebra of a stack of windows: predict some rows of the sketch from their neighbours.

`rows` has shape (sides, windows, 2, width, m): the members' rows of the vectors Omega, and then of
the images Y. Regressing a row of Y on Omega cancels the near field, and regressing it on the other
rows of Y interpolates the far field. One QR does both.
"""

from typing import Any

import numpy as np
from scipy.linalg import get_lapack_funcs

from ..._core.blocks import adj, diagonals, squares
from ..._core.checks import Array

LARGEST_CORE = 0.4  # share of a window


def _triangle(rows: Array, floor: float) -> Array:
    """R with ``||R a|| = ||a @ rows||``, for the rows of each window. No pivot is below `floor`.

    Regressing row i on the others of the first j leaves a residual of ``1 / ||inv(R)[i, :j]||``.
    """
    R: Any = np.linalg.qr(rows.reshape(*rows.shape[:2], -1, rows.shape[-1]).mT, mode="r")
    pivots = diagonals(R)
    pivots[abs(pivots) < floor] = floor
    return R


def _inverse(R: Array) -> Array:
    """The inverse of each upper triangle. NumPy's general inverse takes three times as long."""
    (invert,) = get_lapack_funcs(["trtri"], [R])
    return np.reshape([invert(x.T, lower=True)[0].T for x in R.reshape(-1, *R.shape[-2:])], R.shape)


def best_width(rows: Array, floor: float, least: int) -> int:
    """The number of members that predict the centres best, by generalized cross-validation."""
    by_member = rows.swapaxes(2, 3)  # so that row 1 is the centre's image
    row = _inverse(_triangle(by_member, floor))[..., 1, :]
    precision = squares(row).cumsum(axis=-1)[..., 1::2]  # (sides, windows, width)
    widths = np.arange(1, precision.shape[-1] + 1)
    spare = rows.shape[-1] - 2 * widths + 1
    errors = (precision**-0.5).mean(axis=(0, 1)) / spare
    return least + int(errors[least - 1 :].argmin())


def held_out_errors(rows: Array, floor: float, columns: int) -> Array:
    """The errors in predicting each centre's last `columns`, with weights from the others."""
    L, centre = _inverse(_triangle(rows[..., :-columns], floor)), rows.shape[3]
    weights = L @ L[..., centre, :, None].conj()
    weights /= weights[..., centre, None, :]
    residuals = weights.mT @ rows[..., -columns:].reshape(*L.shape[:3], columns)
    return np.linalg.norm(residuals, axis=(2, 3)) + 100 * floor


def _core_first(L: Array, least: int, negligible: Array) -> tuple[Array, Array]:
    """Order each window's members. The longest rows of L are predicted best, so pivot on those.

    The core grows beyond `least` for as long as every window's squared residual is `negligible`.
    Also returns those residuals, of shape (core, windows), as sums over the sides.
    """
    L, windows, width = L.copy(), np.arange(L.shape[1]), L.shape[2]
    place, found = np.full(L.shape[1:3], width), list[Array]()
    for core in range(max(least, int(LARGEST_CORE * width))):
        lengths = np.vecdot(L, L).real + np.finfo(float).tiny ** 0.5
        residuals = np.where(place < width, np.inf, (1 / lengths).sum(axis=0))
        pivots = residuals.argmin(axis=1)
        if core >= least and (residuals[windows, pivots] > negligible).any():
            break
        place[windows, pivots] = core
        found.append(residuals[windows, pivots])
        v = L[:, windows, pivots] / np.sqrt(lengths[:, windows, pivots, None])
        L -= (L @ v.conj()[..., None]) * v[:, :, None]
    return np.argsort(place, axis=1, kind="stable"), np.array(found)


def _with_ridge(far_field: Array, least: int, negligible: Array) -> Array:
    """The triangle with a penalty on the weights, as large as the core's typical residual.

    Weights multiply the errors of later steps. Unpenalized, they reach 1e12 where one side's rows
    are almost dependent, as with boundary rows or upwind differences.
    """
    _, residuals = _core_first(_inverse(far_field), least, negligible)
    ridges, width = np.sqrt(residuals.mean(axis=0) / len(far_field)), far_field.shape[-1]
    (qr,) = get_lapack_funcs(["tpqrt"], [far_field])  # of one triangle above another
    penalties = ridges[:, None, None] * np.eye(width)
    pairs = (pair for side in far_field for pair in zip(side, penalties, strict=True))
    return np.reshape([qr(width, min(width, 8), *pair)[0] for pair in pairs], far_field.shape)


def interpolate(rows: Array, floor: float, least: int, negligible: Array) -> tuple[Array, ...]:
    """Choose each window's core, and find ``T = [I, t]`` and N with ``T Y - N Omega`` and t small.

    Returns the order of the members that puts the core first, T and N in that order, both
    (sides, windows, core, width), and the squared residuals, (sides, windows, core).
    """
    R, width = _triangle(rows, floor), rows.shape[3]
    far_field = R[..., width:, width:]  # the triangle of Y, less its regression on Omega
    L = _inverse(penalized := _with_ridge(far_field, least, negligible))
    order, residuals = _core_first(L, least, negligible)
    windows, core = np.arange(len(order))[:, None], order[:, : len(residuals)]
    # The least ``penalized @ a``, among the a that are the identity on the core, lie in span(Q).
    Q = np.linalg.qr(adj(L[:, windows, core])).Q
    a = L @ Q
    a += L @ (Q - penalized @ a)  # an explicit inverse alone loses digits where rows repeat
    a = a @ np.linalg.inv(a[:, windows, core])
    b = np.linalg.solve(R[..., :width, :width], R[..., :width, width:] @ a)
    T, N = a[:, windows, order].mT, b[:, windows, order].mT
    return order, T, N, squares(far_field @ a).sum(axis=-2)
