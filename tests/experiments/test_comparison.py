import pytest

from experiments.extension.comparison import trials
from experiments.methods import APPROXIMATE, APPROXIMATE_HERMITIAN, hss, hss_hermitian

TARGETS = [{"budget": 90, "at_most": 0.1}, {"budget": 60, "at_most": 0.2, "hermitian": True}]


def runs(**problem):
    settings = {"inverse_betas": [], "trials": 1, "target_trials": 2, "others": {}}
    job = next(trials.jobs({"problems": [{"n": 256, "rank": 2, **problem}], **settings}))
    return job.settings["runs"]


def test_the_rivals_run_at_the_budgets_of_the_targets():
    planned = runs(name="kernel", targets=TARGETS)
    assert {
        (APPROXIMATE, 90, 2, 0.1),
        (APPROXIMATE, 60, 1, None),
        (APPROXIMATE_HERMITIAN, 60, 2, 0.2),
        (hss.LABEL, 90, 1, None),
        (hss.LABEL, 60, 1, None),
        (hss_hermitian.LABEL, 60, 1, None),
    } <= set(planned)
    assert planned == runs(name="kernel", targets=TARGETS, budgets=[60], hermitian_budgets=[60])


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        ({"name": "kernel"}, "needs budgets or targets"),
        ({"name": "noisy", "targets": TARGETS}, "not Hermitian"),
        ({"name": "noisy", "budgets": [60], "hermitian_budgets": [60]}, "not Hermitian"),
    ],
)
def test_a_problem_that_cannot_be_run_is_refused(problem, message):
    with pytest.raises(ValueError, match=message):
        runs(**problem)
