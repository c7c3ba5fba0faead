"""Compiles every kernel of the latent space model."""

from stvlab.ballots import Ballots
from stvlab.latent.fast import MANY_BALLOTS, MIN_BALLOTS
from stvlab.latent.model import LatentSpace


def warm_up() -> None:
    for count in (1, MIN_BALLOTS, MANY_BALLOTS):
        ballots = Ballots.from_rankings([["A", "B"], ["B", "C"], ["C", "A"]], [count] * 3)
        *_, last = LatentSpace(2).steps(ballots, chains=1, warmup=0, draws=1)
    last.to_fit().simulate()
