"""This project's extension. Start at `loop`."""

from .interface import AccuracyWarning, approximate, from_products
from .progress import Progress

__all__ = ["AccuracyWarning", "Progress", "approximate", "from_products"]
