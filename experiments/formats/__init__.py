"""Readers for the files that people keep matrices in. `problems.files` chooses among them."""
