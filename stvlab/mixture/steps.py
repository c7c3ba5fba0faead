"""Snapshots of EM on its way."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.inference.optimisation import Iteration
from stvlab.mixture.blocs import Blocs
from stvlab.mixture.fit import MixtureFit
from stvlab.mixture.problem import Problem

if TYPE_CHECKING:
    from stvlab.mixture.model import Mixture


class _Path(NamedTuple):
    """What all the snapshots of one run share."""

    model: "Mixture"
    ballots: Ballots
    seed: int
    problem: Problem
    trace: list[float]


@dataclass(frozen=True, eq=False)
class MixtureStep:
    """One EM iteration. Components keep their places from step to step, with any noise last.

    Attributes
    ----------
    number : int
        The iteration; 0 is the start.
    loglik : float
        The log-likelihood here.
    limit : float
        Aitken's estimate of the final log-likelihood, or NaN until the gains are shrinking.
    converged : bool
        Whether this step met the tolerance.
    """

    number: int
    loglik: float
    limit: float
    converged: bool
    _iteration: Iteration = field(repr=False)
    _path: _Path = field(repr=False)

    @cached_property
    def blocs(self) -> Blocs:
        """The parameters at this step."""
        return self._path.problem.run_at(self._iteration, []).estimate.blocs

    @property
    def weights(self) -> Array:
        """``(components,)``; with a gate, averages over the voters."""
        return self.blocs.weights

    @property
    def support(self) -> Array:
        """Each component's support, as ``(components, candidates)``."""
        return self.blocs.support

    @property
    def damping(self) -> Array:
        """``(candidates - 1,)``, from level 1."""
        return self.blocs.damping

    def responsibilities(self, ballots: Ballots | None = None) -> pd.DataFrame:
        """Take the E step that follows.

        Parameters
        ----------
        ballots : Ballots, optional
            By default the fitted ballots. A sample of them is quicker.

        Returns
        -------
        pandas.DataFrame
            A row for each row of the ballots, and a column for each component.
        """
        return self.to_fit(sort=False).responsibilities_of(
            self._path.ballots if ballots is None else ballots
        )

    def to_fit(self, *, sort: bool = True) -> MixtureFit:
        """Give the fit as it stands.

        Parameters
        ----------
        sort : bool, default True
            Whether to put the largest component first, or keep this step's order and names.

        Returns
        -------
        MixtureFit
            With one start, whose trace ends here.
        """
        model, ballots, seed, problem, trace = self._path
        run = problem.run_at(self._iteration, trace[: self.number + 1])
        if sort:
            run = replace(run, estimate=run.estimate.largest_first())
        return MixtureFit(model, ballots, seed, (run,), 0, problem.sample.weighting)


def snapshots(
    model: "Mixture", ballots: Ballots, seed: int, problem: Problem, iterations: Iterator[Iteration]
) -> Iterator[MixtureStep]:
    path = _Path(model, ballots, seed, problem, [])
    for iteration in iterations:
        path.trace.append(iteration.objective)
        log_prior = problem.log_prior(iteration.parameters)
        loglik, limit = iteration.objective - log_prior, iteration.limit - log_prior
        yield MixtureStep(iteration.number, loglik, limit, iteration.converged, iteration, path)
