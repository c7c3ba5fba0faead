"""Dublin North at the 2002 Dáil election."""

from stvlab.ballots import Ballots
from stvlab.datasets.packaged import bundled_ballots
from stvlab.datasets.registry import BUNDLED, Dataset


def load() -> Ballots:
    return bundled_ballots("dublin-north-2002")


DATASET = Dataset(BUNDLED, "ballots", "Dáil election, 4 seats; equal ballots grouped", load)
