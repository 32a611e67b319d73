"""The experiments, and the workflow that runs them; see docs/experiments.md."""
