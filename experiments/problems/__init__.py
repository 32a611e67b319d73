"""Test matrices, each with its products, its exact errors and its optimum."""
