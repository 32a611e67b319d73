import numpy as np
import pytest
from scipy.linalg import hadamard

import hodlr
from hodlr.extension import supplied
from hodlr.extension.samples import Samples, Vectors
from hodlr.extension.sketch import Sketch
from tests.helpers import random


def filled(X, W=None, hermitian=True, columns=2, probes=0):
    samples = Samples(hodlr.Tree(len(X), 8), X.dtype, hermitian)
    pairs = [Sketch(x, 3 * x) for x in (X, W) if x is not None]
    samples.vectors = supplied.kind(X)
    supplied.fill(samples, pairs, columns, probes)
    samples.gaussian = samples.vectors is Vectors.RESCALED
    return samples


@pytest.mark.parametrize(
    ("shapes", "message"),
    [
        ([(5,), (5,), None, None], "same shape"),
        ([(5, 2), (5, 3), None, None], "same shape"),
        ([(5, 0), (5, 0), None, None], "same shape"),
        ([(5, 2), (5, 2), (5, 2), None], "both W and AhW"),
        ([(5, 2), (5, 2), None, (5, 2)], "both W and AhW"),
        ([(5, 2), (5, 2), (4, 2), (4, 2)], "X has 5 rows, and W has 4"),
    ],
)
def test_arrays_that_do_not_match(shapes, message):
    with pytest.raises((TypeError, ValueError), match=message):
        supplied.checked(*(shape and np.ones(shape) for shape in shapes), True)


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("shape", [(4, 600), (6, 3), (30, 30), (400, 10)])
def test_gaussian_vectors_of_any_shape_and_length_are_accepted(rng, shape, dtype):
    samples = filled(random(rng, shape, dtype) * np.logspace(-3, 3, shape[1]))
    assert samples.gaussian or shape == (6, 3)  # three overlaps may all be small
    X, Y = samples.forward
    assert np.allclose(np.mean(abs(X) ** 2, axis=0), 1)
    assert np.allclose(Y * samples.scale, 3 * X)


def test_a_square_block_may_be_nearly_singular(rng):
    U, s, Vh = np.linalg.svd(random(rng, (30, 31)), full_matrices=False)
    assert filled(U * np.append(s[:-1], 1e-3) @ Vh).gaussian


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda X: np.column_stack([X, X[:, 0] + X[:, 1]]), "too dependent"),
        (lambda X: np.column_stack([X[:, 1:], X[:, 0] + X[:, 1]]), "too dependent"),
        (lambda X: np.column_stack([X[:, 1:], X.sum(axis=1) - 0.5 * X[:, 0]]), "too dependent"),
        (lambda X: np.vstack([X[:5], X[:1]]), "too dependent"),
        (lambda X: X * (np.roll(X.real, 7, axis=0) > 0.8), "not dense"),
        (lambda X: X + 0.15, "not dense"),
        (lambda X: X + 0.2 * np.roll(X, 1, axis=0), "not dense"),
    ],
)
def test_vectors_that_are_not_white(rng, dtype, change, message):
    with pytest.raises(ValueError, match=message):
        filled(change(random(rng, (400, 40), dtype)))


def test_slightly_heavy_tails_serve_but_prove_nothing(rng):
    X = random(rng, (2000, 40)) * (rng.random((2000, 40)) < 0.8)  # a kurtosis of 3.75
    assert not filled(X).gaussian


@pytest.mark.parametrize("dtype", [float, complex])
def test_signs_are_recognized_and_orthogonal_vectors_prove_nothing(rng, dtype):
    X = random(rng, (400, 20), dtype)
    assert filled(X / abs(X)).vectors is Vectors.SIGNS
    assert filled(np.linalg.qr(X).Q + 1e-4 * X).vectors is Vectors.OTHER
    orthogonal_signs = rng.choice([-1, 1], (256, 1)) * hadamard(256)[:, 1:21]
    assert supplied.kind(orthogonal_signs) is Vectors.OTHER


@pytest.mark.parametrize("dtype", [float, complex])
def test_every_vector_that_may_be_a_probe_is_held_back_from_the_adjoint(rng, dtype, unit):
    X = unit * random(rng, (100, 30), dtype)
    samples = filled(X, -X, hermitian=False)
    assert (samples.forward.columns, samples.backward.columns) == (30, 30 - 16)
    assert np.allclose(samples.backward.vectors, -samples.forward.vectors[:, :14])
    assert samples.gaussian


def test_a_narrow_adjoint_leaves_more_vectors_that_must_be_fresh(rng):
    X, W = random(rng, (100, 40)), random(rng, (100, 10))
    assert filled(X, np.column_stack([W, X[:, 5]]), hermitian=False).gaussian
    assert not filled(X, np.column_stack([W, X[:, 12]]), hermitian=False).gaussian


def test_if_hermitian_both_sides_are_one_sketch_without_repeats(rng):
    X = random(rng, (100, 30))
    assert filled(X[:, :25], np.roll(X, 5, axis=1)[:, :9]).forward.columns == 30


def test_only_the_forward_side_needs_probes(rng):
    X, W = random(rng, (2, 100, 12))
    filled(X, W[:, :8], False, 8, 4)
    with pytest.raises(ValueError, match="X needs at least 12 columns, and has 11"):
        filled(X[:, :11], W, False, 8, 4)
    with pytest.raises(ValueError, match="W needs at least 8 columns, and has 7"):
        filled(X, W[:, :7], False, 8, 4)
