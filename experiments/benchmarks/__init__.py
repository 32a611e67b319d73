"""Timings, which `snakemake benchmarks` runs alone."""
