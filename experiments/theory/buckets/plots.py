"""GN2's error by the buckets of its second level, beside the authors' sample."""

import numpy as np
import pandas as pd

from experiments.outputs import table
from experiments.replication import reference


@table
def bucket_mixture(rows: pd.DataFrame) -> pd.DataFrame:
    """Log errors of GN2 at one setting of the Poisson problem. Pairs is the mean number of pairs of
    blocks that share a bucket on the second level. z is the distance from the authors' mean in
    standard errors, as in the claims table."""
    rows["log"] = np.log(rows.error)
    library = rows[rows.code == "library"]
    theirs = next((row for row, _ in reference.covered(library, "poisson")), None)
    samples = {"library": library, "oracle": rows[rows.code == "oracle"]}
    parts = {f"library, pairs = {pairs:g}": group for pairs, group in library.groupby("pairs")}

    lines = []
    for name, group in (samples | parts).items():
        ours, distances = group.log, []
        if theirs and name in samples:
            distances = [reference.distance(theirs, ours)]
        lines.append([name, len(ours), group.pairs.mean(), ours.mean(), ours.std(), *distances])
    if theirs:
        lines.append(["authors", theirs.trials, None, theirs.mean_log_error, theirs.std_log_error])
    columns = ["sample", "trials", "pairs", "mean", "standard deviation", "z"]
    return pd.DataFrame([dict(zip(columns, line, strict=False)) for line in lines])
