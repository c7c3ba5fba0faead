"""Compile the counting kernels."""

from stvlab.ballots import Ballots
from stvlab.counting import count


def warm_up() -> None:
    ballots = Ballots.from_rankings([["A", "B"], ["B"], ["C", "B"]], counts=[6, 2, 3])
    for rules in ("irish", "meek"):
        count(ballots, 2, rules)
