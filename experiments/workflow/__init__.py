"""What the Snakefile plans with, and the programs that its rules run."""
