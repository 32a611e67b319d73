"""The paper's two algorithms. Start at `_peel` in algorithms.py, which is the loop of both."""

from .algorithms import nystrom_peel, rsvd_peel

__all__ = ["nystrom_peel", "rsvd_peel"]
