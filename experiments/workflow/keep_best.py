"""Save the best approximation of a user's matrix. Arguments: TRIALS TARGET MATRIX [POINTS]."""

import json
import sys

from threadpoolctl import threadpool_limits

from ..api import rng_for
from ..extension.own_matrix.trials import SEED
from ..methods import catalog
from ..problems.files import read_matrix, read_points
from .tables import read_rows


def main(trials: str, target: str, matrix: str, points: str | None = None) -> None:
    """Trials are seeded by name, so the best one is run again and none has to be stored."""
    best = read_rows(trials).sort_values(["error", "products"]).iloc[0]
    with threadpool_limits(1):
        A, effort = read_matrix(matrix, best.limit_gb), int(best.effort)
        rng = rng_for(SEED, best.method, effort, int(best.trial))
        located = read_points(points, A.shape[0], best.limit_gb) if points else None
        variant = json.loads(best.variant)
        H, _ = catalog.once(A, best.method, int(best.k), effort, variant, rng, located)
    H.save(target)
    print(f"{target}: {H!r}")


if __name__ == "__main__":
    main(*sys.argv[1:])
