"""The cast-vote record of Portland's District 1, 2024."""

from stvlab.ballots import Ballots
from stvlab.datasets.packaged import bundled_ballots
from stvlab.datasets.registry import BUNDLED, Dataset


def load() -> Ballots:
    return bundled_ballots("portland-2024")


DATASET = Dataset(BUNDLED, "ballots", "Portland city council, District 1, 3 seats", load)
