"""The file format of a HODLR matrix; docs/file-format.md specifies it."""

import numpy as np

from .._core.checks import Array, count, finite_array, is_permutation, working_dtype
from .._core.factors import Factors
from .._core.tree import Tree
from .archive import Fields
from .probes import Probes, Sides, applied
from .report import Report, Scales, from_json, to_json

FORMAT, VERSION = "hodlr", 5
WINDOW_FORMAT = "hodlr windows"  # of the extension's matrices, which `load` reads too
SIDES = "forward", "adjoint"

Parts = tuple[Tree, Factors, Array, Report, bool, Scales | None, Sides]


def encode(
    tree: Tree,
    factors: Factors,
    leaves: Array,
    report: Report,
    hermitian: bool,
    scales: Scales | None,
    probes: Sides,
) -> dict[str, Array]:
    fields = {
        "format": np.array(FORMAT),
        "version": np.array(VERSION),
        "n": np.array(tree.n),
        "order": np.zeros(0, np.int64) if tree.order is None else tree.order,
        "ranks": np.array(factors.ranks, np.int64),
        "left": factors.left,
        "right": factors.right,
        "leaves": leaves,
        "hermitian": np.array(hermitian),
        "report": np.array(to_json(report)),
        "scales": np.zeros((2, 0)) if scales is None else np.array(scales, float),
    }
    for side, kept in zip(SIDES, (probes[0], None if hermitian else probes[1]), strict=True):
        kept = kept or Probes.of(*np.zeros((2, tree.n, 0)))
        fields[f"{side}_probes"] = np.array([kept.vectors, kept.directions])
        fields[f"{side}_sizes"] = kept.sizes
        fields[f"{side}_proof"] = np.array([kept.fresh, kept.factor])
    return fields


def decode(fields: Fields) -> Parts:
    """Older versions lack the probes, the scales, and fields of the report that have defaults."""
    left, right, leaves = (
        np.ascontiguousarray(fields[key], working_dtype(fields["leaves"].dtype))
        for key in ("left", "right", "leaves")
    )
    order, ranks = fields["order"], tuple(int(rank) for rank in fields["ranks"])
    width = leaves.shape[-1]
    tree = Tree(fields["n"].item(), width, order if order.size else None)
    if (
        leaves.shape != (2**tree.levels, tree.width(tree.levels), width)
        or leaves.shape[1] != width
        or len(ranks) != tree.levels
        or min(ranks, default=0) < 0
        or not left.shape == right.shape == (tree.size, sum(ranks))
    ):
        raise ValueError("the shapes of its arrays disagree")
    if order.size and not is_permutation(order, tree.n):
        raise ValueError("its order is not a permutation")
    if not all(np.isfinite(array).all() for array in (left, right, leaves)):
        raise ValueError("it contains NaN or Inf")
    report = from_json(fields["report"].item())
    factors, scales = Factors(left, right, ranks), _decode_scales(fields, tree.n)
    probes: Sides = None, None
    if int(fields["version"]) == 4 and fields["probes"].size:  # it holds C G, and A times that
        factor = fields["probe_factor"].item()
        V, images = _probe_arrays(fields["probes"], tree.n, factor)
        residuals = images - applied(tree, factors, leaves, V, False)
        probes = (
            Probes.of(V / scales[1][:, None] if scales else V, residuals, V.shape[1], factor),
            None,
        )
    elif int(fields["version"]) > 4:
        probes = _decode_probes(fields, SIDES[0], tree.n), _decode_probes(fields, SIDES[1], tree.n)
    return tree, factors, leaves, report, bool(fields["hermitian"]), scales, probes


def _decode_scales(fields: Fields, n: int) -> Scales | None:
    if int(fields["version"]) < 3 or not fields["scales"].size:
        return None
    scales = fields["scales"].astype(float)
    if scales.shape != (2, n) or not np.all((scales > 0) & (scales < np.inf)):
        raise ValueError(f"its scales are not two rows of {n} positive numbers")
    return scales[0], scales[1]


def _decode_probes(fields: Fields, side: str, n: int) -> Probes | None:
    if not fields[f"{side}_probes"].size:
        return None
    fresh, factor = fields[f"{side}_proof"].tolist()
    vectors, directions = _probe_arrays(fields[f"{side}_probes"], n, factor)
    sizes = finite_array("its probes", fields[f"{side}_sizes"]).astype(float).reshape(n)
    return Probes(vectors, directions, sizes, count("its fresh probes", int(fresh), 0), factor)


def _probe_arrays(both: Array, n: int, factor: float) -> Array:
    if both.ndim != 3 or both.shape[:2] != (2, n) or not factor >= 1:
        raise ValueError(f"its probes are not two arrays of {n} rows, with a factor of at least 1")
    return finite_array("its probes", both)
