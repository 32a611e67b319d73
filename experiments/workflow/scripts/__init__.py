"""One script for each rule of the Snakefile, which defines `snakemake` for it."""
