"""What ends the loop: a budget, a tolerance, or a proved ratio."""

from .base import Estimate, Goal
from .budget import Budget
from .proofs import ProvedTolerance, Ratio
from .tolerance import Tolerance

__all__ = ["Budget", "Estimate", "Goal", "ProvedTolerance", "Ratio", "Tolerance"]
