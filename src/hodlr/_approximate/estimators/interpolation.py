"""The algebra of a stack of windows: predict some rows of the sketch from their neighbours.

`rows` has shape (sides, windows, 2 width, m). Member i of a window has its row of the vectors at
2 i, and its row of the images at 2 i + 1. Regressing an image on the vectors cancels the near
field, and regressing it on the other images interpolates the far field. One QR does both.
"""

from typing import Any

import numpy as np

from ..._core.blocks import adj, diagonals, squares
from ..._core.checks import Array

SMALL = 6000  # entries in a stack
LARGEST_CORE = 0.4  # share of a window


def _triangle(rows: Array, floor: float) -> Array:
    """R with ``||R a|| = ||a @ rows||``. No pivot is below `floor`."""
    R: Any = np.linalg.qr(rows.mT, mode="r")
    pivots = diagonals(R)
    pivots[abs(pivots) < floor] = floor
    return R


def _factor(rows: Array, floor: float) -> tuple[Array, Array]:
    """That R, and its inverse L.

    Regressing row i on the others of the first j rows leaves a residual of ``1 / ||L[i, :j]||``.
    """
    R = _triangle(rows, floor)
    if R.size < SMALL:
        return R, np.linalg.inv(R)
    # NumPy has no triangular solve, and on a large stack its general one is several times slower.
    L, pivots = np.zeros(R.shape, R.dtype), diagonals(R)
    diagonals(L)[:] = 1 / pivots
    multipliers = R / -pivots[..., None]
    for i in range(R.shape[-1] - 1, 0, -1):
        np.matmul(multipliers[..., i - 1 : i, i:], L[..., i:, i:], out=L[..., i - 1 : i, i:])
    return R, L


def _centre_row(R: Array) -> Array:
    """Row 1 of L alone, by substitution."""
    row = np.zeros(R.shape[:-1], R.dtype)
    row[..., 1] = 1
    for i in range(1, R.shape[-1]):
        row[..., i] /= R[..., i, i]
        row[..., i + 1 :] -= row[..., i, None] * R[..., i, i + 1 :]
    return row


def best_width(rows: Array, floor: float, least: int) -> int:
    """The number of members that predict the centres best, by generalized cross-validation."""
    row = _centre_row(_triangle(rows, floor))
    precision = squares(row).cumsum(axis=-1)[..., 1::2]  # (sides, windows, width)
    widths = np.arange(1, precision.shape[-1] + 1)
    spare = rows.shape[-1] - 2 * widths + 1
    errors = (precision**-0.5).mean(axis=(0, 1)) / spare
    return least + int(errors[least - 1 :].argmin())


def held_out_error(rows: Array, floor: float, columns: int) -> float:
    """The typical error in predicting the centre's last `columns`, with weights from the others."""
    L = _factor(rows[..., :-columns], floor)[1]
    weights = L @ adj(L[..., 1:2, :])
    residuals = (weights / weights[..., 1:2, :]).mT @ rows[..., -columns:]
    errors = np.linalg.norm(residuals, axis=(2, 3)) + 100 * floor
    return float(np.exp(np.log(errors).mean()))


def _core_first(L: Array, least: int, negligible: Array) -> tuple[Array, int]:
    """Order each window's members. The longest rows of L are predicted best, so pivot on those.

    The core grows beyond `least` for as long as every window's squared residual is `negligible`.
    """
    L, windows, width = L.copy(), np.arange(L.shape[1]), L.shape[2]
    place, core = np.full(L.shape[1:3], width), 0
    while core < max(least, int(LARGEST_CORE * width)):
        lengths = np.vecdot(L, L).real + np.finfo(float).tiny ** 0.5
        residuals = np.where(place < width, np.inf, (1 / lengths).sum(axis=0))
        pivots = residuals.argmin(axis=1)
        if core >= least and (residuals[windows, pivots] > negligible).any():
            break
        place[windows, pivots], core = core, core + 1
        v = L[:, windows, pivots] / np.sqrt(lengths[:, windows, pivots, None])
        L -= (L @ v.conj()[..., None]) * v[:, :, None]
    return np.argsort(place, axis=1, kind="stable"), core


def interpolate(rows: Array, floor: float, least: int, negligible: Array) -> tuple[Array, ...]:
    """Choose each window's core, and find ``T = [I, t]`` and N with ``T Y - N Omega`` least.

    Returns the order of the members that puts the core first, T and N in that order, both
    (sides, windows, core, width), and the squared residuals, (sides, windows, core).
    """
    R, L = _factor(rows, floor)
    order, core = _core_first(L[:, :, 1::2], least, negligible)
    windows = np.arange(len(order))[:, None]
    # The least ``R a``, among the a that are the identity on the core, lie in the span of Q.
    Q = np.linalg.qr(adj(L[:, windows, 2 * order[:, :core] + 1])).Q
    a = L @ Q
    a += L @ (Q - R @ a)  # an explicit inverse alone loses digits where rows repeat
    T, N = a[:, windows, 2 * order + 1].mT, -a[:, windows, 2 * order].mT
    normaliser = np.linalg.inv(T[..., :core])
    return order, normaliser @ T, normaliser @ N, squares(normaliser).sum(axis=-1)
