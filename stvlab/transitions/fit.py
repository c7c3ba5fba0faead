"""A fitted transition model."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stvlab.core.arguments import checked_seed, listed, one_of
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.jobs import warn_of_convergence
from stvlab.core.results import Summary
from stvlab.inference.bootstrap import Resampling
from stvlab.inference.intervals import tails
from stvlab.inference.likelihood_fit import LikelihoodFit
from stvlab.inference.optimisation import OptimisationRun
from stvlab.transitions import forecasting, scaling
from stvlab.transitions.checks import DistanceCheck, check_distances, faults
from stvlab.transitions.direct import DIRECT_STOPPING
from stvlab.transitions.frames import cell_table, rate_table
from stvlab.transitions.likelihood import Point, Units
from stvlab.transitions.problem import Estimate, Problem
from stvlab.transitions.returns import Returns
from stvlab.transitions.simulation import draw_tables
from stvlab.transitions.truth import KnownReturns
from stvlab.transitions.uncertainty import Approximation, half_widths, refit_resample

if TYPE_CHECKING:
    from stvlab.plots.canvas import Plot
    from stvlab.transitions.model import Transitions

_DRAWS = 1_000
# A replicate need only be exact beside the spread between replicates.
_REFIT_STOPPING = replace(DIRECT_STOPPING, tolerance=1e-3)


@dataclass(frozen=True, eq=False, repr=False)
class TransitionFit(LikelihoodFit):
    """Estimated transitions between two elections, as `stvlab.Transitions.fit` returns them.

    Least squares has no likelihood of its own, so it is scored as the multinomial model.

    Attributes
    ----------
    model : Transitions
        The model that was fitted.
    returns : Returns
        The two elections.
    seed : int
        The seed of the starts, and of the draws behind `intervals`.
    """

    model: "Transitions"
    returns: Returns
    seed: int
    runs: tuple[OptimisationRun[Estimate], ...]
    chosen: int
    _problem: Problem

    _first_start = 1

    @property
    def matrix(self) -> pd.DataFrame:
        """The share of each row's voters that went to each column, over all units."""
        return rate_table(self.returns, self._matrix)

    @property
    def flows(self) -> pd.DataFrame:
        """The `matrix` in numbers of voters."""
        return self.matrix.fillna(0).mul(self._units.before.sum(axis=0), axis=0)

    @property
    def concentration(self) -> pd.Series:
        """Each row's Dirichlet total A: the smaller, the more its rates vary between units.

        It is infinite where they do not vary, and NaN where the row has a single destination,
        which leaves it undetermined. The robust model's rows share one value.
        """
        estimate = self._run.estimate
        with np.errstate(divide="ignore"):
            totals = 1 / estimate.correlations - 1
        if self.model.kind == "dirichlet":
            totals[estimate.rates.max(axis=1) > 1 - 1e-9] = np.nan
        return pd.Series(totals, self.returns.before.columns.rename("from"), name="concentration")

    @property
    def coefficients(self) -> pd.DataFrame:
        """Each covariate's effect on a move's log-odds against its row's commonest move."""
        if not self._problem.terms:
            raise InputError("This model has no covariates. Fit Transitions(covariates='...').")
        rates = self._run.estimate.rates
        commonest = np.arange(rates.shape[1]) == rates.argmax(axis=1)[:, None]

        def contrasts(parameters: Array) -> Array:
            effects = self._problem.estimate(parameters).effects
            return effects - effects[:, commonest][:, :, None]

        factor = self._approximation.covariance_factor()
        errors = np.sqrt(sum(contrasts(column) ** 2 for column in factor.T))
        terms = zip(self._problem.terms, contrasts(self._parameters), errors, strict=True)
        shown = ((rates > 0) & ~commonest).ravel()
        tables = {
            term: cell_table(self.returns, estimate=values, standard_error=error)[shown]
            for term, values, error in terms
        }
        return pd.concat(tables, names=["term"])

    def rates(self, covariates: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """Give the rates in a single unit, where every party stands.

        Parameters
        ----------
        covariates : mapping, optional
            The unit's values, by column of `stvlab.Returns.traits`. Others are at their mean or
            mode.

        Returns
        -------
        pandas.DataFrame
            Laid out as `matrix`.

        Raises
        ------
        InputError
            If a covariate or its category is unknown.
        """
        traits = self.returns.traits
        typical = {
            name: column.mean() if pd.api.types.is_numeric_dtype(column) else column.mode().get(0)
            for name, column in traits.items()
        }
        for name, value in (covariates or {}).items():
            typical[one_of("covariate", name, traits.columns)] = value
        coded, allowed = self._problem.standardised(pd.DataFrame([typical])), self._units.allowed
        unit = Units(np.ones((1, len(allowed))), np.ones((1, allowed.shape[1])), coded, allowed)
        return rate_table(self.returns, unit.overall_rates(self._parameters))

    @property
    def chi_square(self) -> float:
        """The sum of `distances`: near `degrees_of_freedom` if the model fits."""
        return self._point.chi_square

    @property
    def degrees_of_freedom(self) -> int:
        """The number of independent totals, less the number of parameters."""
        return self._problem.likelihood.degrees_of_freedom

    @property
    def p_value(self) -> float:
        """The chance of so large a `chi_square`, if the model holds."""
        from scipy.special import chdtrc

        return float(chdtrc(self.degrees_of_freedom, self.chi_square))

    @property
    def parameters(self) -> int:
        """The number of free parameters."""
        return self._problem.likelihood.free_parameters

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the estimates: faults, rival optima, what is unknown."""
        notes, optima = list(faults(self)), self._optima
        if len(optima) > 1:
            rank = next(n for n, starts in enumerate(optima, 1) if self.chosen in starts)
            notes.append(
                f"This is optimum {rank} of the {len(optima)} that {len(self.runs)} starts "
                "reached: see .optima and .optimum(number)."
            )
        if (undetermined := self.concentration.isna()).any():
            notes.append(
                f"The voters of {listed(undetermined.index[undetermined])} have a single "
                "destination, so their concentration is undetermined."
            )
        return tuple(notes)

    @property
    def optima(self) -> pd.DataFrame:
        """The distinct optima that the starts reached, highest first. `optimum` opens one."""
        table = super().optima
        table.insert(1, "chi_square", [self.optimum(number).chi_square for number in table.index])
        return table

    @property
    def fitted(self) -> pd.DataFrame:
        """The second election as the model expects it from the first."""
        return self.returns.after - self._point.residuals

    @property
    def residuals(self) -> pd.DataFrame:
        """Votes received less votes expected, by unit and party."""
        after = self.returns.after
        return pd.DataFrame(self._point.residuals, after.index, after.columns, copy=True)

    @property
    def distances(self) -> pd.Series:
        """Each unit's squared Mahalanobis distance: about chi-square on its parties less one."""
        units = self.returns.after.index
        return pd.Series(self._point.distances, units, name="distance", copy=True)

    @property
    def distance_check(self) -> DistanceCheck:
        """The `distances` set against the chi-square distribution that they should follow."""
        return check_distances(self._point.distances, self._units.standing.sum(axis=1) - 1)

    @property
    def unit_tables(self) -> pd.DataFrame:
        """Estimated numbers of voters, by unit and first party. Each unit's totals are met."""
        before = self.returns.before
        index = pd.MultiIndex.from_product([before.index, before.columns], names=["unit", "from"])
        columns = self.returns.after.columns.rename("to")
        return pd.DataFrame(self._tables.reshape(len(index), -1), index, columns, copy=True)

    def unit_table(self, unit: str) -> pd.DataFrame:
        """Give one unit's part of `unit_tables`.

        Parameters
        ----------
        unit : str
            Its name.

        Returns
        -------
        pandas.DataFrame
            Estimated numbers of voters, laid out as `matrix`.

        Raises
        ------
        InputError
            If there is no such unit.
        """
        row = self.returns.units.index(self.returns.select(unit).units[0])
        return rate_table(self.returns, self._tables[row])

    @property
    def standard_errors(self) -> pd.DataFrame:
        """Of `matrix`, widened for lack of fit. A rate of 0 or 1 gets none: see `intervals`."""
        inside = (self._matrix > 0) & (self._matrix < 1)
        return rate_table(self.returns, np.where(inside, self._errors, np.nan))

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Give an interval for each rate, within 0 and 1.

        They come from a quadratic approximation to the objective. The robust model's also allow
        for the bias of its prior, and keep within `stvlab.Returns.bounds`.

        Parameters
        ----------
        level : float, default 0.95
            The chance that an interval is meant to hold its rate.

        Returns
        -------
        pandas.DataFrame
            A row for each pair of parties, with the columns ``estimate``, ``low`` and ``high``.

        Raises
        ------
        InputError
            If ``level`` is not between 0 and 1.
        """
        quantiles, estimate = tails(level), self._matrix
        if self.model.kind == "robust":
            biases = np.nan_to_num(
                estimate - self._units.overall_rates(self._approximation.unbiased)
            )
            half = half_widths(np.nan_to_num(self._errors), biases, level, self.degrees_of_freedom)
            bounds = self.returns.bounds().to_numpy().T.reshape(2, *estimate.shape)
            low, high = np.clip([estimate - half, estimate + half], *bounds)
        else:
            known = np.where(np.isnan(estimate), 0, self._drawn_matrices)
            low, high = np.nanquantile(known, quantiles, axis=0)
        low, high = np.minimum(low, estimate), np.maximum(high, estimate)
        return cell_table(self.returns, estimate=estimate, low=low, high=high)

    def forecast(
        self,
        everywhere: Returns | pd.DataFrame,
        *,
        covariates: pd.DataFrame | None = None,
        level: float = 0.95,
        seed: int = 0,
    ) -> forecasting.Forecast:
        """Take the fitted units as declared on election night, and forecast the others.

        Parameters
        ----------
        everywhere : pandas.DataFrame or Returns
            The first election's results in all units. Give `stvlab.Returns` to rehearse a past
            night: the forecast then knows each unit's size and who stood, and shows the real
            outcome.
        covariates : pandas.DataFrame, optional
            By unit, if the model has covariates that ``everywhere`` lacks.
        level : float, default 0.95
            The chance that an interval is meant to hold the result.
        seed : int, default 0
            The seed of the simulated nights.

        Returns
        -------
        Forecast
            Votes, shares and seats, with intervals.

        Raises
        ------
        InputError
            If the parties differ from the fit's, or a covariate is missing.
        """
        return forecasting.forecast(
            self._approximation, self._problem, everywhere, covariates, level, checked_seed(seed)
        )

    def simulate(self, *, seed: int = 0) -> Returns:
        """Draw a second election from the fitted model.

        Parameters
        ----------
        seed : int, default 0
            The seed of the simulation.

        Returns
        -------
        Returns
            The same first election and covariates, with the simulated second.
        """
        rng, returns = np.random.default_rng(checked_seed(seed)), self.returns
        correlations = self._run.estimate.correlations
        tables = draw_tables(self._units.before, self._point.rates, correlations, rng)
        after = pd.DataFrame(tables.sum(axis=1), returns.after.index, returns.after.columns)
        return Returns(
            returns.before,
            after,
            parties=[*returns.before.columns, *after.columns],
            covariates=returns.covariates,
            title=f"Simulated from a fit to {returns.title or 'returns'}",
        )

    def plot(
        self, kind: str = "matrix", *, against: str = "size", party: str | None = None
    ) -> "Plot":
        """Draw the fit.

        Parameters
        ----------
        kind : str, default "matrix"
            "matrix", "flows", "intervals", "residuals", "distances", "trace" or "starts"; or
            "truth", if the returns are `KnownReturns`.
        against : str, default "size"
            For "residuals", the column of `stvlab.Returns.traits` to put across.
        party : str, optional
            For "residuals", show this party's signed residuals in place of the units' distances.

        Returns
        -------
        Plot
            A chart that shows itself in a notebook.

        Raises
        ------
        InputError
            If the kind, the trait or the party is unknown.
        """
        from stvlab.plots.kinds import draw

        return draw(self, kind, against=against, party=party)

    @property
    def _observations(self) -> float:
        return len(self.returns)

    def _resampling(self) -> Resampling:
        returns, shape = self.returns, self._units.allowed.shape
        return Resampling(
            cell_table(returns, estimate=self._matrix)["estimate"],
            partial(refit_resample, self._problem.likelihood, self._parameters, _REFIT_STOPPING),
            lambda draws: rate_table(returns, draws.std().to_numpy().reshape(shape)),
        )

    @property
    def _units(self) -> Units:
        return self._problem.likelihood.units

    @cached_property
    def _parameters(self) -> Array:
        return self._problem.parameters(self._run.estimate)

    @cached_property
    def _matrix(self) -> Array:
        return scaling.overall_rates(self._problem.likelihood, self._parameters)

    @cached_property
    def _point(self) -> Point:
        return self._problem.likelihood.normal_at(self._parameters)

    @cached_property
    def _errors(self) -> Array:
        """By the delta method."""
        rates, factor = self._units.overall_rates, self._approximation.covariance_factor()
        centre = rates(self._parameters)
        squares = ((rates(self._parameters + 1e-5 * column) - centre) ** 2 for column in factor.T)
        return np.sqrt(sum(squares, 0 * centre)) / 1e-5

    @cached_property
    def _approximation(self) -> Approximation:
        return Approximation(self._problem.likelihood, self._parameters)

    @cached_property
    def _drawn_matrices(self) -> Array:
        drawn = self._approximation.draws(_DRAWS, np.random.default_rng(self.seed))
        return np.array([self._units.overall_rates(parameters) for parameters in drawn])

    @cached_property
    def _tables(self) -> Array:
        likelihood = self._problem.likelihood
        tables = scaling.unit_tables(likelihood, self._point)
        missed = np.abs(tables.sum(axis=1) - likelihood.after).max(axis=1) > 0.5
        if missed.any():
            warn_of_convergence(
                f"No table with the model's zeros was found to match the totals of "
                f"{listed(self.returns.after.index[missed])}. Take a pair out of zeros."
            )
        return tables

    def _summary(self) -> Summary:
        fit = f"Chi-square {self.chi_square:,.1f} on {self.degrees_of_freedom:,} degrees of freedom"
        lines = [f"{fit} (p = {self.p_value:.3f}); log-likelihood {self.loglik:,.2f}."]
        tables = {"Share of each row's voters going to each column": self.matrix}
        if not self.converged:
            lines.append(f"Not converged after {len(self.trace) - 1:,} iterations.")
        lines += self.notes
        if self.model.kind == "dirichlet":
            totals = self.concentration
            words = totals.map("{:,.1f}".format).replace({"nan": "undetermined", "inf": "infinite"})
            tables["Concentration (smaller: varies more between units)"] = words.to_frame("A").T
        if isinstance(self.returns, KnownReturns):
            lines.append(
                f"{self.returns.misplaced(self.flows):.1%} of votes are in the wrong cell."
            )
        if self._problem.terms:
            tables["Effects on the log-odds of a move"] = self.coefficients
        where = f"{self.returns.title}, " if self.returns.title else ""
        title = f"Voter transitions ({self.model.label}): {where}{len(self.returns):,} units"
        return Summary(title, lines, tables)
