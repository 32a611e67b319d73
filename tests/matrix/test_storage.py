import io
import os
import pickle
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest

import hodlr
from tests.helpers import exactly_hodlr, random

VERSION_1 = Path(__file__).parents[1] / "data" / "version-1.npz"
FOUR = dict(version=4, scales=np.zeros((2, 0)), probe_factor=2)
FIVE = dict(version=5, scales=np.zeros((2, 0)), forward_probes=np.ones((2, 11, 4)))


def same(first, second):
    facts = [
        (H.dtype, H.ranks, H.report, H.hermitian, H.inverse().report, H.T.inverse().report)
        for H in (first, second)
    ]
    return facts[0] == facts[1] and np.array_equal(first.toarray(), second.toarray())


@pytest.mark.parametrize("n", [1, 37])
@pytest.mark.parametrize("dtype", [np.float32, complex])
@pytest.mark.parametrize("hermitian", [False, True])
def test_round_trips(rng, tmp_path, n, dtype, hermitian):
    A = exactly_hodlr(rng, n, 2, dtype, hermitian)
    H = hodlr.approximate(A, 2, hermitian=hermitian, points=random(rng, (n, 2)), rng=rng)
    H.save(tmp_path / "a name")
    assert [path.name for path in tmp_path.iterdir()] == ["a name"]
    assert same(hodlr.load(str(tmp_path / "a name")), H)
    assert same(pickle.loads(pickle.dumps(H)), H)


def test_a_file_of_version_1_opens():
    """It holds min(x_i, x_j) for x = 7 i mod 11 + 1, ordered by x, at rank 1 with leaves of 2."""
    H, x = hodlr.load(VERSION_1), 7 * np.arange(11) % 11 + 1
    assert np.allclose(H.toarray(), np.minimum(x, x[:, None]))
    assert (H.ranks, H.hermitian, H.report.method, H.report.matvecs) == (
        (1, 1, 1),
        True,
        "dense",
        11,
    )


def test_a_file_of_version_2_opens():
    """It holds d_i min(i, j) d_j for i from 1 to 11 and d_i = 10^-i, equilibrated."""
    H, i = hodlr.load(VERSION_1.with_name("version-2.npz")), np.arange(1, 12)
    assert np.allclose(H.toarray() * 10.0 ** (i + i[:, None]), np.minimum(i, i[:, None]))
    assert (H.report.norm, hodlr.load(VERSION_1).report.norm) == ("equilibrated", "frobenius")


def test_a_file_of_version_3_opens():
    """It holds the matrix of version 2, with the scales 1 / d and 2 / d, and two bounds."""
    H, i = hodlr.load(VERSION_1.with_name("version-3.npz")), np.arange(1, 12)
    for copy in H, pickle.loads(pickle.dumps(H)):
        assert np.allclose(copy.toarray() * 10.0 ** (i + i[:, None]), np.minimum(i, i[:, None]))
        assert (copy.report.optimality, copy.report.error_bound) == (np.inf, 1e-9)
        assert np.array_equal(copy._scales, [10.0**i, 2 * 10.0**i])
    old = hodlr.load(VERSION_1).report
    assert (old.optimality, old.error_bound) == (None, None)


def test_a_file_of_version_4_opens():
    """It holds min(i, j) for i from 1 to 11, and four probes."""
    H, i = hodlr.load(VERSION_1.with_name("version-4.npz")), np.arange(1, 12)
    assert np.allclose(H.toarray(), np.minimum(i, i[:, None]))
    assert 0 < H.inverse().report.error_bound < 1e-10


def test_a_file_of_version_5_opens():
    """It holds the lower triangle of ones of order 40, with probes of both sides."""
    H, A = hodlr.load(VERSION_1.with_name("version-5.npz")), np.tri(40)
    assert np.linalg.norm(A - H.toarray()) < H.report.error_bound < 0.1 * np.linalg.norm(A)
    assert np.linalg.norm(np.eye(40) - H.inverse() @ A) < H.inverse().report.error_bound < 1e-9
    assert H.T.inverse().report.estimated_error < 1e-10


