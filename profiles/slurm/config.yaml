# snakemake --profile profiles/slurm
#
# Each job of trials asks Slurm for the memory and run time in experiments/config.yaml, which were
# set from the measurements in figures/costs.md, and for the Snakemake process that it starts.
# All other rules run locally.
# Add slurm_account and slurm_partition under default-resources if your cluster needs them.
executor: slurm
jobs: 100
max-threads: 2  # no job can use more
latency-wait: 60
scheduler: greedy
rerun-incomplete: true
slurm-init-seconds-before-status-checks: 10
default-resources:
  mem_mb: 900
  runtime: 5
