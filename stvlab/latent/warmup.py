"""Compiles every kernel of the latent space model."""

from stvlab.ballots import Ballots
from stvlab.latent.model import LatentSpace


def warm_up() -> None:
    ballots = Ballots.from_rankings([["A", "B"], ["B", "C"], ["C", "A"], ["A"]])
    *_, last = LatentSpace(2).steps(ballots, chains=1, warmup=0, draws=1)
    last.to_fit().simulate()
