"""Products by name, so that a checkpoint can answer for those that were made before."""

import os
import zlib
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..._core.blocks import norm
from ..._core.checks import Array
from ..._core.operator import Operator, chunks
from ...sketches import gaussian
from .checkpoint import Checkpoint, Key
from .identity import Change, require_same_matrix
from .workers import Task, Workers

AT_RISK = 16  # with a checkpoint, the most columns in one call to an operator that takes blocks

Pair = tuple[Array, Array]  # vectors and their images, as columns


@dataclass(frozen=True)
class Request:
    """Columns to multiply. A stream and a position stand for the same vector in every call."""

    adjoint: bool
    stream: bytes
    positions: Sequence[int]
    vectors: Array

    @property
    def keys(self) -> list[Key]:
        return [Key(self.adjoint, zlib.crc32(self.stream), int(i)) for i in self.positions]


def fingerprint(images: Array) -> list[int]:
    """Integers that tell two matrices apart by their products, whatever their scale and round-off.

    A matrix may depend on the seed, as ``A - H`` does if H was built with it. Its products then
    differ from those of A, so it gets other probes than the vectors to which H was fitted.
    """
    rng, digits = np.random.default_rng(0), np.finfo(images.dtype).eps ** -0.5
    y = (images / (norm(images) or 1)) @ rng.standard_normal(images.shape[1])
    return [round(digits * (y @ rng.standard_normal(len(y))).real) % 2**32 for _ in range(4)]


