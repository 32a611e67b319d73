"""The paper's theorems, each beside a measurement."""
