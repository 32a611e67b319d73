import errno
import fcntl
import json
import os
import shutil
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator

import hodlr
from tests.extension.products.operators import opened, records, sketch
from tests.helpers import relative, smooth

N = 200
A = smooth(N) * np.linspace(1, 2, N)
DATA = Path(__file__).parents[2] / "data"
UNCOUNTED = 4 + 32  # the most that identify an exact operator, and that judge the result again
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


@pytest.mark.parametrize(
    ("options", "error"), list(zip(OPTIONS, [RuntimeError, KeyboardInterrupt] * 2, strict=True))
)
def test_an_interrupted_call_resumes(path, options, error):
    def fail():
        raise error

    with pytest.raises(error):
        hodlr.approximate(Counted(at=41, event=fail), **options, rng=1, checkpoint=path)
    H = hodlr.approximate(second := Counted(), **options, rng=1, checkpoint=path)
    assert same(H, hodlr.approximate(Counted(), **options, rng=1))
    assert 0 < second.done - (H.report.products - 41) <= UNCOUNTED


def test_a_second_run_is_refused_and_a_killed_one_resumes(path):
    context = get_context("fork")
    reached = context.Event()

    def hang():
        reached.set()
        time.sleep(60)

    options = dict(rtol=1e-6, rng=1, checkpoint=path)
    first = context.Process(target=hodlr.approximate, args=[Counted(A, 30, hang)], kwargs=options)
    first.start()
    try:
        assert reached.wait(30)
        with pytest.raises(RuntimeError, match="in use by another run"):
            hodlr.approximate(A, **options)
    finally:
        first.kill()
        first.join()
    assert records(path) == 30
    H = hodlr.approximate(second := Counted(), rtol=1e-6, checkpoint=path)  # the seed is stored
    assert same(H, hodlr.approximate(Counted(), rtol=1e-6, rng=1))
    assert 0 < second.done - (H.report.products - 30) <= UNCOUNTED


def test_copying_the_file_during_a_run_keeps_the_lock(path):
    with opened(A, path), ProcessPoolExecutor(1, get_context("fork")) as other:
        shutil.copy(path, path.with_name("backup"))
        with pytest.raises(RuntimeError, match="in use by another run"):
            other.submit(sketch, A, path).result()


def test_forked_workers_do_not_keep_the_lock(path):
    with ProcessPoolExecutor(1, get_context("fork")) as pool:
        sketch(A, path, pool)
        sketch(A, path, pool, columns=9)
    assert records(path) == 9


def refusing(code):
    def refuse(*args):
        raise OSError(code, os.strerror(code))

    return refuse


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOTSUP, errno.EPERM])
def test_without_locks_the_run_goes_on_with_a_warning(path, monkeypatch, code):
    monkeypatch.setattr(fcntl, "flock", refusing(code))
    with pytest.warns(RuntimeWarning, match="cannot be locked") as caught:
        H = hodlr.approximate(A, 1, rng=0, checkpoint=path)
    assert [warning.filename for warning in caught] == [__file__]
    assert records(path) == H.report.products


@pytest.mark.filterwarnings("ignore::UserWarning")  # by which filelock says what it does instead
@pytest.mark.parametrize("flock", [fcntl.flock, refusing(errno.ENOSYS)])
def test_two_calls_of_one_process_are_kept_apart_even_without_flock(path, monkeypatch, flock):
    monkeypatch.setattr(fcntl, "flock", flock)
    with opened(A, path):
        for _ in range(2):
            with pytest.raises(RuntimeError, match="in use by another run"):
                sketch(A, path)


def test_a_file_system_without_fsync_will_do(path, monkeypatch):
    monkeypatch.setattr(os, "fsync", refusing(errno.EINVAL))
    sketch(A, path)
    assert records(path) == 8


@pytest.mark.parametrize("change", [lambda b: b[:300], lambda b: b[:256] + b[256 + 3216 :]])
def test_a_file_that_changes_during_the_run_is_not_believed(path, change):
    sketch(A, path)
    with opened(A, path) as source, pytest.raises(ValueError, match="changed by something else"):
        path.write_bytes(change(path.read_bytes()))
        source.multiply(source.gaussians(False, b"sketch", range(2), None))


def test_a_second_run_in_the_same_process_is_refused(path):
    def intrude():
        hodlr.approximate(A, 1, checkpoint=path)

    with pytest.raises(RuntimeError, match="in use by another run"):
        hodlr.approximate(Counted(at=5, event=intrude), 1, checkpoint=path)


@pytest.mark.parametrize("later", [dict(rtol=1e-9), dict(rank=4, budget=190)])
def test_a_later_call_builds_on_what_is_there(rng, path, later):
    first = hodlr.approximate(A, rtol=1e-3, rng=rng, checkpoint=path)
    stored = path.read_bytes()
    H = hodlr.approximate(second := Counted(), **later, rng=rng, checkpoint=path)
    made = records(path) - first.report.products
    assert made < H.report.products and 0 < second.done - made <= UNCOUNTED
    assert relative(H, A) < relative(first, A)
    assert path.read_bytes().startswith(stored)  # it is only ever appended to


