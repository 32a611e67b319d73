"""What is looked for in a file, how large it may be, and the choice among the file's contents."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

GIGABYTES = 3
ROW_BYTES = 256  # what a row of a sparse matrix counts for, since sketches of it are dense


@dataclass(frozen=True)
class Wanted:
    """A square matrix, or else so many `points`. `name` is the user's choice."""

    gigabytes: float = GIGABYTES
    name: str | None = None
    points: int | None = None
    taken: list[str] = field(default_factory=list)  # gets the entries and columns that are chosen

    def limit(self, size: float, what: str = "its contents") -> None:
        """Refuse what takes `size` bytes, if that is too much."""
        if size > self.gigabytes * 1e9:
            raise ValueError(
                f"{what} would take more than the limit of {self.gigabytes:g} GB; "
                "raise own_matrix's limit_gb in experiments/config.yaml"
            )

    def fits(self, shape: Sequence[int]) -> bool:
        if self.points is None:
            return len(shape) == 2 and shape[0] == shape[1] > 0
        if len(shape) == 2 and shape[0] == shape[1] > 3:  # the matrix, in place of its points
            return False
        return len(shape) in (1, 2) and self.points in shape and 0 not in shape

    def check(self, shape: tuple[int, ...], sparse: bool, itemsize: int = 8) -> None:
        """Refuse an array of the wrong shape, or one that is too large."""
        wanted = f"hold a point for each of the matrix's {self.points} rows, with fewer coordinates"
        if not self.fits(shape):
            wanted = "be square and not empty" if self.points is None else wanted
            raise ValueError(f"it must {wanted}, and has shape {shape}")
        dense = not sparse or self.points is not None
        size = math.prod(shape) * itemsize if dense else ROW_BYTES * shape[0]
        self.limit(size, f"its array of shape {shape}")

    def _is_usual(self, entry: str) -> bool:
        """Whether the SuiteSparse collection, which keeps much else beside it, names it so."""
        path = PurePosixPath(entry)
        if self.points is None:
            return entry == "Problem.A" or path.stem == path.parent.name
        return bool(re.fullmatch(r"Problem\.aux\.coord|.*_coord\.mtx", entry))

    def choose(self, candidates: Collection[str], contents: Collection[str]) -> str:
        """The one candidate, or the one that the user named."""
        noun = "matrix" if self.points is None else "array"
        best = list(filter(self._is_usual, candidates)) or list(candidates)
        missing = "square matrix" if self.points is None else f"array of {self.points} points"
        if self.name is not None:
            best, missing = [x for x in contents if x == self.name], f"{noun} named {self.name!r}"
        if not best:
            raise ValueError(f"it holds no {missing}; its entries are {list(contents)}")
        if len(best) > 1:
            raise ValueError(f"it holds several, {best}: choose one {noun} as FILE:NAME")
        self.taken.append(best[0])
        return best[0]
