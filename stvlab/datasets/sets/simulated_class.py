"""A simulated class poll, written out so that each lesson of the route with no code has its case.

For one seat, first past the post elects Cake, two rounds and STV elect Pizza, and Salad beats every
rival head to head. Curry is a spoiler. For three seats, the block vote gives all to one party.
"""

from dataclasses import replace

from stvlab.ballots import Ballots
from stvlab.datasets.registry import SIMULATED, Dataset

_PARTIES = {
    "Burgers": "Savoury",
    "Cake": "Sweet",
    "Curry": "Savoury",
    "Ice cream": "Sweet",
    "Pizza": "Savoury",
    "Salad": "Fresh",
    "Waffles": "Sweet",
}
_PAPERS = {
    "Pizza, Curry, Burgers, Salad": 3,
    "Pizza, Burgers, Curry, Salad, Waffles": 2,
    "Pizza, Burgers, Curry, Salad, Ice cream, Cake": 1,
    "Pizza, Curry, Burgers": 2,
    "Curry, Pizza, Burgers, Salad": 3,
    "Curry, Pizza, Burgers, Salad, Cake": 1,
    "Curry, Burgers, Pizza, Salad": 1,
    "Burgers, Pizza, Curry, Salad": 2,
    "Burgers, Curry, Pizza, Waffles": 1,
    "Cake, Waffles, Ice cream, Salad": 4,
    "Cake, Waffles, Ice cream, Salad, Pizza": 2,
    "Cake, Ice cream, Waffles, Salad": 3,
    "Cake, Waffles, Ice cream, Salad, Burgers": 1,
    "Cake, Ice cream, Waffles": 1,
    "Waffles, Cake, Ice cream, Salad": 1,
    "Waffles, Ice cream, Cake, Salad, Curry": 1,
    "Ice cream, Waffles, Cake, Salad": 1,
    "Salad, Curry, Pizza": 2,
    "Salad, Pizza, Curry, Ice cream": 1,
    "Salad, Curry, Burgers, Pizza": 1,
    "Salad, Ice cream, Cake, Curry": 1,
    "Salad, Ice cream, Curry, Pizza": 1,
    "Salad": 1,
}


def load() -> Ballots:
    """Three camps of voters, of which the smallest backs everyone else's compromise."""
    rankings = [paper.split(", ") for paper in _PAPERS]
    ballots = Ballots.from_rankings(rankings, list(_PAPERS.values()), candidates=list(_PARTIES))
    return replace(
        ballots,
        parties=tuple(_PARTIES.values()),
        seats=3,
        rules="irish",
        title="Simulated class poll",
    )


DATASET = Dataset(SIMULATED, "ballots", "Simulated class poll, on food for a party", load)
