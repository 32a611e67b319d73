"""Seeds. Every test must also pass with ``pytest --seed N`` for other N."""

import hypothesis
import pytest

from experiments.api import rng_for

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60
)
hypothesis.settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--seed", type=int, default=0, help="changes every test's random stream")


@pytest.fixture
def rng(request):
    """A stream of the test's own, which does not depend on what else is run."""
    return rng_for(request.node.nodeid, request.config.getoption("seed"))
