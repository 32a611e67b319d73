"""What the releases saved still opens. The files under data/ were written by them."""

import pickle
import pkgutil
import subprocess
import sys
from pathlib import Path

import numpy as np

import hodlr
from tests.helpers import Spy

DATA = Path(__file__).parent / "data"
BROWNIAN = np.minimum.outer(np.arange(1.0, 41), np.arange(1.0, 41))  # the third release's matrix


def test_the_first_releases_pickles_open():
    things = pickle.loads((DATA / "release-0.1.0.pickle").read_bytes())
    H = hodlr.load(DATA / "version-1.npz")
    assert np.array_equal(things["H"].toarray(), H.toarray())
    assert np.array_equal(things["tree"].slots, H.tree.slots)
    assert (things["report"], things["progress"]) == (H.report, hodlr.Progress(4, 80, 0, None))
    assert all(getattr(hodlr, name) is value for name, value in things["names"].items())
    assert b"hodlr._matrix.matrix" not in pickle.dumps(H)


def test_the_second_releases_file_and_pickles_open():
    """They hold d_i min(i, j) d_j for i from 1 to 11 and d_i = 10^-i, equilibrated and reversed."""
    things = pickle.loads((DATA / "release-7c46f29.pickle").read_bytes())
    i, eye = np.arange(1, 12), np.eye(11)
    d, core = 10.0**-i, np.minimum(i, i[:, None])
    for H in things["H"], hodlr.load(DATA / "release-7c46f29.npz"):
        assert np.allclose(H.toarray() / np.outer(d, d), core)
        assert np.allclose(d * H.solve(d * i), eye[-1])
        assert np.array_equal(H.tree.slots, things["tree"].slots)
        assert H.report == things["report"]
        assert (H.hermitian, H.report.norm, H.report.error_bound) == (True, "equilibrated", None)
    assert np.allclose(d * (things["inverse"] @ (d * i)), eye[-1])
    W = things["factor"] @ eye
    assert np.allclose(W @ (things["adjoint factor"] @ eye) / np.outer(d, d), core)
    assert np.allclose(things["factor"].solve(W), eye)
    assert np.allclose(things["factor"].T @ eye, W.T)
    assert things["progress"] == hodlr.Progress(4, 80, 0, None)
    assert things["sizes"] == hodlr.bounds.nystrom_sizes(2, 0.5)
    assert things["products"] == hodlr.bounds.nystrom_products(64, 1, s_right=2, s_left=6)
    sketch = hodlr.sketches.perforated_gaussian(4, 2, 1, 1, rng=0)
    assert np.allclose(things["sketch"].toarray(), sketch.toarray())
    assert all(pkgutil.resolve_name(name) is value for name, value in things["names"].items())


def test_the_third_releases_file_and_pickles_open():
    things, eye = pickle.loads((DATA / "release-48dd69e.pickle").read_bytes()), np.eye(40)
    for H in things["H"], hodlr.load(DATA / "release-48dd69e.npz"):
        assert np.linalg.norm(H.toarray() - BROWNIAN) <= H.report.error_bound < 1e-10
        assert np.allclose(H.solve(BROWNIAN), eye)
        assert (H.hermitian, H.report) == (True, things["report"])
    assert np.allclose(things["inverse"] @ BROWNIAN, eye)
    assert np.allclose(things["factor"] @ (things["factor"].H @ eye), BROWNIAN)
    assert things["progress"] == hodlr.Progress(4, 80, 0, None)
    assert isinstance(things["warning"], hodlr.AccuracyWarning)
    assert all(pkgutil.resolve_name(name) is value for name, value in things["names"].items())


def test_the_fourth_releases_pickles_open():
    things, eye = pickle.loads((DATA / "release-ed3935c.pickle").read_bytes()), np.eye(40)
    for inverse in things["inverse"], things["approximate_inverse"], things["H"].inverse():
        assert np.allclose(inverse @ BROWNIAN, eye)
    assert np.allclose(things["surrogate"].toarray(), np.triu(BROWNIAN))
    assert np.allclose(things["factor"] @ (things["factor"].H @ eye), BROWNIAN)
    assert (things["report"], things["progress"]) == (
        things["H"].report,
        hodlr.Progress(4, 80, 0, None),
    )
    assert isinstance(things["warning"], hodlr.AccuracyWarning)
    assert all(pkgutil.resolve_name(name) is value for name, value in things["names"].items())


def test_the_fifth_releases_pickles_open():
    things, d = (
        pickle.loads((DATA / "release-cd800bf.pickle").read_bytes()),
        2 ** -(np.arange(40) ** 0.5),
    )
    A, eye = d[:, None] * BROWNIAN * d[::-1], np.eye(40)
    error = np.linalg.norm(eye - things["inverse"] @ A)
    assert error < things["H"].inverse().report.error_bound < 1e-5
    assert np.allclose(things["H"].T.solve(A.T), eye)
    assert np.allclose(things["peeled"].solve(BROWNIAN), eye)
    assert things["progress"] == hodlr.Progress(4, 80, 0, None)
    assert isinstance(things["warning"], hodlr.AccuracyWarning)
    assert all(pkgutil.resolve_name(name) is value for name, value in things["names"].items())


def test_a_pickle_opens_before_the_library_has_been_imported():
    program = "import pickle; pickle.loads(b'chodlr._approximate.linear\\nsurrogate\\n.')"
    subprocess.run([sys.executable, "-c", program], check=True, cwd=Path(hodlr.__file__).parents[1])


def test_the_third_releases_checkpoint_answers_for_its_24_products(tmp_path):
    stored = (DATA / "release-48dd69e.bin").read_bytes()
    (path := tmp_path / "products").write_bytes(stored)
    H = hodlr.approximate(A := Spy(BROWNIAN), 1, budget=24, hermitian=True, checkpoint=path)
    assert np.allclose(H.toarray(), BROWNIAN)
    assert (H.report.products, path.read_bytes()) == (24, stored)
    assert sum(A.counts) < 12  # those that tell whether the matrix is the same
