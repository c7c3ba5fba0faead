"""A fitted mixture."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stvlab.ballots import Ballots
from stvlab.ballots.ballots import checked_ballots
from stvlab.core.arguments import one_of, whole_number
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.results import Summary
from stvlab.inference.ballot_fit import BallotFit
from stvlab.inference.bootstrap import Resampling
from stvlab.inference.likelihood_fit import LikelihoodFit
from stvlab.inference.optimisation import OptimisationRun
from stvlab.mixture import gating, minorizers, notes, uncertainty
from stvlab.mixture.blocs import NOISE, Blocs, bloc_index, likelihood_of, responsibility_table
from stvlab.mixture.covariance import Covariance
from stvlab.mixture.damping import constraint_of
from stvlab.mixture.experts import FittedGate
from stvlab.mixture.likelihood import Likelihood
from stvlab.mixture.problem import Estimate, Problem, Run
from stvlab.mixture.sample import sample_of
from stvlab.mixture.simulation import simulated
from stvlab.mixture.subsets import comparisons
from stvlab.mixture.summary import summary_of
from stvlab.mixture.uncertainty import StandardErrors
from stvlab.mixture.weighting import Weighting, Weights, population, weighting_of

if TYPE_CHECKING:
    from stvlab.inference.formulas import Design
    from stvlab.mixture.model import Mixture
    from stvlab.plots.canvas import Plot


@dataclass(frozen=True, eq=False, repr=False)
class MixtureFit(BallotFit, LikelihoodFit):
    """The estimates of a `stvlab.Mixture`, largest component first.

    Attributes
    ----------
    model : Mixture
        What was fitted.
    ballots : Ballots
        What it was fitted to.
    seed : int
        The seed of the random starts.
    """

    model: "Mixture"
    ballots: Ballots
    seed: int
    runs: tuple[Run, ...]
    chosen: int
    weighting: Weighting | None = None

    def __post_init__(self) -> None:
        # The kernels trust these shapes.
        shape = (self.model.components, self.ballots.candidates)
        found = (run.estimate.blocs for run in self.runs)
        if any((len(blocs.names), blocs.candidates) != shape for blocs in found):
            raise InputError("The fit's blocs do not match its model and ballots. Fit it again.")
        whole_number("start", self.chosen, least=0, most=len(self.runs) - 1)

    # Estimates

    @property
    def blocs(self) -> Blocs:
        """The estimates as arrays, apart from the data."""
        return self._estimate.blocs

    @property
    def weights(self) -> pd.Series:
        """Each component's share of the voters."""
        return pd.Series(self.blocs.weights, bloc_index(self.blocs), name="weight")

    @property
    def support(self) -> pd.DataFrame:
        """Components by candidates: the chance of a first preference."""
        candidates = pd.Index(self.ballots.candidates, name="candidate")
        return pd.DataFrame(self.blocs.support, bloc_index(self.blocs), candidates)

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

    def log_worths(self, bloc: str | int = 0, *, reference: str | None = None) -> pd.DataFrame:
        """Give the logs of a bloc's supports, with errors for comparing any two.

        The error of the difference of two log worths is close to the root of the sum of their
        squared quasi-standard errors, whichever the reference.

        Parameters
        ----------
        bloc : str or int, default 0
            The bloc's name, or its position from 0.
        reference : str, optional
            The candidate to put at 0. By default the mean is 0.

        Returns
        -------
        pandas.DataFrame
            By candidate: ``log_worth``, ``standard_error`` and ``quasi_standard_error``. One who
            cannot be compared with the others has NaN.

        Raises
        ------
        InputError
            If the bloc is the noise component, or the reference cannot be compared.

        References
        ----------
        Firth, D. and de Menezes, R. X. (2004). Quasi-variances. *Biometrika*, 91, 65-80.
        """
        position = self._estimated_position(bloc)
        comparable = notes.comparable(self)
        [number] = [None] if reference is None else self.ballots.numbers([reference])
        if number is not None and not comparable[number]:
            raise InputError(
                f"{reference!r} cannot be compared with the others. Choose another reference."
            )
        return uncertainty.log_worths(self, self._covariance, position, comparable, number)

    # Sampling weights

    @property
    def sampling_weights(self) -> pd.Series | None:
        """Each row's weight, scaled so that all add up to `effective_size`. None if unweighted."""
        if self.weighting is None:
            return None
        return pd.Series(self.weighting.values, name=self.weighting.column, copy=True)

    @property
    def effective_size(self) -> float:
        """The number of ballots or, with sampling weights, Kish's effective sample size."""
        return float(self._voters.sum())

    # The optimisation

    @property
    def start(self) -> int:
        """The number of the start that this fit describes: a row of `starts`."""
        return self.chosen

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the estimates: empty blocs, separation and the like."""
        gate = None if self.model.gating is None else self._gate
        return tuple(notes.notes(self, self._likelihood(self.ballots, self.weighting), gate))

    def support_minorizers(
        self, candidate: str, bloc: str | int = 0, *, start: float | None = None
    ) -> Iterator[minorizers.Minorizer]:
        """Take MM steps in one support alone, with all else held at this fit.

        Parameters
        ----------
        candidate : str
            Whose support moves.
        bloc : str or int, default 0
            The bloc's name, or its position from 0.
        start : float, optional
            The first value, from 0 to 1. By default, the estimate.

        Returns
        -------
        iterator of Minorizer
            Each step, with the likelihood and the bound that touches it.

        Raises
        ------
        InputError
            If the candidate or bloc is unknown, or the bloc is the noise component.
        """
        [number] = self.ballots.numbers([candidate])
        position = self._estimated_position(bloc)
        return minorizers.along_support(
            self._likelihood(self.ballots, self.weighting), position, number, start
        )

    def damping_minorizers(
        self, level: int, *, start: float | None = None, damping_step: str | None = None
    ) -> Iterator[minorizers.Minorizer]:
        """Take MM steps in one damping level alone, with all else held at this fit.

        Parameters
        ----------
        level : int
            From 2 to the last level that a ballot reaches.
        start : float, optional
            The first value, from 0 to 1. By default, the estimate.
        damping_step : {"newton", "mm"}, optional
            Which bound to use. By default, the model's.

        Returns
        -------
        iterator of Minorizer
            Each step, with the likelihood and the bound that touches it.

        Raises
        ------
        InputError
            If no ballot reaches that level.
        """
        step = one_of("damping_step", damping_step or self.model.damping_step, ["newton", "mm"])
        return minorizers.along_damping(
            self._likelihood(self.ballots, self.weighting), level, start, mm_bound=step == "mm"
        )

    # Choosing a model

    @cached_property
    def parameters(self) -> int:
        """How many parameters were estimated."""
        size, blocs = len(self.ballots.candidates), self.model.components - self.model.noise
        reached = min(int(self.ballots.lengths.max()) - self._subsets, size - 1)
        # Each group of candidates that no ballot links to the rest has a scale of its own.
        scales = comparisons(self.ballots.rankings, size).groups.max() + 1 if self._subsets else 1
        levels = int(constraint_of(self.model.damping, reached, size).free.sum()) if blocs else 0
        columns = 1 if self._estimate.coefficients is None else self._estimate.coefficients.shape[1]
        return (self.model.components - 1) * columns + blocs * (size - int(scales)) + levels

    @cached_property
    def icl(self) -> float:
        """BIC, plus a penalty for each ballot whose likeliest bloc is in doubt."""
        return self.bic - 2 * float(self._voters @ np.log1p(-self.uncertainty.to_numpy()))

    @property
    def criteria(self) -> dict[str, float]:
        """This fit's row in `stvlab.compare`."""
        return super().criteria | {"icl": self.icl}

    def score(self, ballots: Ballots, *, weights: Weights = None) -> float:
        """Give the log-likelihood of new ballots.

        Parameters
        ----------
        ballots : Ballots
            Their candidates are matched by name. A mixture of experts needs their covariates.
        weights : str, array-like or False, optional
            Their sampling weights, which are scaled as in `stvlab.Mixture.fit`. By default, the
            column that the fit was weighted by, if these ballots have it.

        Returns
        -------
        float
            The total over the ballots.

        Raises
        ------
        InputError
            If they have a candidate whom the fit does not know.
        """
        if weights is None and ballots is self.ballots:
            return self._likelihood(ballots, self.weighting).total()
        if weights is None:
            column, known = (
                self.weighting and self.weighting.column,
                checked_ballots(ballots).covariates,
            )
            weights = column if known is not None and column in list(known) else False
        return self._likelihood(ballots, weighting_of(ballots, weights)).total()

    # Ballots

    @property
    def responsibilities(self) -> pd.DataFrame:
        """For each row of ``ballots``, the chance that it came from each bloc."""
        return self.responsibilities_of(self.ballots)

    def responsibilities_of(self, ballots: Ballots) -> pd.DataFrame:
        """Give the chance that each of some new ballots came from each bloc.

        Parameters
        ----------
        ballots : Ballots
            Their candidates are matched by name. A mixture of experts needs their covariates.

        Returns
        -------
        pandas.DataFrame
            A row for each row of the ballots, and a column for each component.

        Raises
        ------
        InputError
            If they have a candidate whom the fit does not know.
        """
        return responsibility_table(self.blocs, self._likelihood(ballots))

    @property
    def uncertainty(self) -> pd.Series:
        """For each row of ``ballots``, the chance that it is not from its likeliest bloc."""
        return (1 - self.responsibilities.max(axis=1)).clip(lower=0).rename("uncertainty")

    # Errors

    @cached_property
    def standard_errors(self) -> StandardErrors:
        """Sandwich errors, unless the model asks for others. NaN marks an estimate with none."""
        return uncertainty.standard_errors(self, self._covariance)

    def with_errors(self, errors: str) -> "MixtureFit":
        """Give the same fit with another kind of standard errors and intervals.

        Parameters
        ----------
        errors : {"robust", "information", "empirical"}
            As for `stvlab.Mixture`.

        Returns
        -------
        MixtureFit
            Nothing is fitted again.

        Raises
        ------
        InputError
            If there is no such kind.
        """
        return replace(self, model=replace(self.model, errors=errors))

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Give Wald intervals, on the logit scale for weights and supports.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level.

        Returns
        -------
        pandas.DataFrame
            A row for each parameter, with the columns ``estimate``, ``low`` and ``high``.

        Raises
        ------
        InputError
            If ``level`` is not between 0 and 1.
        """
        return uncertainty.intervals(self, self._estimate.flattened(), level)

    # Experts

    @property
    def covariates(self) -> tuple[str, ...]:
        """The covariates that the gate reads. Empty if there is none."""
        return () if self.model.gating is None else self._design.variables

    @property
    def coefficients(self) -> pd.DataFrame:
        """Components by terms: the gate's log odds of each against the first."""
        terms = pd.Index(self._design.columns, name="term")
        return pd.DataFrame(self._estimate.coefficients, bloc_index(self.blocs), terms)

    def odds_ratios(self, reference: str | int = 0, *, level: float = 0.95) -> pd.DataFrame:
        """Show how each term of the gate multiplies the odds of each bloc.

        Parameters
        ----------
        reference : str or int, default 0
            The bloc that the odds are against, by name or position.
        level : float, default 0.95
            The confidence level.

        Returns
        -------
        pandas.DataFrame
            By bloc and term: the log odds, their error, and the odds ratio with its interval.

        Raises
        ------
        InputError
            If the mixture has no gate, or no such bloc.
        """
        return uncertainty.odds_ratios(self, self._covariance, self._position(reference), level)

    def predict(self, covariates: pd.DataFrame | Mapping[str, Any] | None = None) -> pd.DataFrame:
        """Give each bloc's chance for voters whose ballots have not been seen.

        Parameters
        ----------
        covariates : pandas.DataFrame or dict, optional
            A table, or a dict of values or of lists. By default, the fitted voters'.

        Returns
        -------
        pandas.DataFrame
            A row for each voter, and a column for each component.

        Raises
        ------
        InputError
            If the mixture has no gate, or a covariate is missing.
        """
        return self._gate.predict(covariates)

    def shares_by(self, covariate: str, values: Sequence[Any] | None = None) -> pd.DataFrame:
        """Give the blocs' shares if every voter had one value of a covariate, all else the same.

        Parameters
        ----------
        covariate : str
            One that the gating formula reads.
        values : sequence, optional
            By default its own values, or 25 even steps if it is a number with more.

        Returns
        -------
        pandas.DataFrame
            A row for each value, and a column for each component.

        Raises
        ------
        InputError
            If the mixture has no gate, or its formula lacks that covariate.
        """
        return self._gate.shares_by(covariate, values)

    def intervals_by(
        self, covariate: str, values: Sequence[Any] | None = None, *, level: float = 0.95
    ) -> pd.DataFrame:
        """Give `shares_by` with Wald intervals, by the delta method on the logit scale.

        Parameters
        ----------
        covariate : str
            One that the gating formula reads.
        values : sequence, optional
            As for `shares_by`.
        level : float, default 0.95
            The confidence level.

        Returns
        -------
        pandas.DataFrame
            By value and bloc: ``estimate``, ``low`` and ``high``. A share that is fixed or not
            identified has NaN for its ends.

        Raises
        ------
        InputError
            If the gate lacks that covariate, or ``level`` is not between 0 and 1.
        """
        return uncertainty.intervals_by(self._gate, self._covariance, covariate, values, level)

    # Other electorates

    def simulate(self, size: int | None = None, *, seed: int = 0) -> Ballots:
        """Draw an electorate like the real one in its ballot lengths and covariates.

        With ``unranked="absent"``, each voter orders the candidates that a real one saw. With
        sampling weights, voters come from the weighted population, and need no weights.

        Parameters
        ----------
        size : int, optional
            How many ballots. By default, as many as were fitted.
        seed : int, default 0
            The seed of the draws.

        Returns
        -------
        Ballots
            A row for each simulated voter.

        Raises
        ------
        InputError
            If ``size`` is not a whole number from 1 to 20 million.
        """
        return simulated(self, size, seed)

    def with_weights(self, weights: Sequence[float] | Mapping[str, float]) -> "MixtureFit":
        """Give the same blocs other sizes, to simulate or recount.

        Parameters
        ----------
        weights : sequence or dict
            Every weight, in any unit, or a dict of some blocs' shares. The rest then keep their
            proportions.

        Returns
        -------
        MixtureFit
            With no gate, and the log-likelihood of these sizes.

        Raises
        ------
        InputError
            If a weight is negative, or the shares add up to more than 1.
        """
        if isinstance(weights, Mapping | pd.Series):
            weights = self._completed_weights(dict(weights))
        blocs = replace(self.blocs, weights=np.asarray(weights))
        sample = sample_of(
            self.ballots, blocs.candidates, None, self.weighting, subsets=self._subsets
        )
        loglik = likelihood_of(blocs, sample).total()
        run = OptimisationRun(
            Estimate(blocs, None), loglik, loglik, np.array([loglik]), self.converged
        )
        return replace(self, model=replace(self.model, gating=None), runs=(run,), chosen=0)

    def matched_to(self, other: "MixtureFit | Blocs") -> "MixtureFit":
        """Name and order the blocs as the most alike of another's.

        Parameters
        ----------
        other : MixtureFit or Blocs
            The blocs to match, by their support over the candidates that both have.

        Returns
        -------
        MixtureFit
            The same estimates. Any blocs left over come last.

        Raises
        ------
        InputError
            If the two share fewer than two candidates.
        """
        reference = other.blocs if isinstance(other, MixtureFit) else other
        if not isinstance(reference, Blocs):
            raise InputError(f"Blocs match a fit or Blocs, not {type(other).__name__}.")
        runs = tuple(replace(run, estimate=run.estimate.matched_to(reference)) for run in self.runs)
        return replace(self, runs=runs)

    def plot(self, kind: str = "blocs") -> "Plot":
        """Chart the fit.

        Parameters
        ----------
        kind : str, default "blocs"
            One of "blocs", "damping", "worths" (of the first bloc), "uncertainty", "experts",
            "trace" and "starts".

        Returns
        -------
        Plot
            It shows itself in a notebook.

        Raises
        ------
        InputError
            If there is no such kind.
        """
        from stvlab.plots.kinds import draw

        return draw(self, kind)

    @property
    def _observations(self) -> float:
        # A judge who saw one item chose nothing.
        return float(self._voters[self.ballots.lengths > self._subsets].sum())

    @property
    def _voters(self) -> Array:
        return self.ballots.counts * (1.0 if self.weighting is None else self.weighting.values)

    @property
    def _subsets(self) -> bool:
        return self.model.unranked == "absent"

    @property
    def _population(self) -> tuple[Ballots, int | None]:
        if self.weighting is None:
            return self.ballots, None
        return population(self.ballots, self._voters), round(self.effective_size)

    @property
    def _is_estimate(self) -> bool:
        return len(self._run.trace) > 1

    def _resampling(self) -> Resampling:
        estimates = pd.Series(self._estimate.flattened(), uncertainty.parameter_index(self))
        refit = partial(Problem.of(self.model, self.ballots, self.weighting).refit, self._estimate)
        return Resampling(estimates, refit, partial(uncertainty.bootstrap_errors, self))

    @property
    def _estimate(self) -> Estimate:
        return self.runs[self.chosen].estimate

    @property
    def _gate(self) -> FittedGate:
        design, voters = self._design, self._voters
        covariates = gating.covariates_of(self.ballots, design.formula)
        return FittedGate(design, self.coefficients, covariates, voters)

    @cached_property
    def _design(self) -> "Design":
        if self.model.gating is None:
            raise InputError(
                "This mixture has no gate. Fit one with a formula, as in Mixture(3, gating='age')."
            )
        return gating.design_of(self.ballots, self.model.gating)

    def __getstate__(self) -> dict[str, Any]:
        # These are large, or hold formulaic's state, and a worker can rebuild them.
        return {
            name: value
            for name, value in vars(self).items()
            if name not in ("_design", "_covariance")
        }

    def _position(self, bloc: str | int) -> int:
        names = self.blocs.names
        if isinstance(bloc, str):
            return names.index(one_of("bloc", bloc, names))
        return whole_number("bloc", bloc, least=0, most=len(names) - 1)

    def _estimated_position(self, bloc: str | int) -> int:
        position = self._position(bloc)
        if self.model.noise and self.blocs.names[position] == NOISE:
            raise InputError("The noise component's support is fixed. Choose another bloc.")
        return position

    @cached_property
    def _covariance(self) -> Covariance:
        return Covariance(self, self._likelihood(self.ballots, self.weighting), self.model.errors)

    def _likelihood(self, ballots: Ballots, weighting: Weighting | None = None) -> Likelihood:
        coded = None
        if self.model.gating is not None:
            covariates = gating.covariates_of(checked_ballots(ballots), self.model.gating)
            coded = (
                self._design.matrix if ballots is self.ballots else self._design.apply(covariates)
            )
        sample = sample_of(
            ballots, self.ballots.candidates, coded, weighting, subsets=self._subsets
        )
        return likelihood_of(self.blocs, sample, self._estimate.coefficients)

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
        return summary_of(self)
