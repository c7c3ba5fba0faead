"""Snapshots of EM on its way."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.inference.optimisation import Iteration
from stvlab.mixture.blocs import Blocs
from stvlab.mixture.climb import Problem, Run
from stvlab.mixture.fit import MixtureFit

if TYPE_CHECKING:
    from stvlab.mixture.model import Mixture


class _Path(NamedTuple):
    """What all the snapshots of one climb share."""

    model: "Mixture"
    ballots: Ballots
    seed: int
    problem: Problem
    trace: list[float]


@dataclass(frozen=True, eq=False)
class MixtureStep:
    """One EM iteration; number 0 is the start.

    Components keep their places from step to step, with any noise last. ``limit`` is Aitken's
    estimate of the final log-likelihood, or NaN while the gains are not yet shrinking.
    """

    number: int
    loglik: float
    limit: float
    converged: bool
    _iteration: Iteration = field(repr=False)
    _path: _Path = field(repr=False)

    @cached_property
    def blocs(self) -> Blocs:
        return self._path.problem.run_at(self._iteration, []).blocs

    @property
    def weights(self) -> Array:
        """``(components,)``; with a gate, averages over the voters."""
        return self.blocs.weights

    @property
    def support(self) -> Array:
        """``(components, candidates)``"""
        return self.blocs.support

    @property
    def damping(self) -> Array:
        """``(candidates - 1,)``, from level 1."""
        return self.blocs.damping

    def responsibilities(self, ballots: Ballots | None = None) -> pd.DataFrame:
        """The E step that follows, for the fitted ballots or others, such as a sample of them."""
        return self.to_fit(sort=False).responsibilities_of(
            self._path.ballots if ballots is None else ballots
        )

    def to_fit(self, *, sort: bool = True) -> MixtureFit:
        """The fit as it stands. With ``sort=False``, components keep their order and names."""
        model, ballots, seed, problem, trace = self._path
        run: Run = problem.run_at(self._iteration, trace[: self.number + 1])
        return MixtureFit(model, ballots, seed, (run.largest_first() if sort else run,), 0)


def snapshots(
    model: "Mixture", ballots: Ballots, seed: int, problem: Problem, iterations: Iterator[Iteration]
) -> Iterator[MixtureStep]:
    path = _Path(model, ballots, seed, problem, [])
    for iteration in iterations:
        path.trace.append(iteration.objective)
        log_prior = problem.log_prior(iteration.parameters)
        loglik, limit = iteration.objective - log_prior, iteration.limit - log_prior
        yield MixtureStep(iteration.number, loglik, limit, iteration.converged, iteration, path)
