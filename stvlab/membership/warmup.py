"""Compiles this package's kernels."""

from stvlab.ballots import Ballots
from stvlab.membership.model import GradeOfMembership


def warm_up() -> None:
    ballots = Ballots.from_rankings([["A", "B"], ["C"]], [3000, 1])
    *_, step = GradeOfMembership(2).steps(ballots, draws=1, chains=1, warmup=2, starts=1)
    step.to_fit().simulate()
