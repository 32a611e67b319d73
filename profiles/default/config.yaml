# Snakemake reads this profile by itself, also beside any other.
__use_yte__: true
__definitions__:
  - from snakemake.utils import available_cpu_count

scheduler: greedy
rerun-incomplete: true
# All but software-env: the pins are an input of every trial, so --sdm conda changes nothing that counts.
rerun-triggers: [mtime, params, input, code]
quiet: [host, reason]
show-failed-logs: true
# What the jobs on one machine share. More jobs than processors would only compete for its caches.
resources:
  local_mb: 7500
  processors: ?available_cpu_count()
