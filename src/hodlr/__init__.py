"""HODLR approximation of a matrix known only through products.

An independent implementation of Chen, Duman Keles, Halikias, Musco, Musco and Persson,
"Near-optimal hierarchical matrix approximation from matrix-vector products" (arXiv:2407.04686).
`approximate` is this project's extension; the two peeling functions are the paper's.
"""

from . import bounds, lowrank, sketches
from ._approximate import AccuracyWarning, approximate
from ._compress import best_approximation
from ._estimate import estimate_error
from ._matrix import HODLR, load
from ._peeling import nystrom_peel, rsvd_peel
from ._progress import Progress
from ._report import Report
from ._tree import Tree

__version__ = "0.1.0"

__all__ = [
    "HODLR",
    "AccuracyWarning",
    "Progress",
    "Report",
    "Tree",
    "approximate",
    "best_approximation",
    "bounds",
    "estimate_error",
    "load",
    "lowrank",
    "nystrom_peel",
    "rsvd_peel",
    "sketches",
]
