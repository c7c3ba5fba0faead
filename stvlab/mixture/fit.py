"""A fitted mixture."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.ballots.ballots import checked_ballots
from stvlab.core.arguments import checked_seed, one_of, whole_number
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.results import Summary
from stvlab.inference.ballot_fit import BallotFit
from stvlab.inference.bootstrap import Resampling
from stvlab.inference.likelihood_fit import LikelihoodFit
from stvlab.inference.simulation import draw_lengths, simulated_ballots
from stvlab.mixture import experts, gating, minorizers, reporting
from stvlab.mixture.blocs import Blocs
from stvlab.mixture.bootstrap import resampling
from stvlab.mixture.climb import Run
from stvlab.mixture.damping import constraint_of
from stvlab.mixture.matching import matching_order
from stvlab.mixture.sample import Sample, sample_of
from stvlab.mixture.uncertainty import StandardErrors, intervals, standard_errors

if TYPE_CHECKING:
    from stvlab.inference.formulas import Design
    from stvlab.mixture.model import Mixture
    from stvlab.plots.canvas import Plot


@dataclass(frozen=True, eq=False, repr=False)
class MixtureFit(BallotFit, LikelihoodFit):
    """The estimates of a `Mixture`, largest component first.

    ``runs`` holds where every start ended, and ``start`` is the number of the one described.
    """

    model: "Mixture"
    ballots: Ballots
    seed: int
    runs: tuple[Run, ...]
    start: int

    def __post_init__(self) -> None:
        # The kernels trust these shapes, and a saved file might not keep to them.
        shape = (self.model.components, self.ballots.candidates)
        if any((len(run.blocs.names), run.blocs.candidates) != shape for run in self.runs):
            raise InputError("The fit's blocs do not match its model and ballots. Fit it again.")
        whole_number("start", self.start, least=0, most=len(self.runs) - 1)

    # Estimates

    @property
    def blocs(self) -> Blocs:
        """The estimates as arrays, apart from the data."""
        return self._run.blocs

    @property
    def weights(self) -> pd.Series:
        """Each component's share of the voters."""
        return pd.Series(self.blocs.weights, self.blocs._index, name="weight")

    @property
    def support(self) -> pd.DataFrame:
        """Components by candidates: the chance of a first preference."""
        candidates = pd.Index(self.ballots.candidates, name="candidate")
        return pd.DataFrame(self.blocs.support, self.blocs._index, candidates)

    @property
    def damping(self) -> pd.Series:
        """By level, from 1. A free level that no ballot reaches repeats the one before."""
        levels = pd.RangeIndex(1, len(self.ballots.candidates), name="level")
        return pd.Series(self.blocs.damping, levels, name="damping")

    @property
    def blocs_given_first(self) -> pd.DataFrame:
        """Candidates by components: the chance of each bloc, given that first preference."""
        joint = self.support.T * self.weights
        return joint.div(joint.sum(axis=1), axis=0)

    # The climb

    @property
    def chosen(self) -> int:  # type: ignore[override]
        return self.start

    def _choosing(self, position: int) -> "MixtureFit":
        return replace(self, start=position)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the estimates: empty blocs, separation and the like."""
        return tuple(reporting.notes(self))

    def support_minorizers(
        self, candidate: str, bloc: str | int = 0, *, start: float | None = None
    ) -> Iterator[minorizers.Minorizer]:
        """MM steps in one support alone, from ``start``, with all else held at this fit."""
        [number] = self.ballots.numbers([candidate])
        return minorizers.along_support(self, self._position(bloc), number, start)

    def damping_minorizers(
        self, level: int, *, start: float | None = None, damping_step: str | None = None
    ) -> Iterator[minorizers.Minorizer]:
        """MM steps in one damping level alone. ``damping_step`` is the model's unless given."""
        step = one_of("damping_step", damping_step or self.model.damping_step, ["newton", "mm"])
        return minorizers.along_damping(self, level, start, loose=step == "mm")

    # Choosing a model

    @property
    def parameters(self) -> int:
        """How many were estimated."""
        size, blocs = len(self.ballots.candidates), self.model.components - self.model.noise
        reached = min(int(self.ballots.lengths.max()), size - 1)
        levels = int(constraint_of(self.model.damping, reached, size).free.sum()) if blocs else 0
        columns = 1 if self._run.coefficients is None else self._run.coefficients.shape[1]
        return (self.model.components - 1) * columns + blocs * (size - 1) + levels

    @cached_property
    def icl(self) -> float:
        """BIC, plus a penalty for each ballot whose likeliest bloc is in doubt."""
        return self.bic - 2 * float(self.ballots.counts @ np.log1p(-self.uncertainty.to_numpy()))

    @property
    def criteria(self) -> dict[str, float]:
        return super().criteria | {"icl": self.icl}

    def score(self, ballots: Ballots) -> float:
        """The total log-likelihood of new ballots."""
        return self.blocs._score(*self._sample_and_weights(ballots))

    # Ballots

    @property
    def responsibilities(self) -> pd.DataFrame:
        """For each row of ``ballots``, the chance that it came from each bloc."""
        return self.responsibilities_of(self.ballots)

    def responsibilities_of(self, ballots: Ballots) -> pd.DataFrame:
        """The same for new ballots."""
        return self.blocs._responsibilities(*self._sample_and_weights(ballots))

    @property
    def uncertainty(self) -> pd.Series:
        """For each row of ``ballots``, the chance that it is not from its likeliest bloc."""
        return (1 - self.responsibilities.max(axis=1)).clip(lower=0).rename("uncertainty")

    # Errors

    @cached_property
    def standard_errors(self) -> StandardErrors:
        """From the empirical information. An estimate that is fixed or on a bound has NaN."""
        return standard_errors(self)

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """A row for each parameter: its estimate and confidence interval."""
        return intervals(self, level)

    # Experts

    @property
    def coefficients(self) -> pd.DataFrame:
        """Components by terms: the gate's log odds of each against the first."""
        terms = pd.Index(self._design.columns, name="term")
        return pd.DataFrame(self._run.coefficients, self.blocs._index, terms)

    def odds_ratios(self, reference: str | int = 0, *, level: float = 0.95) -> pd.DataFrame:
        """How each term multiplies the odds of each bloc against ``reference``, with intervals."""
        return experts.odds_ratios(self, self._position(reference), level)

    def predict(self, covariates: pd.DataFrame | Mapping[str, Any] | None = None) -> pd.DataFrame:
        """Each bloc's chance for voters with these covariates, before their ballots are seen.

        Give a table, or a dict of values or lists. By default, the fitted voters.
        """
        return experts.predict(self, covariates)

    def shares_by(self, covariate: str, values: Sequence[Any] | None = None) -> pd.DataFrame:
        """Bloc shares if every voter had each of these values, and kept their other covariates."""
        return experts.shares_by(self, covariate, values)

    # Other electorates

    def simulate(self, size: int | None = None, *, seed: int = 0) -> Ballots:
        """Draw an electorate like the real one in ballot lengths, covariates and default size."""
        if self.model.gating is None:
            return self.blocs.simulate(size, like=self.ballots, seed=seed)
        rng, real = np.random.default_rng(checked_seed(seed)), self.ballots
        lengths = draw_lengths(real, size, rng)
        rows = np.repeat(np.arange(len(real.counts)), real.counts)
        rows = rows if size is None else rng.choice(rows, size)
        cumulative = self._voter_weights(real).cumsum(axis=1)[rows, :-1]
        groups = (cumulative < rng.random((len(rows), 1))).sum(axis=1)
        covariates = gating.covariates_of(real, self.model.gating).iloc[rows]
        rankings = self.blocs._draw(groups, lengths, rng)
        return simulated_ballots(real, rankings, covariates.reset_index(drop=True))

    def with_weights(self, weights: Sequence[float] | Mapping[str, float]) -> "MixtureFit":
        """The same blocs in other sizes, with no gate, to simulate or recount.

        Give every weight, in any unit, or a dict of some shares; the rest keep their proportions.
        """
        if isinstance(weights, Mapping | pd.Series):
            weights = self._completed_weights(dict(weights))
        blocs = replace(self.blocs, weights=np.asarray(weights))
        loglik = blocs.score(self.ballots)
        run = Run(blocs, None, loglik, np.array([loglik]), self.converged)
        return MixtureFit(replace(self.model, gating=None), self.ballots, self.seed, (run,), 0)

    def matched_to(self, other: "MixtureFit | Blocs") -> "MixtureFit":
        """This fit with its blocs named and ordered as the most alike of another's."""
        reference = other.blocs if isinstance(other, MixtureFit) else other
        if not isinstance(reference, Blocs):
            raise InputError(f"Blocs match a fit or Blocs, not {type(other).__name__}.")
        runs = tuple(run.reordered(*matching_order(run.blocs, reference)) for run in self.runs)
        return replace(self, runs=runs)

    def plot(self, kind: str = "blocs") -> "Plot":
        from stvlab.mixture.charts import plot_fit

        return plot_fit(self, kind)

    @property
    def _observations(self) -> float:
        return self.ballots.total

    def _resampling(self) -> Resampling:
        return resampling(self)

    @property
    def _run(self) -> Run:
        return self.runs[self.start]

    @cached_property
    def _design(self) -> "Design":
        if self.model.gating is None:
            raise InputError(
                "This mixture has no gate. Fit one with a formula, as in Mixture(3, gating='age')."
            )
        return gating.design_of(self.ballots, self.model.gating)

    def __getstate__(self) -> dict[str, Any]:
        # A design holds formulaic's state, which a worker can rebuild but need not be sent.
        return {name: value for name, value in vars(self).items() if name != "_design"}

    def _position(self, bloc: str | int) -> int:
        names = self.blocs.names
        if isinstance(bloc, str):
            return names.index(one_of("bloc", bloc, names))
        return whole_number("bloc", bloc, least=0, most=len(names) - 1)

    def _coded(self, ballots: Ballots) -> Array:
        if ballots is self.ballots:
            return self._design.matrix
        return self._design.apply(gating.covariates_of(ballots, self._design.formula))

    def _gate_weights(self, design: Array) -> Array:
        return gating.shares(design, np.asarray(self._run.coefficients))

    def _voter_weights(self, ballots: Ballots) -> Array:
        return self._gate_weights(self._coded(ballots))

    def _sample_and_weights(self, ballots: Ballots) -> tuple[Sample, Array]:
        design = None if self.model.gating is None else self._coded(checked_ballots(ballots))
        sample = sample_of(ballots, self.ballots.candidates, design)
        if sample.patterns is None:
            return sample, self.blocs.weights[None]
        return sample, self._gate_weights(sample.patterns)

    def _completed_weights(self, given: Mapping[str, float]) -> list[float]:
        weights, is_given = self.blocs.weights.copy(), np.zeros(len(self.blocs.names), bool)
        for name, share in given.items():
            weights[self._position(name)], is_given[self._position(name)] = share, True
        if not is_given.all():
            left = 1 - weights[is_given].sum()
            if left < -1e-9:
                raise InputError("The shares given add up to more than 1. Make them smaller.")
            weights[~is_given] *= max(left, 0) / weights[~is_given].sum()
        return list(weights)

    def _summary(self) -> Summary:
        return reporting.summary(self)
