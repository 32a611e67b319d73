# Snakemake reads this profile by itself.
resources:
  mem_mb: 7500  # for all running jobs together, however many cores there are
scheduler: greedy
rerun-incomplete: true
