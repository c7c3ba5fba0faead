"""A fitted mixture, at the end of its climb or anywhere on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.core.arguments import checked_seed, whole_number
from stvlab.core.arrays import Array, frozen
from stvlab.core.results import Summary
from stvlab.inference.bootstrap import Resampling
from stvlab.inference.intervals import checked_level, normal_quantile
from stvlab.inference.likelihood_fit import LikelihoodFit
from stvlab.inference.optimisation import OptimisationRun
from stvlab.tactical import breakdowns, uncertainty
from stvlab.tactical.choices import Choices
from stvlab.tactical.climbing import Rung
from stvlab.tactical.problem import CHOICE, Problem
from stvlab.tactical.simulation import draw_votes

if TYPE_CHECKING:
    from stvlab.plots.canvas import Plot
    from stvlab.tactical.model import Tactical


@dataclass(frozen=True, eq=False, repr=False)
class TacticalFit(LikelihoodFit):
    """What `Tactical.fit` returns, and what `Tactical.steps` yields.

    With two ballots, tables by voter and by type gain a level for the ballot.

    Attributes
    ----------
    path, logliks
        ``(iterations + 1, parameters)`` the estimates at the start and after each step, and the
        log-likelihood there.
    em_steps
        How many of those steps were EM's. The rest were Newton's.
    settled
        Whether the log-likelihood had stopped rising.
    """

    model: "Tactical"
    choices: Choices
    seed: int
    path: Array
    logliks: Array
    em_steps: int
    settled: bool

    @classmethod
    def _from_rungs(
        cls, model: "Tactical", problem: Problem, seed: int, rungs: Sequence[Rung]
    ) -> "TacticalFit":
        path = frozen(np.array([rung.point for rung in rungs]) @ problem.basis.T)
        trace, em_steps = frozen([r.loglik for r in rungs]), sum(r.by_em for r in rungs)
        fit = cls(model, problem.choices, seed, path, trace, em_steps, bool(rungs[-1].converged))
        fit.__dict__["_problem"] = problem
        return fit

    @property
    def number(self) -> int:
        """The steps taken so far."""
        return len(self.logliks) - 1

    @property
    def method(self) -> str:
        """What made the latest step: "start", "EM" or "Newton"."""
        return "start" if self.number == 0 else "EM" if self.number <= self.em_steps else "Newton"

    def at(self, number: int) -> "TacticalFit":
        """The fit as it stood after an earlier step."""
        if whole_number("number", number, least=0, most=self.number) == self.number:
            return self
        path, trace = self.path[: number + 1], self.logliks[: number + 1]
        em_steps = min(self.em_steps, number)
        earlier = replace(self, path=path, logliks=trace, em_steps=em_steps, settled=False)
        earlier.__dict__["_problem"] = self._problem
        return earlier

    @property
    def loglik(self) -> float:
        return float(self.logliks[-1])

    @property
    def converged(self) -> bool:
        """The climb has settled, and not by separation. A share of zero counts as an answer."""
        if not self.settled:
            return False
        gone, part = uncertainty.vanished(self._problem, self._point), self._problem.part
        return not (self._curvature.unbounded & ~((part > 0) & (gone[part] | gone[0]))).any()

    @property
    def parameters(self) -> int:
        return int(self.path.shape[1])

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the numbers."""
        problem, weights, notes = self._problem, self.choices._weights, []
        if self.settled:
            notes += uncertainty.describe_unbounded(problem, self._point, self._curvature.unbounded)
        closed = problem.casts[problem.occasions.ballot] & ~problem.likelihood.is_open
        for name, voters in zip(problem.types, closed.sum(axis=0), strict=True):
            if voters:
                notes.append(
                    f"The type {name!r} considers no alternative for {voters:,} of the voters, "
                    "who therefore cannot be of that type."
                )
        if self.model.errors != "robust" and (weights != weights.round()).any():
            notes.append('Weights are taken as counts. For sampling weights, use errors="robust".')
        return tuple(notes)

    @property
    def estimates(self) -> pd.Series:
        """Every parameter, by part ("choice", or a type's name for its mixing) and term."""
        return pd.Series(self.path[-1], self._problem.index, name="estimate")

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
        basis, (covariance, unbounded) = self._problem.basis, self._curvature
        matrix = np.where(unbounded | unbounded[:, None], np.nan, basis @ covariance @ basis.T)
        return pd.DataFrame(matrix, self._problem.index, self._problem.index)

    @property
    def standard_errors(self) -> pd.Series:
        errors = np.sqrt(np.diag(self.covariance))
        return pd.Series(errors, self._problem.index, name="standard_error")

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Wald intervals for `estimates`."""
        estimates, errors = self.estimates, self.standard_errors
        reach = normal_quantile(level) * errors
        return pd.DataFrame(
            {"estimate": estimates, "low": estimates - reach, "high": estimates + reach}
        )

    @property
    def shares(self) -> pd.Series:
        """The share of the voters that is of each type."""
        return pd.Series(self._shares, self._share_index, name="share", copy=True)

    def share_intervals(self, level: float = 0.95) -> pd.DataFrame:
        """`shares`, with an interval for each that stays between 0 and 1."""
        level = checked_level(level)
        known = self.__dict__.setdefault("_share_bounds", {})
        if level not in known:
            known[level] = uncertainty.share_bounds(
                self._problem, self._point, self._curvature, level, profile=self.settled
            )
        table = np.column_stack([self._shares, known[level]])
        return pd.DataFrame(table, self._share_index, ["estimate", "low", "high"])

    def _resampling(self) -> Resampling:
        """Refit to resampled voters. The parameters are `estimates`, then `shares`."""
        names = [name if isinstance(name, str) else ": ".join(name) for name in self._share_index]
        keys = [*self._problem.index, *(("share", name) for name in names)]
        index = pd.MultiIndex.from_tuples(keys, names=self._problem.index.names)
        estimates = pd.Series(np.append(self.path[-1], self._shares), index)
        refit = partial(uncertainty.resampled, self._problem, self._point, self._robust)
        return Resampling(estimates, refit, self._shaped_errors)

    @property
    def prior(self) -> pd.DataFrame:
        """Voters x types: the probability of each type before the vote is seen."""
        return self._by_type(self._problem.likelihood.priors(self._point))

    @property
    def posterior(self) -> pd.DataFrame:
        """Voters x types, given the vote: exactly 0 for a type that would not have cast it."""
        return self._by_type(self._problem.at(self._point).posterior)

    def predict(self, choices: Choices | None = None, *, type: str | None = None) -> pd.DataFrame:
        """Voters x alternatives: the probability of each vote, overall or for voters of one type.

        ``choices`` are other voters to predict for. Their own votes are not used.
        """
        problem = self._problem if choices is None else Problem(self.model, choices, self._problem)
        return breakdowns.probabilities(problem, self._point, type)

    @property
    def sincere_votes(self) -> pd.DataFrame:
        """Voters x alternatives: how each would have voted if sincere, given how they did vote."""
        return breakdowns.sincere_votes(self._problem, self._point)

    @property
    def switches(self) -> pd.DataFrame:
        """Expected voters by sincere choice (rows) and actual vote (columns)."""
        return breakdowns.switches(self._problem, self._point)

    @property
    def switched(self) -> float:
        """The share of all votes that went to someone other than the voter's favourite."""
        return breakdowns.switched(self._problem, self._point)

    @property
    def counterfactual(self) -> pd.DataFrame:
        """Each alternative's share as cast, had everyone been sincere, and the change."""
        return breakdowns.counterfactual(self.switches)

    def share_curve(
        self, column: str, type: str | None = None, *, level: float = 0.95
    ) -> pd.DataFrame:
        """A type's share, with a band, if every voter had each value of ``column`` in turn."""
        covariance = self._curvature.covariance
        return breakdowns.share_curve(self._problem, self._point, covariance, column, type, level)

    def posterior_by(self, column: str, type: str | None = None, *, bins: int = 8) -> pd.DataFrame:
        """Voters and their mean posterior of a type, for each value or band of ``column``."""
        return breakdowns.posterior_by(self._problem, self._point, column, type, bins)

    def by_posterior(self, column: str, type: str | None = None) -> pd.DataFrame:
        """Voters by band of a type's posterior (rows) and by value of ``column``."""
        return breakdowns.by_posterior(self._problem, self._point, column, type)

    def sincere_deviance(self, column: str) -> float:
        """How badly the sincere type predicts the preferences in ``column``: -2 log-likelihood."""
        rows = self._problem.occasions.chosen_rows(self.choices.frame, column)
        likelihood = replace(self._problem.likelihood.plain(), chosen=rows)
        return -2 * likelihood.at(self._point[self._problem.part == 0]).objective

    def simulate(self, *, seed: int = 0) -> Choices:
        """The same voters with new votes, and columns ``true_type`` and ``true_preference``."""
        return draw_votes(self._problem, self._point, np.random.default_rng(checked_seed(seed)))

    def plot(self, kind: str = "coefficients", *, column: str | None = None) -> "Plot":
        """Kinds: "coefficients", "trace", "share" and "posterior" (by ``column``), "sincere"."""
        from stvlab.tactical.charts import plot_fit

        return plot_fit(self, kind, column)

    @property
    def _observations(self) -> float:
        voter = self._problem.occasions.voter
        return float((np.bincount(voter, self.choices._weights) / np.bincount(voter)).sum())

    chosen = 0

    @property
    def runs(self) -> tuple[OptimisationRun[Array], ...]:  # type: ignore[override]
        return (OptimisationRun(self.path, self.loglik, self.loglik, self.logliks, self.converged),)

    def _shaped_errors(self, draws: pd.DataFrame) -> pd.Series:
        return draws.std().iloc[: self.parameters].rename("standard_error")

    @cached_property
    def _problem(self) -> Problem:
        return Problem(self.model, self.choices)

    @cached_property
    def _point(self) -> Array:
        return np.linalg.solve(self._problem.basis, self.path[-1])

    @property
    def _robust(self) -> bool:
        return self.model.errors == "robust"

    @cached_property
    def _curvature(self) -> uncertainty.Curvature:
        return uncertainty.curvature(self._problem, self._point, self._robust)

    @cached_property
    def _shares(self) -> Array:
        return uncertainty.mean_shares(self._problem, self._problem.likelihood.priors(self._point))

    @property
    def _share_index(self) -> pd.Index:
        types, ballots = self._problem.types, self._problem.occasions.ballots
        if not ballots:
            return pd.Index(types, name="type")
        cells = [(ballots[b], types[kind]) for b, kind in uncertainty.share_cells(self._problem)]
        return pd.MultiIndex.from_tuples(cells, names=["ballot", "type"])

    def _by_type(self, values: Array) -> pd.DataFrame:
        columns = pd.Index(self._problem.types, name="type")
        return pd.DataFrame(values, self._problem.occasions.index, columns, copy=True)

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
