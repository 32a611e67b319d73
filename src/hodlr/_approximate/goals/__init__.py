"""What ends the loop: a budget, or a tolerance."""

from .base import Estimate, Goal
from .budget import Budget
from .tolerance import Tolerance

__all__ = ["Budget", "Estimate", "Goal", "Tolerance"]
