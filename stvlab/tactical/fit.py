"""A fitted mixture, at its maximum or at any step on the way."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from stvlab.core.arguments import checked_seed, whole_number
from stvlab.core.arrays import Array
from stvlab.core.results import Summary
from stvlab.inference.bootstrap import Resampling
from stvlab.inference.intervals import checked_level, interval_table, normal_quantile
from stvlab.inference.likelihood_fit import LikelihoodFit
from stvlab.inference.optimisation import OptimisationRun
from stvlab.tactical import breakdowns, cautions, uncertainty
from stvlab.tactical.choices import Choices
from stvlab.tactical.problem import CHOICE, Problem
from stvlab.tactical.simulation import draw_votes

if TYPE_CHECKING:
    from stvlab.plots.canvas import Plot
    from stvlab.tactical.model import Tactical


class Path(NamedTuple):
    estimates: Array  # (steps + 1, parameters), on the scale of the survey's own columns
    em_steps: int  # the rest were Newton's


def run_along(path: Path, logliks: Array, converged: bool) -> OptimisationRun[Path]:
    return OptimisationRun(path, float(logliks[-1]), float(logliks[-1]), logliks, converged)


@dataclass(frozen=True, eq=False, repr=False)
class TacticalFit(LikelihoodFit):
    """What `stvlab.Tactical.fit` returns, and what `stvlab.Tactical.steps` yields.

    With two ballots, tables by voter and by type gain a level for the ballot.

    Attributes
    ----------
    seed : int
        The seed of the random starts.
    """

    problem: Problem
    seed: int
    runs: tuple[OptimisationRun[Path], ...]
    chosen: int

    @property
    def model(self) -> "Tactical":
        """The model that was fitted."""
        return self.problem.model

    @property
    def choices(self) -> Choices:
        """The survey, less any voters and options that were left out for their blanks."""
        return self.problem.choices

    @property
    def path(self) -> Array:
        return self._run.estimate.estimates

    @cached_property
    def point(self) -> Array:
        return np.linalg.solve(self.problem.basis, self.path[-1])

    @property
    def finished(self) -> bool:
        """Whether the log-likelihood had stopped rising, if only by separation."""
        return self._run.converged

    @property
    def em_steps(self) -> int:
        """How many of the steps were EM's. The rest were Newton's."""
        return self._run.estimate.em_steps

    @property
    def number(self) -> int:
        """The steps taken so far."""
        return len(self.path) - 1

    @property
    def method(self) -> str:
        """What made the latest step: "start", "EM" or "Newton"."""
        return "start" if self.number == 0 else "EM" if self.number <= self.em_steps else "Newton"

    def at(self, number: int) -> "TacticalFit":
        """Give the fit as it stood after an earlier step.

        Parameters
        ----------
        number : int
            The step, where 0 is the start.

        Returns
        -------
        TacticalFit
            The same model and survey, at that step's estimates.

        Raises
        ------
        InputError
            If there was no such step.
        """
        if whole_number("number", number, least=0, most=self.number) == self.number:
            return self
        path = Path(self.path[: number + 1], min(self.em_steps, number))
        return replace(
            self, runs=(run_along(path, self._run.trace[: number + 1], False),), chosen=0
        )

    def to_fit(self) -> "TacticalFit":
        """Give this step as a fit, as every model's steps can.

        Returns
        -------
        TacticalFit
            The step itself, which is a whole fit already.
        """
        return self

    @property
    def converged(self) -> bool:
        """Whether a maximum was reached, with no separation. It may be at a share of zero."""
        if not self.finished:
            return False
        gone, part = uncertainty.vanished(self.problem, self.point), self.problem.part
        return not (self._covariance.unbounded & ~((part > 0) & (gone[part] | gone[0]))).any()

    @property
    def parameters(self) -> int:
        """The number of coefficients, of the choice and of the mixing."""
        return int(self.path.shape[1])

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the numbers."""
        problem, weights, notes = self.problem, self.problem.occasions.weights, []
        if self.finished:
            notes += uncertainty.describe_unbounded(problem, self.point, self._covariance.unbounded)
            notes += cautions.weak_evidence(problem)
            notes += cautions.omitted_constants(problem, self.point)
        notes += cautions.missing_codes(problem)
        closed = problem.on_ballot[problem.occasions.ballot] & ~problem.likelihood.available
        for name, voters in zip(problem.types, closed.sum(axis=0), strict=True):
            if voters:
                notes.append(
                    f"The type {name!r} considers no alternative for {voters:,} of the voters, "
                    "who therefore cannot be of that type."
                )
        if self.model.errors != "robust" and (weights != weights.round()).any():
            notes.append('Weights are taken as counts. For sampling weights, use errors="robust".')
        return (*notes, *self.choices.notes)

    @property
    def estimates(self) -> pd.Series:
        """Every parameter, by part ("choice", or a type's name for its mixing) and term."""
        return pd.Series(self.path[-1], self.problem.index, name="estimate")

    @property
    def coefficients(self) -> pd.Series:
        """What each term adds to an alternative's utility."""
        return self.estimates[CHOICE]

    @property
    def mixing(self) -> pd.DataFrame:
        """Types x terms: the coefficients of the log-odds against being sincere."""
        table = pd.DataFrame([self.estimates[name] for name in self.model.types], dtype=float)
        return table.set_axis(pd.Index(self.model.types, name="type"))

    @property
    def covariance(self) -> pd.DataFrame:
        """Of `estimates`; NaN for any that the data leave unbounded."""
        basis, (covariance, unbounded) = self.problem.basis, self._covariance
        matrix = np.where(unbounded | unbounded[:, None], np.nan, basis @ covariance @ basis.T)
        return pd.DataFrame(matrix, self.problem.index, self.problem.index)

    @property
    def standard_errors(self) -> pd.Series:
        """Of `estimates`; NaN for any that the data leave unbounded."""
        errors = np.sqrt(np.diag(self.covariance))
        return pd.Series(errors, self.problem.index, name="standard_error")

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Give Wald intervals for `estimates`.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level.

        Returns
        -------
        pandas.DataFrame
            A row for each part and term, with ``estimate``, ``low`` and ``high``.

        Raises
        ------
        InputError
            If ``level`` is not between 0 and 1.
        """
        estimates, reach = self.path[-1], normal_quantile(level) * self.standard_errors.to_numpy()
        return interval_table(estimates, estimates - reach, estimates + reach, self.problem.index)

    @property
    def shares(self) -> pd.Series:
        """The share of the voters that is of each type."""
        return pd.Series(self._shares, self._share_index, name="share", copy=True)

    def share_intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Give an interval for each type's share, by the delta method and cut to [0, 1].

        Where the mixing has no finite estimate, the profile likelihood gives the interval.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level.

        Returns
        -------
        pandas.DataFrame
            A row for each type, with ``estimate``, ``low`` and ``high``.

        Raises
        ------
        InputError
            If ``level`` is not between 0 and 1.
        """
        level = checked_level(level)
        known = self.__dict__.setdefault("_share_bounds", {})
        if level not in known:
            known[level] = uncertainty.share_bounds(
                self.problem, self.point, self._covariance, level, profile=self.finished
            )
        table = np.column_stack([self._shares, known[level]])
        return pd.DataFrame(table, self._share_index, ["estimate", "low", "high"])

    def _resampling(self) -> Resampling:
        """Refit to resampled voters. The parameters are `estimates`, then `shares`."""
        names = [name if isinstance(name, str) else ": ".join(name) for name in self._share_index]
        keys = [*self.problem.index, *(("share", name) for name in names)]
        index = pd.MultiIndex.from_tuples(keys, names=self.problem.index.names)
        estimates = pd.Series(np.append(self.path[-1], self._shares), index)
        refit = partial(uncertainty.resampled, self.problem, self.point)
        return Resampling(
            estimates, refit, lambda draws: draws.std()[: self.parameters].rename("standard_error")
        )

    @property
    def prior(self) -> pd.DataFrame:
        """Voters x types: the probability of each type before the vote is seen."""
        return self._by_type(self.problem.likelihood.priors(self.point))

    @property
    def posterior(self) -> pd.DataFrame:
        """Voters x types, given the vote: exactly 0 for a type that would not have cast it."""
        return self._by_type(self.problem.at(self.point).posterior)

    def predict(self, choices: Choices | None = None, *, type: str | None = None) -> pd.DataFrame:
        """Give the probability of each vote, overall or for voters of one type.

        Parameters
        ----------
        choices : Choices, optional
            Other voters to predict for. Their own votes are not used.
        type : str, optional
            Take every voter to be of this type, such as "sincere".

        Returns
        -------
        pandas.DataFrame
            Voters x alternatives. NaN for a voter who cannot be of that type.

        Raises
        ------
        InputError
            If the type is unknown, or the other voters lack a column.
        """
        problem = self.problem if choices is None else Problem(self.model, choices, self.problem)
        likelihood = problem.likelihood
        if type is not None:
            kind = breakdowns.type_number(problem, type)
            table = _by_alternative(problem, likelihood.probabilities(self.point, kind))
            table.loc[~likelihood.available[:, kind]] = np.nan
            return table
        priors = likelihood.priors(self.point)[problem.occasions.occasion].T
        parts = [prior * likelihood.probabilities(self.point, h) for h, prior in enumerate(priors)]
        return _by_alternative(problem, np.sum(parts, axis=0))

    @property
    def sincere_votes(self) -> pd.DataFrame:
        """Voters x alternatives: how each would have voted if sincere, given how they did vote."""
        # In a logit, which of a set's members is best says nothing of how good it is. So each
        # alternative outside the set is the favourite with its ordinary sincere probability.
        likelihood, occasions = self.problem.likelihood, self.problem.occasions
        posterior = self.problem.at(self.point).posterior[occasions.occasion]
        overlooked = (posterior * ~likelihood.considered).sum(axis=1)
        probabilities = likelihood.probabilities(self.point, 0) * overlooked
        probabilities[occasions.chosen] = 1 - occasions.total(probabilities)
        return _by_alternative(self.problem, probabilities)

    @property
    def switches(self) -> pd.DataFrame:
        """Expected voters by sincere choice (rows) and actual vote (columns)."""
        occasions = self.problem.occasions
        names, ballots = occasions.alternatives, occasions.ballots
        counts = np.zeros((max(len(ballots), 1), len(names), len(names)))
        weighted = self.sincere_votes.to_numpy() * occasions.weights[:, None]
        np.add.at(counts, (occasions.ballot, occasions.alternative[occasions.chosen]), weighted)
        index = pd.Index(names, name="sincere choice")
        if ballots:
            index = pd.MultiIndex.from_product([ballots, names], names=["ballot", index.name])
        table = counts.transpose(0, 2, 1).reshape(-1, len(names))
        return pd.DataFrame(table, index, pd.Index(names, name="vote"))

    @property
    def switched(self) -> float:
        """The share of all votes that went to someone other than the voter's favourite."""
        occasions = self.problem.occasions
        votes = occasions.alternative[occasions.chosen]
        kept = self.sincere_votes.to_numpy()[np.arange(len(votes)), votes]
        return float(np.average(1 - kept, weights=occasions.weights))

    @property
    def counterfactual(self) -> pd.DataFrame:
        """Each alternative's share as cast, its share had all been sincere, and the change."""
        return breakdowns.counterfactual(self.switches)

    def share_curve(
        self, column: str, type: str | None = None, *, level: float = 0.95
    ) -> pd.DataFrame:
        """Give a type's share, with a band, if every voter had each value of a column in turn.

        Parameters
        ----------
        column : str
            A column with one value for each voter, of numbers.
        type : str, optional
            A type's name. By default, the first that is not sincere.
        level : float, default 0.95
            The confidence level.

        Returns
        -------
        pandas.DataFrame
            A row for each value across the column's range, with ``estimate``, ``low`` and ``high``.

        Raises
        ------
        InputError
            If the column or type is unknown, or the column differs between a voter's rows.
        """
        covariance = self._covariance.matrix
        return breakdowns.share_curve(self.problem, self.point, covariance, column, type, level)

    def posterior_by(self, column: str, type: str | None = None, *, bins: int = 8) -> pd.DataFrame:
        """Give the mean posterior of a type, for each value or band of a column.

        Parameters
        ----------
        column : str
            A column with one value for each voter, such as a stated reason.
        type : str, optional
            A type's name. By default, the first that is not sincere.
        bins : int, default 8
            Numbers with more values than this are cut into so many equal groups.

        Returns
        -------
        pandas.DataFrame
            A row for each value, with its ``voters`` and their mean ``posterior``.

        Raises
        ------
        InputError
            If the column or type is unknown, or the column differs between a voter's rows.
        """
        return breakdowns.posterior_by(self.problem, self.point, column, type, bins)

    def by_posterior(self, column: str, type: str | None = None) -> pd.DataFrame:
        """Count the voters in each band of a type's posterior, by their value of a column.

        Parameters
        ----------
        column : str
            A column with one value for each voter, such as a stated reason.
        type : str, optional
            A type's name. By default, the first that is not sincere.

        Returns
        -------
        pandas.DataFrame
            Bands x values.

        Raises
        ------
        InputError
            If the column or type is unknown, or the column differs between a voter's rows.
        """
        return breakdowns.by_posterior(self.problem, self.point, column, type)

    def sincere_deviance(self, column: str) -> float:
        """Measure how badly the sincere type predicts voters' stated preferences.

        Parameters
        ----------
        column : str
            A column that marks or names each voter's favourite.

        Returns
        -------
        float
            -2 log-likelihood of those preferences. Smaller is better.

        Raises
        ------
        InputError
            If the column does not give each voter one of their alternatives.
        """
        rows = self.problem.occasions.chosen_rows(self.choices.frame, column)
        likelihood = replace(self.problem.likelihood.plain(), chosen=rows)
        return -2 * likelihood.at(self.point[self.problem.part == 0]).objective

    def simulate(self, *, seed: int = 0) -> Choices:
        """Draw new votes for the same voters.

        Parameters
        ----------
        seed : int, default 0
            The seed of the draws.

        Returns
        -------
        Choices
            The survey, with the new votes and the columns ``true_type`` and ``true_preference``.

        Raises
        ------
        InputError
            If the seed is not a whole number of zero or more.
        """
        return draw_votes(self.problem, self.point, np.random.default_rng(checked_seed(seed)))

    def plot(self, kind: str = "coefficients", *, column: str | None = None) -> "Plot":
        """Draw the fit.

        Parameters
        ----------
        kind : {"coefficients", "share", "posterior", "sincere", "steps", "trace", "starts"}
            The coefficients; the tactical share along a column; posteriors beside a column; the
            result had everyone been sincere; the EM and Newton steps; or the log-likelihood of
            this start, or of all.
        column : str, optional
            The column for "share" and "posterior". By default, the likeliest.

        Returns
        -------
        Plot
            It shows itself in a notebook.

        Raises
        ------
        InputError
            If the kind or the column is unknown.
        """
        from stvlab.plots.kinds import draw

        return draw(self, kind, column=column)

    @property
    def _observations(self) -> float:
        return float(self.problem.occasions.voter_weights.sum())

    @cached_property
    def _covariance(self) -> uncertainty.Covariance:
        return uncertainty.Covariance.at(self.problem, self.point)

    @cached_property
    def _shares(self) -> Array:
        return uncertainty.mean_shares(self.problem, self.problem.likelihood.priors(self.point))

    @property
    def _share_index(self) -> pd.Index:
        types, ballots = self.problem.types, self.problem.occasions.ballots
        if not ballots:
            return pd.Index(types, name="type")
        cells = [(ballots[b], types[kind]) for b, kind in uncertainty.share_cells(self.problem)]
        return pd.MultiIndex.from_tuples(cells, names=["ballot", "type"])

    def _by_type(self, values: Array) -> pd.DataFrame:
        columns = pd.Index(self.problem.types, name="type")
        return pd.DataFrame(values, self.problem.occasions.index, columns, copy=True)

    def _summary(self) -> Summary:
        state = "Converged" if self.converged else "Not converged"
        lines = [
            f"{self.choices.title or 'Choices'}: {len(self.choices.voters):,} voters.",
            f"Log-likelihood {self.loglik:,.2f}, BIC {self.bic:,.1f}. {state} after "
            f"{self.em_steps:,} EM and {self.number - self.em_steps:,} Newton steps.",
            *self.notes,
        ]
        tables = {"Coefficients": pd.concat([self.estimates, self.standard_errors], axis="columns")}
        if self.model.types:
            tables["Shares of the voters, with 95% intervals"] = self.share_intervals()
        return Summary(self.model.label, lines, tables)


def _by_alternative(problem: Problem, values: Array) -> pd.DataFrame:
    columns = pd.Index(problem.occasions.alternatives, name="alternative")
    return pd.DataFrame(problem.occasions.tabulated(values), problem.occasions.index, columns)
