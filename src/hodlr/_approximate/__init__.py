"""This project's extension: samples, estimators, and the choice between them."""

from .interface import AccuracyWarning, approximate, from_products
from .progress import Progress

__all__ = ["AccuracyWarning", "Progress", "approximate", "from_products"]
