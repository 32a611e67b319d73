"""Whether solves, determinants and inverse diagonals are refused just when they are wrong for A."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
from numpy.linalg import norm

import hodlr
from experiments import methods
from experiments.api import (
    COUNT,
    FRACTION,
    POWER_OF_TWO,
    Job,
    Parameters,
    Row,
    list_of,
    one_of,
    record,
    rng_for,
)
from experiments.methods.approximate import run_approximate
from experiments.problems import catalog
from experiments.problems.base import Array

PARAMETERS = {
    # The shift is added to the diagonal, as a share of the Frobenius norm.
    "problems": list_of(
        record(name=one_of(*catalog.NAMES), n=POWER_OF_TWO, shift={"type": "number"})
    ),
    # Nearly singular: I - discount P, for the Markov chain P whose rates are the entries' sizes.
    "chains": list_of(record(name=one_of(*catalog.NAMES), n=POWER_OF_TWO, discount=FRACTION), 0),
    "rtols": list_of(FRACTION),
    "trials": COUNT,
}
HIDDEN_RANK = 2
GRADING = 1e-2  # of the last row and column of a graded matrix, over the first


def run(
    name: str, n: int, rtols: list[float], trials: int, shift: float = 0, discount: float = 0
) -> Iterator[Row]:
    """The matrix as it is and with graded rows and columns, with and without equilibration."""
    plain, points = catalog.matrix(name, n, HIDDEN_RANK), catalog.points(name, n)
    plain = plain + shift * norm(plain) * np.eye(n)
    if discount:
        plain = np.eye(n) - discount * abs(plain) / abs(plain).sum(axis=1, keepdims=True)
        name = f"chain of {name}, {discount}"
    grades = np.geomspace(1, GRADING, n)
    method = methods.APPROXIMATE_HERMITIAN if name in catalog.SYMMETRIC else methods.APPROXIMATE
    for graded, A in (False, plain), (True, grades[:, None] * plain * grades):
        inverse, determinant = np.linalg.inv(A), np.linalg.slogdet(A)
        for equilibrate, rtol in product((False, True), rtols):
            rng = rng_for("solve_warnings", name, n, shift, graded, equilibrate, rtol)
            how = {"rtol": rtol, "equilibrate": equilibrate}
            built = [run_approximate(A, method, None, rng, points, **how)[0] for _ in range(trials)]
            for trial, H in enumerate(built):
                forms = {
                    "as built": (A, inverse, H),
                    "sum": (A, inverse, H / 2 + built[trial - 1] / 2),
                }
                if not H.hermitian:
                    forms["transpose"] = A.T, inverse.T, H.T
                for form, case in forms.items():
                    setting = {"problem": name, "graded": graded, "trial": trial, "form": form}
                    yield from (setting | how | row for row in _answers(*case, determinant, rng))


def jobs(p: Parameters) -> Iterator[Job]:
    for problem in p["problems"] + p["chains"]:
        catalog.check(problem["name"], problem["n"])
        settings = {**problem, "rtols": p["rtols"], "trials": p["trials"]}
        change = "shift{shift}" if "shift" in problem else "discount{discount}"
        yield Job(f"{{name}}-n{{n}}-{change}".format(**problem), settings)


def _answers(
    A: Array, inverse: Array, H: hodlr.HODLR, determinant: Any, rng: np.random.Generator
) -> Iterator[Row]:
    """Each answer's true error, and whether it is refused. `determinant` is A's slogdet."""
    n = len(A)
    noise, ones = rng.standard_normal(n), np.ones(n)
    for b in noise, ones, np.arange(n) == n // 3, A @ noise, A @ ones:
        (x, refused), exact = _asked(H.solve, b), inverse @ b
        yield {"answer": "solve", "error": norm(x - exact) / norm(exact), "refused": refused}

    (sign, size), refused = _asked(H.slogdet)
    error = abs(size - determinant.logabsdet) if abs(sign - determinant.sign) < 1 else np.inf
    yield {"answer": "slogdet", "error": error, "refused": refused}

    (x, refused), exact = _asked(H.inverse().diagonal), inverse.diagonal()
    yield {"answer": "diagonal", "error": norm(x - exact) / norm(exact), "refused": refused}


def _asked(function: Callable[..., Any], *arguments: Any) -> tuple[Any, bool]:
    """The answer for H itself, and whether the default call refuses to give it."""
    try:
        return function(*arguments), False
    except np.linalg.LinAlgError:
        return function(*arguments, check=False), True
