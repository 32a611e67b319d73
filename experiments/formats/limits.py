"""The size limit. Reading takes at most `COPIES` times what is counted against it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import IO

GIGABYTES = 3
COPIES = 2
ROW_BYTES = 256  # what a sparse matrix counts for each row, since sketches of it are dense
ENTRY_BYTES = 64  # and for each listed entry, which is held in several layouts on the way to CSR
CHUNK = 2**20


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
        size = max(ROW_BYTES * max(map(int, shape)), ENTRY_BYTES * entries)
        self.check(size, f"its sparse matrix of shape {tuple(map(int, shape))}")

    def measure(self, stream: IO[bytes]) -> int:
        """Count what a stream unpacks to, keeping none of it."""
        stream.seek(size := 0)
        while chunk := stream.read(CHUNK):
            self.check(size := size + len(chunk))
        stream.seek(0)
        return size