@pytest.mark.parametrize("other", [A + 1e-8 * np.eye(N), A.T, A[1:, 1:], A.astype(np.float32)])
def test_the_checkpoint_of_another_matrix_is_refused_and_kept(path, other):
    hodlr.approximate(A, 1, rng=0, checkpoint=path)
    stored = path.read_bytes()
    with pytest.raises(ValueError, match="of another matrix"):
        hodlr.approximate(other, 1, rng=0, checkpoint=path)
    assert path.read_bytes() == stored
    sketch(A, path)  # the refused call has let go of the file


@pytest.mark.parametrize(
    ("damage", "lost"),
    [
        (lambda b: b[:-100], 1),
        (lambda b: b + bytes(9000), 0),
        (lambda b: b[:999] + b"?!" + b[1001:], 1),
        (lambda b: b[:30], 8),
    ],
)
def test_torn_and_damaged_records_are_made_again(path, damage, lost):
    pair = sketch(Counted(), path)
    path.write_bytes(damage(path.read_bytes()))
    identifying = 0 if lost == 8 else 1
    for expected in (lost + identifying, 1):
        assert np.array_equal(sketch(again := Counted(), path), pair)
        assert again.done == expected


@pytest.mark.parametrize("version", [1, 2])
def test_a_flipped_bit_changes_nothing_or_is_refused(rng, path, version):
    """A bit of every byte of the header, and a sample of the others."""
    sketch(np.tri(40), path, columns=14)
    good = (DATA / "checkpoint-1.bin" if version == 1 else path).read_bytes()

    def resume(data):
        path.write_bytes(data)
        return sketch(Counted(np.tri(40)), path, columns=20)  # more than are stored

    expected, refused = resume(good), 0
    in_header = 8 * np.arange(256) + rng.integers(8, size=256)
    for bit in [*in_header, *rng.integers(8 * 256, 8 * len(good), 60)]:
        data = bytearray(good)
        data[bit // 8] ^= 1 << bit % 8
        try:
            pair = resume(data)
        except ValueError:
            assert bit < 8 * 256 and path.read_bytes() == data
            refused += 1
        else:
            # A vector that is drawn again may differ by the single precision of another processor.
            assert np.allclose(pair[0], expected[0], rtol=0, atol=1e-5)
            assert np.allclose(pair[1], np.tri(40) @ pair[0], rtol=0, atol=1e-13)
    assert refused == 256


def test_the_seed_of_version_1_is_checked_when_the_run_began_with_scales(path):
    header = (
        b'{"format": "hodlr checkpoint", "version": 1, "n": 200, "dtype": "float64", "seed": 7}'
    )
    path.write_bytes(header.ljust(255) + b"\n")
    with opened(A, path) as source:
        source.multiply(source.gaussians(False, b"scales 0", range(1), np.ones(N)))
    sketch(A, path, adjoint=True)
    path.write_bytes(path.read_bytes().replace(b": 7}", b": 6}"))
    with pytest.raises(ValueError, match=r"seed.*damaged"):
        sketch(A, path)


def test_other_files_are_left_alone(path):
    for content, message in [
        (b"a thesis", "not a checkpoint"),
        (b'{"format": "hodlr checkpoint", "version": 3, "seed": 0}'.ljust(256), "upgrade"),
    ]:
        path.write_bytes(content)
        with pytest.raises(ValueError, match=message):
            hodlr.approximate(A, 1, checkpoint=path)
        assert path.read_bytes() == content
    with pytest.raises(FileNotFoundError, match="no directory"):
        hodlr.approximate(A, 1, checkpoint=path.parent / "nowhere" / "file")


def test_a_failed_write_is_named_truncated_and_survived(path, monkeypatch):
    def full(descriptor):
        if os.fstat(descriptor).st_size > 18000:
            os.ftruncate(descriptor, 18000)  # in the sixth record
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match=r"No space.* 5 products"):
        patch.setattr(os, "fsync", full)
        sketch(Counted(), path)
    assert records(path) == 5
    assert np.array_equal(sketch(Counted(), path), sketch(Counted()))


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
    assert records(path) == len(finished)


@pytest.mark.parametrize("version", [1, 2])
def test_a_checkpoint_of_each_version_is_used(path, version):
    shutil.copy(DATA / f"checkpoint-{version}.bin", path)
    H = hodlr.approximate(np.tri(40), 1, budget=24, checkpoint=path)
    assert relative(H, np.tri(40)) < 1e-12
    assert records(path, 40) - 24 < H.report.products / 2


def test_new_files_have_the_header_of_version_2(path):
    good = (DATA / "checkpoint-2.bin").read_bytes()[:256]
    sketch(np.tri(40), path, seed=json.loads(good)["seed"])
    assert path.read_bytes()[:256] == good
