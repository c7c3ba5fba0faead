"""Cast-vote records of two ranked-choice elections in the United States."""

from stvlab.ballots import Ballots
from stvlab.datasets.packaged import bundled_ballots


def portland() -> Ballots:
    return bundled_ballots("portland-2024")


def minneapolis() -> Ballots:
    return bundled_ballots("minneapolis-2013")
