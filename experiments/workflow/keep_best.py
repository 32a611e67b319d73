"""Save the best approximation of a user's matrix. Arguments: MATRIX TRIALS TARGET."""

import json
import sys

from threadpoolctl import threadpool_limits

from ..api import rng_for
from ..extension.own_matrix.trials import SEED
from ..methods import catalog
from ..problems.files import read_matrix
from .tables import read_rows


def main(matrix: str, trials: str, target: str) -> None:
    """Trials are seeded by name, so the best one is run again and none has to be stored."""
    best = read_rows(trials).sort_values(["error", "products"]).iloc[0]
    with threadpool_limits(1):
        A, effort = read_matrix(matrix, best.limit_gb), int(best.effort)
        rng = rng_for(SEED, best.method, effort, int(best.trial))
        H, _ = catalog.once(A, best.method, int(best.k), effort, json.loads(best.variant), rng)
    H.save(target)
    print(f"{target}: {H!r}")


if __name__ == "__main__":
    main(*sys.argv[1:])
