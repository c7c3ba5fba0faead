"""The cast-vote record of the 2013 election for mayor of Minneapolis."""

from stvlab.ballots import Ballots
from stvlab.datasets.packaged import bundled_ballots
from stvlab.datasets.registry import BUNDLED, Dataset


def load() -> Ballots:
    return bundled_ballots("minneapolis-2013")


DATASET = Dataset(BUNDLED, "ballots", "Minneapolis mayor, 1 seat", load)
