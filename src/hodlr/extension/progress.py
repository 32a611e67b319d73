"""Progress reports for long runs."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

from tqdm import tqdm


@dataclass(frozen=True)
class Progress:
    """What `approximate` hands its callback after each block of products and each estimate.

    Attributes
    ----------
    products : int
        Products spent so far.
    budget : int or None
        The most it will spend; None if only `rtol` decides.
    sweeps : int
        Sweeps of the fit so far.
    estimated_error : float or None
        The latest estimate of ``||A - H||_F``, before truncation; None until there is one.
        From `approximate_inverse`, it is of ``||I - M A||_F``.
    """

    products: int
    budget: int | None
    sweeps: int
    estimated_error: float | None


@dataclass
class Monitor:
    """Keeps the state of a run, and tells the caller of it."""

    budget: int | None
    products: Callable[[], int]
    sweeps: Callable[[], int]
    callback: Callable[[Progress], object] | None = None
    bar: tqdm | None = None
    error: float | None = None

    def announce(self, error: float | None = None) -> None:
        self.error = self.error if error is None else error
        state = Progress(self.products(), self.budget, self.sweeps(), self.error)
        if self.bar is not None:
            self.bar.n, self.bar.total = state.products, state.budget
            self.bar.set_postfix_str("" if self.error is None else f"error {self.error:.2e}")
        if self.callback is not None:
            self.callback(state)


def bar(shown: bool) -> AbstractContextManager[tqdm | None]:
    """A count of the products on standard error, or nothing."""
    return tqdm(desc="hodlr", unit=" products") if shown else nullcontext()