@pytest.mark.parametrize("build", [hodlr.approximate, hodlr.surrogate])
def test_a_checkpoint_is_never_replaced(rng, tmp_path, build):
    H = build(np.tri(50), rtol=0.1, checkpoint=(path := tmp_path / "run"), rng=rng)
    (tmp_path / "link").symlink_to(path)
    products = path.read_bytes()
    for name in "run", "link":
        with pytest.raises(FileExistsError, match=r"is a checkpoint.*another path"):
            H.save(tmp_path / name)
    assert path.read_bytes() == products
    assert {x.name for x in tmp_path.iterdir()} <= {"run", "link", "run.lock"}


def test_only_a_regular_file_is_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for path in tmp_path, tmp_path / "pipe":
        with pytest.raises(FileExistsError, match="not a regular file"):
            hodlr.load(VERSION_1).save(path)


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o440])
def test_a_file_that_is_replaced_keeps_its_permissions(tmp_path, mode):
    (path := tmp_path / "H").touch()
    path.chmod(mode)
    hodlr.load(VERSION_1).save(path)
    assert (path.stat().st_mode & 0o777, hodlr.load(path).shape) == (mode, (11, 11))


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(file, **fields):
        file.write(b"PK")
        raise OSError("no space left")

    path = tmp_path / "H.npz"
    path.write_bytes(b"precious")
    monkeypatch.setattr(np, "savez", full_disk)
    with pytest.raises(OSError, match="no space"):
        hodlr.load(VERSION_1).save(path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == b"precious"


def test_truncated_files(tmp_path):
    data, path = VERSION_1.read_bytes(), tmp_path / "cut.npz"
    for length in range(0, len(data), 97):
        path.write_bytes(data[:length])
        with pytest.raises(ValueError, match=r"truncated|empty"):
            hodlr.load(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (dict(version=6), "version 6.*upgrade"),
        (dict(version=0), "version is 0"),
        (dict(version=3), "'scales' is missing"),
        (dict(version=3, scales=np.ones((2, 10))), "scales"),
        (dict(version=3, scales=np.zeros((2, 11))), "scales"),
        (dict(version=3, scales=np.full((2, 11), np.inf)), "scales"),
        (FOUR, "'probes' is missing"),
        (FOUR | dict(probes=np.ones((2, 10, 4))), "probes"),
        (FOUR | dict(probes=np.full((2, 11, 4), np.nan)), "probes"),
        (FOUR | dict(probes=np.ones((2, 11, 4)), probe_factor=np.nan), "factor"),
        (FIVE, "'forward_proof' is missing"),
        (FIVE | dict(forward_proof=[4, 0.5]), "factor"),
        (FIVE | dict(forward_proof=[4, 2], forward_sizes=np.ones(3)), "damaged"),
        (dict(format="csr"), "not a HODLR file"),
        (dict(format=None), "not a HODLR file"),
        (dict(left=None), "'left' is missing"),
        (dict(ranks=[1, 1, 2]), "shapes"),
        (dict(order=np.zeros(11, int)), "permutation"),
        (dict(leaves=np.full((8, 2, 2), np.nan)), "NaN"),
        (dict(report=np.array([print], object)), "damaged"),
    ],
)
def test_foreign_newer_and_damaged_files(tmp_path, change, message):
    with np.load(VERSION_1) as archive:
        fields = {
            key: value for key, value in (dict(archive) | change).items() if value is not None
        }
    np.savez(tmp_path / "H.npz", **fields)
    with pytest.raises(ValueError, match=message):
        hodlr.load(tmp_path / "H.npz")


def flipped(data, position, bit):
    damaged = bytearray(data)
    damaged[position] ^= 1 << bit
    return bytes(damaged)


def check_flips(H, data, flips, opened):
    refused = 0
    for position, bit in flips:
        try:
            copy = opened(flipped(data, position, bit))
        except ValueError:
            refused += 1
        else:
            assert same(copy, H)
            assert np.array_equal(copy._scales, H._scales)
    assert refused > len(flips) / 2


def random_flips(rng, start, stop):
    return rng.integers([start, 0], [stop, 8], (600, 2))


