"""The tree and the sketches that the paper's three diagrams show."""

from collections.abc import Iterator

import hodlr
from experiments.api import Job, Parameters, Row, at_least, rng_for
from experiments.problems.base import nodes
from hodlr.sketches import perforated_gaussian

PARAMETERS = {"buckets": at_least(2)}
N = 64


def run(buckets: int) -> Iterator[Row]:
    for name, level, t in [("peeling", 2, 1), ("noise", 3, 1), ("perforated", 3, buckets)]:
        for side in ("right", "left"):
            sketch = perforated_gaussian(N, 2**level, 1, t, rng=rng_for("diagram", name, side))
            for j, node in enumerate(nodes(hodlr.Tree(N, 1), level)):
                place = {"node": j, "start": node.start, "stop": node.stop}
                yield {"diagram": name, "side": side, "t": t, **place, "group": sketch.group[j]}


def jobs(p: Parameters) -> Iterator[Job]:
    yield Job("sketches", {"buckets": p["buckets"]})
