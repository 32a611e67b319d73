"""The only door to the caller's matrix: counted, checked block products."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from .checks import Array, working_dtype

CHUNK_ENTRIES = 2**23  # no call to the matrix carries more numbers, unless one column does

NO_ADJOINT = (
    "A has no adjoint: give it rmatvec or rmatmat, "
    "or call approximate(..., hermitian=True) if it is Hermitian"
)

Product = Callable[[Array], Any]


def chunks(rows: int, columns: int, widest: int = CHUNK_ENTRIES) -> Iterator[slice]:
    """Cut columns into ranges of at most `widest` columns and `CHUNK_ENTRIES` numbers."""
    step = max(1, min(widest, CHUNK_ENTRIES // rows))
    return (slice(start, min(start + step, columns)) for start in range(0, columns, step))


def _defines(A: Any, name: str) -> bool:
    """Whether `A` has its own method `name`, and not one of SciPy's fallbacks."""
    if not isinstance(A, LinearOperator):
        return callable(getattr(A, name, None))
    if hasattr(A, given := f"_CustomLinearOperator__{name}_impl"):
        return getattr(A, given) is not None
    return any(
        getattr(type(A), method, None) is not getattr(LinearOperator, method, None)
        for method in (name, "_" + name)
    )


def _by_column(matvec: Product) -> Product:
    # SciPy's own loop keeps every result until the end, which goes wrong without a word
    # when matvec returns the same buffer each time.
    return lambda X: np.column_stack([np.array(matvec(x.copy())) for x in X.T])


def _product(A: Any, adjoint: bool) -> Product | None:
    prefix = "r" if adjoint else ""
    if _defines(A, prefix + "matmat"):
        return getattr(A, prefix + "matmat")
    if _defines(A, prefix + "matvec"):
        return _by_column(getattr(A, prefix + "matvec"))
    if adjoint and _defines(A, "adjoint") and not hasattr(A, "_CustomLinearOperator__matvec_impl"):
        return _product(A.adjoint(), adjoint=False)
    return None


class Operator:
    """A matrix that can only be multiplied by. One column is one product."""

    def __init__(self, A: Any, *, needs_adjoint: bool = True, square: bool = True) -> None:
        if isinstance(A, list | tuple):
            A = np.asarray(A)
        if not hasattr(A, "shape"):
            raise TypeError(
                f"A must be an array, a sparse array or a LinearOperator, got {type(A).__name__}"
            )
        self.shape = tuple(int(size) for size in A.shape)
        if len(self.shape) != 2 or 0 in self.shape or (square and len(set(self.shape)) > 1):
            kind = "square" if square else "a matrix"
            raise ValueError(f"A must be {kind} and not empty, got shape {self.shape}")
        self.n = self.shape[0]
        self.dtype = working_dtype(getattr(A, "dtype", None))
        # Wider blocks than this make no product faster, and fall out of the cache.
        self.widest = 64 if scipy.sparse.issparse(A) else 512
        if not hasattr(A, "matvec"):
            A = aslinearoperator(A.tocsr() if scipy.sparse.issparse(A) else np.asarray(A))
        self._products = _product(A, adjoint=False), _product(A, adjoint=True)
        if needs_adjoint and self._products[True] is None:
            raise TypeError(NO_ADJOINT)
        self.matvecs = self.rmatvecs = 0
        self.after_product: Callable[[], object] = lambda: None

    @property
    def products(self) -> int:
        return self.matvecs + self.rmatvecs

    def apply(self, X: Array, adjoint: bool = False) -> Array:
        """``A @ X`` or ``A^H @ X`` as a new array, in chunks; `X` is left as it is."""
        result = np.empty((self.shape[adjoint], X.shape[1]), self.dtype)
        for columns in chunks(*X.shape):
            result[:, columns] = self.apply_once(X[:, columns].copy(), adjoint)
        return result

    def apply_once(self, X: Array, adjoint: bool) -> Array:
        """One call to the matrix. It may overwrite `X`, and the next call the result."""
        name = "the adjoint of A" if adjoint else "A"
        shape, first = (self.shape[adjoint], X.shape[1]), self.products + 1
        where = f"products {first} to {first + shape[1] - 1}"
        product = self._products[adjoint]
        if product is None:
            raise TypeError(NO_ADJOINT if adjoint else "A has neither matvec nor matmat")
        try:
            Y = np.asarray(product(X))
        except Exception as error:
            # Sums and products of operators reveal a missing adjoint only when it is called.
            if adjoint and (isinstance(error, NotImplementedError) or "NoneType" in str(error)):
                raise TypeError(NO_ADJOINT) from error
            if isinstance(error, ValueError) and "cannot reshape" in str(error):
                raise ValueError(f"{name} returned the wrong shape in {where}: {error}") from error
            error.add_note(f"raised by {name} in {where}")
            raise
        if Y.shape == shape[:1] and shape[1] == 1:
            Y = Y[:, None]
        if Y.shape != shape:
            raise ValueError(f"{name} returned shape {Y.shape} in {where}, expected {shape}")
        if Y.dtype.kind == "c" and self.dtype.kind != "c":
            raise TypeError(f"{name} returned complex values in {where}: declare a complex dtype")
        flat = Y.ravel("K")
        # The inner product is the quicker test, but it may overflow.
        if not np.isfinite(np.vdot(flat, flat)) and not np.isfinite(flat).all():
            column = np.isfinite(Y).all(axis=0).argmin()
            raise ValueError(f"{name} returned NaN or Inf at product {first + column}")
        if adjoint:
            self.rmatvecs += shape[1]
        else:
            self.matvecs += shape[1]
        self.after_product()
        return Y
