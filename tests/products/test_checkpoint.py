import errno
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator

import hodlr
from tests.helpers import random, relative, smooth

N = 300
A = smooth(N) * np.linspace(1, 2, N)
IDENTIFYING = 2
OPTIONS = [
    dict(rtol=1e-6),
    dict(rank=3),
    dict(rank=3, budget=N + 4),
    dict(rtol=1e-4, equilibrate=True),
]


class Counted(LinearOperator):
    """Column by column. Instead of product number `at`, it calls `event`."""

    def __init__(self, matrix=A, at=None, event=None):
        super().__init__(matrix.dtype, matrix.shape)
        self.matrix, self.at, self.event, self.done = matrix, at, event, 0

    def _product(self, M, x):
        if self.done == self.at:
            self.event()
        self.done += 1
        return M @ x

    def _matvec(self, x):
        return self._product(self.matrix, x)

    def _rmatvec(self, x):
        return self._product(self.matrix.T, x)


def same(H, G):
    return np.array_equal(H.toarray(), G.toarray()) and H.report == G.report


@pytest.fixture
def path(tmp_path):
    return tmp_path / "my products"


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("error", [RuntimeError, KeyboardInterrupt])
def test_an_interrupted_call_resumes(path, options, error):
    def fail():
        raise error

    with pytest.raises(error):
        hodlr.approximate(Counted(at=41, event=fail), **options, rng=1, checkpoint=path)
    H = hodlr.approximate(second := Counted(), **options, rng=1, checkpoint=path)
    assert same(H, hodlr.approximate(Counted(), **options, rng=1))
    assert 0 < second.done - (H.report.products - 41) <= IDENTIFYING


def program(path, at, event):
    code = (
        "import os, sys, hodlr; from tests.products.test_checkpoint import Counted;"
        f"hodlr.approximate(Counted(at={at}, event=lambda: {event}),"
        "rtol=1e-6, rng=1, checkpoint=sys.argv[1])"
    )
    root = Path(__file__).parents[2]
    env = {**os.environ, "PYTHONPATH": f"{root / 'src'}{os.pathsep}{root}"}
    return subprocess.Popen(
        [sys.executable, "-c", code, path], env=env, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    )


def test_a_second_run_is_refused_and_a_killed_one_resumes(path):
    with program(path, 50, "(print(flush=True), input())") as first:
        assert first.stdout.readline()
        with pytest.raises(RuntimeError, match="in use by another run"):
            hodlr.approximate(A, rtol=1e-6, checkpoint=path)
        first.kill()
    assert first.returncode == -signal.SIGKILL
    H = hodlr.approximate(second := Counted(), rtol=1e-6, checkpoint=path)  # the seed is stored
    assert same(H, hodlr.approximate(Counted(), rtol=1e-6, rng=1))
    assert second.done == H.report.products - 50 + IDENTIFYING


def test_a_second_run_in_the_same_process_is_refused(path):
    def intrude():
        hodlr.approximate(A, 1, checkpoint=path)

    with pytest.raises(RuntimeError, match="in use by another run"):
        hodlr.approximate(Counted(at=5, event=intrude), 1, checkpoint=path)


@pytest.mark.parametrize("later", [dict(rtol=1e-9), dict(rank=4, budget=200)])
def test_a_later_call_builds_on_what_is_there(rng, path, later):
    first = hodlr.approximate(A, rtol=1e-3, rng=rng, checkpoint=path)
    stored = path.read_bytes()
    H = hodlr.approximate(second := Counted(), **later, rng=rng, checkpoint=path)
    assert second.done == H.report.products - first.report.products + IDENTIFYING
    assert relative(H, A) < relative(first, A)
    assert path.read_bytes().startswith(stored)  # it is only ever appended to
    assert path.stat().st_size == 256 + H.report.products * (16 + 2 * 8 * N)


@pytest.mark.parametrize("other", [A + 1e-8 * np.eye(N), A.T, A[1:, 1:], A.astype(np.float32)])
def test_the_checkpoint_of_another_matrix_is_refused_and_kept(path, other):
    hodlr.approximate(A, 1, rng=0, checkpoint=path)
    stored = path.read_bytes()
    with pytest.raises(ValueError, match="of another matrix"):
        hodlr.approximate(other, 1, rng=0, checkpoint=path)
    assert path.read_bytes() == stored


