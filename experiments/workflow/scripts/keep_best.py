"""Save the best approximation of a user's matrix."""

import json
from pathlib import Path
from typing import Any

from experiments.api import rng_for
from experiments.extension.own_matrix.trials import SEED
from experiments.methods import catalog
from experiments.problems.files import read_matrix, read_points
from experiments.workflow import start
from experiments.workflow.tables import read_rows

snakemake: Any


def main(rule: Any, here: Path) -> None:
    """Trials are seeded by name, so the best one is run again and none has to be stored."""
    best = read_rows(here / rule.input[0]).sort_values(["error", "products"]).iloc[0]
    A, effort = read_matrix(rule.params.matrix, best.limit_gb), int(best.effort)
    points = rule.params.points and read_points(rule.params.points, A.shape[0], best.limit_gb)
    rng = rng_for(SEED, best.method, effort, int(best.trial))
    H, _ = catalog.once(A, best.method, int(best.k), effort, json.loads(best.variant), rng, points)
    H.save(here / rule.output[0])
    print(f"{rule.output[0]}: {H!r}")


if __name__ == "__main__":
    start(main, snakemake)
