"""Compiles every kernel of the latent space model."""

from stvlab.ballots import Ballots
from stvlab.latent.model import LatentSpace


def warm_up() -> None:
    ballots = Ballots.from_rankings([["A", "B"], ["B", "C"], ["C", "A"], ["A"]])
    steps = LatentSpace(2).steps(ballots, chains=1, warmup=0, draws=1)
    *_, last = steps
    steps.map_at(last).simulate()