class Source(ExitStack):
    """Makes products, or recalls them. Both kinds count, so a resumed call goes the same way."""

    def __init__(self, operator: Operator, seed: int, announce: Callable[[], object]) -> None:
        super().__init__()
        self.operator, self.seed, self.announce, self.rounds = operator, seed, announce, 0
        self.checkpoint: Checkpoint | None = None
        self.workers: Workers | None = None
        self.made: set[Key] = set()  # stored by this call, and so known to be of its operator
        self.changes: list[Change] = []  # of the stored products that were made again
        self.key: list[int] = []  # from the first products; it seeds all later vectors

    def open(self, path: str | os.PathLike[str] | None, executor: Executor | None) -> None:
        if executor is not None:
            if not hasattr(executor, "submit"):
                raise TypeError(f"executor must be a concurrent.futures.Executor, got {executor!r}")
            if hasattr(executor, "get_executor"):  # a Dask client's own futures are of another kind
                executor = executor.get_executor()
            workers = Workers(executor, self.operator.sides, patient=path is not None)
            self.workers = self.enter_context(closing(workers))
        if path is None:
            return
        checkpoint = Checkpoint(path, self.operator.n, self.operator.dtype, self.seed)
        self.checkpoint, self.seed = self.enter_context(closing(checkpoint)), checkpoint.seed
        if checkpoint.version == 1:
            self._check_seed(checkpoint)
        for adjoint in (False, True):
            if self.operator.sides[adjoint]:
                multiply = partial(self._uncounted, adjoint)
                self.changes += require_same_matrix(checkpoint, adjoint, multiply)

    @property
    def resumed(self) -> bool:
        """Whether some products may be from an earlier call, and so of another operator."""
        return self.checkpoint is not None and bool(self.checkpoint.places.keys() - self.made)

    def _check_seed(self, checkpoint: Checkpoint) -> None:
        """Version 1 has no checksum, so its seed must reproduce the first stored vector."""
        for stream, scales in (b"sketch", None), (b"scales 0", np.ones(self.operator.n)):
            request = self.gaussians(False, stream, range(1), scales)
            (key,) = request.keys
            if key in checkpoint.places:
                stored, _ = checkpoint.get(key)
                if not np.allclose(stored, request.vectors[:, 0], atol=1e-4):
                    raise ValueError(f"the seed in checkpoint {checkpoint.path} is damaged")

    def _uncounted(self, adjoint: bool, X: Array) -> Array:
        """Images that are neither counted nor stored."""
        X = X.astype(self.operator.dtype, copy=False)
        images = np.empty_like(X)
        parts = list(chunks(self.operator.n, X.shape[1], self._widest(adjoint)))

        def keep(i: int, Y: Array) -> None:
            images[:, parts[i]] = Y

        counts = self.operator.matvecs, self.operator.rmatvecs
        self._run([(adjoint, X[:, part].copy()) for part in parts], keep)
        self.operator.matvecs, self.operator.rmatvecs = counts
        return images

    def repeat(self, request: Request) -> Array:
        """The images of a request that was multiplied before, as the live operator gives them.

        Only those that came from an earlier call's file are made again, and they are not counted.
        """
        assert self.checkpoint is not None
        X, Y = map(np.column_stack, zip(*map(self.checkpoint.get, request.keys), strict=True))
        if old := [j for j, key in enumerate(request.keys) if key not in self.made]:
            Y[:, old] = self._uncounted(request.adjoint, X[:, old])
        return Y

    def gaussians(
        self, adjoint: bool, stream: bytes, positions: range, scales: Array | None
    ) -> Request:
        """Gaussian vectors, with their rows scaled. Name, seed and key determine each."""
        X = np.empty((len(positions), self.operator.n), self.operator.dtype)
        # The quick generator rounds differently on another processor, which would change the key.
        quick = self.key or (self.checkpoint and self.checkpoint.version == 1)
        for x, position in zip(X, positions, strict=True):
            name = [self.seed, adjoint, zlib.crc32(stream), position, *self.key]
            rng, parts = np.random.default_rng(name), x.view(x.real.dtype)
            if quick:
                x[:] = gaussian(x.shape, dtype=x.dtype, rng=rng)
            else:
                parts[:] = rng.normal(0, (len(x) / len(parts)) ** 0.5, len(parts))
        if scales is not None:
            X *= scales
            stream += scales.tobytes()
        return Request(adjoint, stream, positions, X.T)

    def multiply(self, *requests: Request) -> list[Pair]:
        """One round of products, none of which waits for another."""
        pairs = [(r.vectors.copy(), np.empty(r.vectors.shape, r.vectors.dtype)) for r in requests]
        calls: list[tuple[Request, Pair, list[int]]] = []
        for request, pair in zip(requests, pairs, strict=True):
            new = self._recall(request, pair)
            parts = chunks(self.operator.n, len(new), self._widest(request.adjoint))
            calls += [(request, pair, new[part]) for part in parts]

        def keep(i: int, images: Array) -> None:
            request, (X, Y), columns = calls[i]
            Y[:, columns] = images
            if self.checkpoint:
                names = request.keys
                keys = [names[j] for j in columns]
                self.checkpoint.add(keys, X[:, columns], images)
                self.made.update(keys)
            self.announce()

        if any(len(request.positions) for request in requests):
            self.rounds += 1
        self._run(((r.adjoint, X.take(columns, axis=1)) for r, (X, _), columns in calls), keep)
        if pairs and not self.key:
            self.key = fingerprint(pairs[-1][1])
        return pairs

    def _run(self, tasks: Iterable[Task], keep: Callable[[int, Array], None]) -> None:
        """Call ``keep(i, images)`` as each task ends."""
        if self.workers is None:
            for i, (adjoint, block) in enumerate(tasks):
                keep(i, self.operator.apply_once(block, adjoint))
            return
        listed = list(tasks)

        def deliver(i: int, result: Callable[[], Any]) -> None:
            adjoint, _ = listed[i]
            keep(i, self.operator.receive(result, 1, adjoint))

        self.workers.run(listed, deliver)

    def _widest(self, adjoint: bool) -> int:
        side = self.operator.sides[adjoint]
        if self.workers or (self.checkpoint and side and side.by_column):
            return 1
        return AT_RISK if self.checkpoint else self.operator.n

    def _recall(self, request: Request, pair: Pair) -> list[int]:
        """Fill in the stored columns, and return the others."""
        new = []
        for j, key in enumerate(request.keys):
            if self.checkpoint and key in self.checkpoint.places:
                # The stored vector is used: another processor may round Gaussians differently.
                pair[0][:, j], pair[1][:, j] = self.checkpoint.get(key)
                self.operator.tally(1, request.adjoint)
            else:
                new.append(j)
        return new
