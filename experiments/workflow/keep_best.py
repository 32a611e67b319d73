"""Save the best approximation of a user's matrix. Arguments: MATRIX TRIALS TARGET."""

import sys

from threadpoolctl import threadpool_limits

from ..extension.own_matrix.trials import build
from ..problems.files import read_matrix
from .tables import read_rows


def main(matrix: str, trials: str, target: str) -> None:
    """Trials are seeded by name, so the best one is run again and none has to be stored."""
    best = read_rows(trials).sort_values(["error", "products"]).iloc[0]
    with threadpool_limits(1):
        H, _ = build(
            read_matrix(matrix), best.method, int(best.k), int(best.effort), int(best.trial)
        )
    H.save(target)
    print(f"{target}: {H!r}")


if __name__ == "__main__":
    main(*sys.argv[1:])
