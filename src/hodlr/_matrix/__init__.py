"""The HODLR matrix, its factorizations and its file. Pickles look these names up here."""

from .matrix import HODLR, _unpickle, load

__all__ = ["HODLR", "_unpickle", "load"]
