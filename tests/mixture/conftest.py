import pytest

import stvlab as sl
from tests.mixture.twins import TWO_BLOCS


@pytest.fixture(scope="session")
def ballots():
    return TWO_BLOCS.simulate(3_000, seed=1)


@pytest.fixture(scope="session")
def fit(ballots):
    return sl.Mixture(2, damping="free").fit(ballots, starts=3)


@pytest.fixture(scope="session")
def poll():
    return sl.datasets.load("simulated-poll")


@pytest.fixture(scope="session")
def experts(poll):
    return sl.Mixture(4, gating="age + gov_sat").fit(poll, starts=2)
