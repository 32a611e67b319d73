"""Products against accuracy on the kind of matrix behind the lower bound of order k / epsilon."""

from collections.abc import Iterator

from experiments.api import COUNT, POWER_OF_TWO, Job, Parameters, Row, at_least, list_of
from experiments.methods import APPROXIMATE_HERMITIAN, catalog
from experiments.methods.approximate import check_budgets

PARAMETERS = {
    "n": POWER_OF_TWO,
    "ranks": list_of(COUNT),
    "inverse_betas": list_of(COUNT, 2),
    "budgets_per_rank": list_of(COUNT, 2),
    "trials": at_least(2),
}


def run(n: int, k: int, method: str, efforts: list[int], trials: int) -> Iterator[Row]:
    """An effort is 1/beta for GN1, and a budget for `approximate`."""
    measure = catalog.at_rank("wishart", n, k)
    for effort in efforts:
        yield from measure(method, effort, trials)


def jobs(p: Parameters) -> Iterator[Job]:
    for k in p["ranks"]:
        budgets = [k * factor for factor in p["budgets_per_rank"] if k * factor < p["n"]]
        check_budgets(p["n"], k, budgets, APPROXIMATE_HERMITIAN)
        for name, method, efforts in [
            ("GN1", "GN1", p["inverse_betas"]),
            ("approximate", APPROXIMATE_HERMITIAN, budgets),
        ]:
            settings = {"n": p["n"], "k": k, "method": method, "efforts": efforts}
            yield Job(f"k{k}-{name}", settings | {"trials": p["trials"]})