def test_a_noisy_operator_recognizes_its_checkpoint(rng, path):
    noisy = LinearOperator(
        A.shape, lambda x: A @ x + 1e-7 * random(rng, x.shape), A.T.dot, dtype=float
    )
    assert same(*(hodlr.approximate(noisy, rtol=1e-3, checkpoint=path, rng=0) for _ in range(2)))


def test_so_does_one_whose_error_depends_on_the_block(path):
    def solver(X):
        return A @ X + 1e-9 * np.sin(X + X.size)

    inexact = LinearOperator(A.shape, solver, matmat=solver, dtype=float, rmatvec=A.T.dot)
    assert same(*(hodlr.approximate(inexact, rtol=1e-3, checkpoint=path, rng=0) for _ in range(2)))


@pytest.mark.parametrize(
    ("damage", "lost"),
    [
        (lambda b: b[:-100], 1),
        (lambda b: b + bytes(9000), 0),
        (lambda b: b[:999] + b"?!" + b[1001:], 1),
        (lambda b: b[:30], None),
    ],
)
def test_torn_and_damaged_records_are_made_again(path, damage, lost):
    H = hodlr.approximate(Counted(), 2, rng=0, checkpoint=path)
    path.write_bytes(damage(path.read_bytes()))
    for expected in (H.report.products if lost is None else lost + IDENTIFYING, IDENTIFYING):
        assert same(hodlr.approximate(again := Counted(), 2, rng=0, checkpoint=path), H)
        assert again.done == expected


def test_other_files_are_left_alone(path):
    for content, message in [
        (b"a thesis", "not a checkpoint"),
        (b'{"format": "hodlr checkpoint", "version": 2, "seed": 0}'.ljust(256), "upgrade"),
    ]:
        path.write_bytes(content)
        with pytest.raises(ValueError, match=message):
            hodlr.approximate(A, 1, checkpoint=path)
        assert path.read_bytes() == content
    with pytest.raises(FileNotFoundError, match="no directory"):
        hodlr.approximate(A, 1, checkpoint=path.parent / "nowhere" / "file")


def test_a_full_disk_is_named_and_survived(path, monkeypatch):
    def full(descriptor):
        if os.fstat(descriptor).st_size > 10**5:
            os.ftruncate(descriptor, 10**5)
            raise OSError(errno.ENOSPC, "No space left on device")

    with (
        monkeypatch.context() as patch,
        pytest.raises(OSError, match=r"No space.*20 products in it are safe"),
    ):
        patch.setattr(os, "fsync", full)
        hodlr.approximate(Counted(), 2, rng=0, checkpoint=path)
    assert same(
        hodlr.approximate(Counted(), 2, rng=0, checkpoint=path),
        hodlr.approximate(Counted(), 2, rng=0),
    )


def test_with_an_executor_every_finished_product_is_kept(path):
    finished = []

    def product(M, x):
        if len(finished) >= 30:
            raise RuntimeError("the node went down")
        finished.append(x)
        return M @ x

    failing = LinearOperator(
        A.shape, lambda x: product(A, x), lambda x: product(A.T, x), dtype=float
    )
    with ThreadPoolExecutor(4) as pool, pytest.raises(RuntimeError, match="went down"):
        hodlr.approximate(failing, 3, rng=0, checkpoint=path, executor=pool)
    H = hodlr.approximate(second := Counted(), 3, rng=0, checkpoint=path)
    assert second.done == H.report.products - len(finished) + IDENTIFYING


def test_a_checkpoint_of_version_1_is_used(path):
    path.write_bytes((Path(__file__).parents[1] / "data/checkpoint-1.bin").read_bytes())
    H = hodlr.approximate(operator := Counted(np.tri(40)), 1, budget=24, checkpoint=path)
    assert (relative(H, np.tri(40)) < 1e-12, operator.done) == (True, IDENTIFYING)
