"""Measurements of the theorems, used by both the workflow and tests/theorems."""
