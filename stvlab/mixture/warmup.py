"""Compiles this package's kernels."""

from stvlab.ballots import Ballots
from stvlab.mixture.model import Mixture


def warm_up() -> None:
    ballots = Ballots.from_rankings([list(names) for names in ("ABC", "BA", "CB", "A", "AC")])
    *_, step = Mixture(2, damping="monotone").steps(ballots, max_iterations=2, accelerate=True)
    fit = step.to_fit()
    fit.intervals()
    next(fit.support_minorizers("A"))
    next(fit.damping_minorizers(2))