@pytest.mark.parametrize("version", [1, 4, 5])
def test_a_flipped_bit_gives_the_same_matrix_or_an_error(rng, tmp_path, version):
    path = VERSION_1.with_name(f"version-{version}.npz")
    data = path.read_bytes()

    def opened(damaged):
        (tmp_path / "H").write_bytes(damaged)
        return hodlr.load(tmp_path / "H")

    check_flips(hodlr.load(path), data, random_flips(rng, 0, len(data)), opened)


def test_a_flipped_bit_in_a_pickle_or_in_the_header_of_a_large_entry(rng):
    """An entry that is not read to its end escapes the check of its CRC."""
    H = hodlr.best_approximation(random(rng, (70, 70)), 4)
    data = pickle.dumps(H)
    header = data.index(b"\x93NUMPY", data.index(b"left.npy"))
    check_flips(H, data, [(header + i, bit) for i in range(12) for bit in range(8)], pickle.loads)
    archive = data.index(b"PK"), data.rindex(b"PK") + 22
    check_flips(H, data, random_flips(rng, *archive), pickle.loads)


def test_false_sizes_allocate_nothing(tmp_path):
    header = io.BytesIO()
    claim = {"descr": "<f8", "fortran_order": False, "shape": (2**15, 2**12)}
    np.lib.format.write_array_header_2_0(header, claim)
    with zipfile.ZipFile(VERSION_1) as old, zipfile.ZipFile(tmp_path / "shape", "w") as new:
        for name in old.namelist():
            new.writestr(name, header.getvalue() if name == "left.npy" else old.read(name))
    data = VERSION_1.read_bytes()
    # In the directory, an entry's stored size ends 23 bytes before its name.
    (tmp_path / "size").write_bytes(flipped(data, data.rindex(b"left.npy") - 23, 6))
    tracemalloc.start()
    try:
        for name, message in ("shape", r"shape \(32768, 4096\)"), ("size", "larger than the file"):
            with pytest.raises(ValueError, match=message):
                hodlr.load(tmp_path / name)
        assert tracemalloc.get_traced_memory()[1] < 10**6
    finally:
        tracemalloc.stop()


def test_a_compressed_archive_with_arrays_in_fortran_order_opens(tmp_path):
    with np.load(VERSION_1) as archive:
        fields = {key: np.array(value, order="F") for key, value in archive.items()}
    np.savez_compressed(tmp_path / "H.npz", **fields)
    assert same(hodlr.load(tmp_path / "H.npz"), hodlr.load(VERSION_1))


def test_a_missing_directory_is_named(tmp_path):
    with pytest.raises(FileNotFoundError, match="there is no directory"):
        hodlr.load(VERSION_1).save(tmp_path / "absent" / "H")


def test_the_file_is_on_the_disk_before_it_has_its_name(tmp_path, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda file: synced.append(os.fstat(file).st_size))
    hodlr.load(VERSION_1).save(tmp_path / "H")
    assert synced == [(tmp_path / "H").stat().st_size]


def test_foreign_files_are_not_read(tmp_path):
    np.savez(tmp_path / "other.npz", objects=np.array([print]))
    (tmp_path / "text").write_text("1 2 3")
    for name, message in ("other.npz", "not written by HODLR.save"), ("text", "not an .npz"):
        with pytest.raises(ValueError, match=message):
            hodlr.load(tmp_path / name)


def test_a_pickle_that_holds_the_entries_themselves_opens():
    with np.load(VERSION_1) as archive:
        assert same(hodlr._matrix._unpickle(dict(archive)), hodlr.load(VERSION_1))


def test_operators_that_were_pickled_with_scipy_1_17_open_with_any():
    data = Path(__file__).parents[1] / "data/release-48dd69e.pickle"
    things, eye = pickle.loads(data.read_bytes()), np.eye(40)
    for name, inverse in ("inverse", things["H"].dot), ("factor", things["factor"].solve):
        assert b"_xp" not in (again := pickle.dumps(things[name]))
        assert np.allclose(inverse(pickle.loads(again) @ eye), eye)
