"""Compile the counting kernels."""

from stvlab.ballots import Ballots
from stvlab.counting import count
from stvlab.counting.rules import RULES


def warm_up() -> None:
    ballots = Ballots.from_rankings([["A", "B"], ["B"], ["C", "B"]], counts=[6, 2, 3])
    for name, rules in RULES.items():
        count(ballots, 1 if rules.one_seat else 2, name)
