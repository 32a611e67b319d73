"""The size limit, and the choice among several matrices in one file."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import IO

GIGABYTES = 3
ROW_BYTES = 256  # what a sparse matrix counts for each row, since sketches of it are dense
CHUNK = 2**24


@dataclass(frozen=True)
class Limit:
    gigabytes: float = GIGABYTES

    def check(self, size: int, what: str = "its contents") -> None:
        if size > self.gigabytes * 1e9:
            raise ValueError(
                f"{what} would take more than the limit of {self.gigabytes:g} GB; "
                "raise own_matrix's limit_gb in experiments/config.yaml"
            )

    def dense(self, shape: Sequence[int], itemsize: int = 8) -> None:
        self.check(
            math.prod(map(int, shape)) * itemsize, f"its array of shape {tuple(map(int, shape))}"
        )

    def sparse(self, shape: Sequence[int], entries: int = 0) -> None:
        size = max(ROW_BYTES * max(map(int, shape)), 16 * entries)
        self.check(size, f"its sparse matrix of shape {tuple(map(int, shape))}")

    def measure(self, stream: IO[bytes]) -> None:
        """Count what a stream unpacks to, keeping none of it."""
        stream.seek(size := 0)
        while chunk := stream.read(CHUNK):
            self.check(size := size + len(chunk))
        stream.seek(0)


def choose(candidates: Collection[str], name: str | None, contents: Collection[str]) -> str:
    """The one candidate, or the one that the user named."""
    if name is None and len(candidates) == 1:
        return next(iter(candidates))
    if name is not None and name in contents:
        return name
    if name is None and candidates:
        raise ValueError(f"it holds several matrices, {list(candidates)}: choose one as FILE:NAME")
    wanted = "square matrix" if name is None else f"matrix named {name!r}"
    raise ValueError(f"it holds no {wanted}; its entries are {list(contents)}")
