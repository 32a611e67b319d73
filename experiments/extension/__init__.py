"""Experiments on `hodlr.approximate`, which is this project's extension."""
