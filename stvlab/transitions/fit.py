"""A fitted transition model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from stvlab.core.arguments import checked_seed, listed, one_of, whole_number
from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError
from stvlab.core.jobs import warn_of_convergence
from stvlab.core.results import Summary
from stvlab.inference.bootstrap import Resampling
from stvlab.inference.intervals import checked_level
from stvlab.inference.likelihood_fit import LikelihoodFit
from stvlab.inference.optimisation import Iteration, OptimisationRun
from stvlab.transitions import forecasting, scaling, uncertainty
from stvlab.transitions.likelihood import Point, Units
from stvlab.transitions.problem import Problem
from stvlab.transitions.returns import Returns
from stvlab.transitions.simulation import draw_tables

if TYPE_CHECKING:
    from stvlab.plots.canvas import Plot
    from stvlab.transitions.model import Transitions

_SAME_OPTIMUM = 0.05
_DRAWS = 1_000


@dataclass(frozen=True, eq=False)
class Climb:
    """Where one start ended, and its log-likelihoods on the way."""

    parameters: Array
    objective: float
    logliks: Array
    converged: bool

    @classmethod
    def ending(cls, last: Iteration, logliks: Sequence[float]) -> "Climb":
        return cls(frozen(last.parameters), last.objective, frozen(logliks), bool(last.converged))


@dataclass(frozen=True, eq=False, repr=False)
class TransitionFit(LikelihoodFit):
    """The estimates at the end of ``climbs[chosen]``.

    Least squares has no likelihood of its own, so it is scored as the multinomial model.
    """

    model: "Transitions"
    returns: Returns
    seed: int
    climbs: tuple[Climb, ...]
    chosen: int = 0

    @property
    def matrix(self) -> pd.DataFrame:
        """The share of each row's voters that went to each column, over all units."""
        return self.returns._matrix(self._matrix)

    @property
    def concentration(self) -> pd.Series:
        """Each row's Dirichlet total A: the smaller, the more its rates vary between units.

        It is infinite where they do not vary, and NaN where the row has a single destination,
        which leaves it undetermined.
        """
        matrix, correlations, _ = self._units.split(self._parameters)
        with np.errstate(divide="ignore"):
            totals = 1 / correlations - 1
        if self.model.kind == "dirichlet":
            totals[matrix.max(axis=1) > 1 - 1e-9] = np.nan
        return pd.Series(totals, self.returns.before.columns.rename("from"), name="concentration")

    @property
    def coefficients(self) -> pd.DataFrame:
        """Each covariate's effect on a move's log-odds against its row's commonest move."""
        if not self._problem.terms:
            raise InputError("This model has no covariates. Fit Transitions(covariates='...').")
        estimate, spread = self._contrasts(self._parameters), self._quadratic.spread()
        errors = np.sqrt(sum(self._contrasts(column) ** 2 for column in spread.T))
        matrix = self._units.split(self._parameters)[0]
        shown = (matrix > 0) & (np.arange(matrix.shape[1]) != matrix.argmax(axis=1)[:, None])
        tables = {
            term: self.returns._cells(estimate=values, standard_error=error)[shown.ravel()]
            for term, values, error in zip(self._problem.terms, estimate, errors, strict=True)
        }
        return pd.concat(tables, names=["term"])

    def rates(self, covariates: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """The matrix in a unit that is typical but for these values, where all parties stand."""
        traits = self.returns.traits
        typical = {
            name: column.mean() if pd.api.types.is_numeric_dtype(column) else column.mode().get(0)
            for name, column in traits.items()
        }
        for name, value in (covariates or {}).items():
            typical[one_of("covariate", name, traits.columns)] = value
        coded, allowed = self._problem.standardised(pd.DataFrame([typical])), self._units.allowed
        unit = Units(np.ones((1, len(allowed))), np.ones((1, allowed.shape[1])), coded, allowed)
        return self.returns._matrix(unit.overall_rates(self._parameters))

    @property
    def loglik(self) -> float:
        return self._point.loglik

    @property
    def chi_square(self) -> float:
        """The sum of `distances`: near `degrees_of_freedom` if the model fits."""
        return self._point.chi_square

    @property
    def degrees_of_freedom(self) -> int:
        return self._problem.likelihood.degrees_of_freedom

    @property
    def p_value(self) -> float:
        from scipy.special import chdtrc

        return float(chdtrc(self.degrees_of_freedom, self.chi_square))

    @property
    def parameters(self) -> int:
        return self._problem.likelihood.free_parameters

    @property
    def converged(self) -> bool:
        return self.climbs[self.chosen].converged

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the estimates: rival optima, and what is undetermined."""
        notes = []
        if len(self._optima) > 1:
            rank = next(n for n, starts in enumerate(self._optima, 1) if self.chosen in starts)
            notes.append(
                f"This is optimum {rank} of the {len(self._optima)} that {len(self.climbs)} starts "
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
        rows = []
        for starts in self._optima:
            fit = self._at(starts[0])
            rows.append([fit.loglik, fit.chi_square, len(starts), min(starts) + 1, fit.converged])
        columns = ["loglik", "chi_square", "starts", "first_start", "converged"]
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="optimum"), columns)

    def optimum(self, number: int) -> "TransitionFit":
        """The fit at a row of `optima`."""
        return self._at(
            self._optima[whole_number("optimum", number, most=len(self._optima)) - 1][0]
        )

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
        return pd.Series(
            self._point.distances, self.returns.after.index, name="distance", copy=True
        )

    @property
    def unit_tables(self) -> pd.DataFrame:
        """Estimated numbers of voters, by unit and first party. Each unit's totals are met."""
        before = self.returns.before
        index = pd.MultiIndex.from_product([before.index, before.columns], names=["unit", "from"])
        columns = self.returns.after.columns.rename("to")
        return pd.DataFrame(self._tables.reshape(len(index), -1), index, columns, copy=True)

    def unit_table(self, unit: str) -> pd.DataFrame:
        return self.returns._matrix(self._tables[self.returns._rows(unit)[0]])

    @property
    def flows(self) -> pd.DataFrame:
        """`matrix` in numbers of voters."""
        return self.matrix.fillna(0).mul(self._units.before.sum(axis=0), axis=0)

    @property
    def standard_errors(self) -> pd.DataFrame:
        """Of `matrix`, widened for lack of fit. A rate of 0 or 1 gets none: see `intervals`."""
        rates, at = self._units.overall_rates, self._parameters
        changes = [rates(at + 1e-5 * column) - rates(at) for column in self._quadratic.spread().T]
        errors = np.sqrt(sum(change**2 for change in changes)) / 1e-5
        return self.returns._matrix(np.where((rates(at) > 0) & (rates(at) < 1), errors, np.nan))

    def intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Intervals within 0 and 1, from a quadratic approximation. `bootstrap` assumes less."""
        checked_level(level)
        return uncertainty.drawn_intervals(self, self._drawn_matrices, level)

    def forecast(
        self,
        everywhere: Returns | pd.DataFrame,
        *,
        covariates: pd.DataFrame | None = None,
        level: float = 0.95,
        seed: int = 0,
    ) -> forecasting.Forecast:
        """Election night: take the fitted units as declared, and forecast the others.

        ``everywhere`` is the first election's results, with ``covariates`` if the model has any.
        Give `Returns` instead to rehearse a past night: the forecast then also knows each unit's
        size and who stood, and shows the real outcome beside its own.
        """
        return forecasting.forecast(self, everywhere, covariates, level, checked_seed(seed))

    def simulate(self, *, seed: int = 0) -> Returns:
        """The same first election, and a second drawn from the model."""
        rng, returns = np.random.default_rng(checked_seed(seed)), self.returns
        correlations = self._units.split(self._parameters)[1]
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
        """Kinds: "matrix", "flows", "intervals", "trace" or "residuals".

        The last shows each unit's distance, or one ``party``'s residual, ``against`` a trait.
        """
        from stvlab.transitions.charts import plot_fit

        return plot_fit(self, kind, against, party)

    @property
    def _observations(self) -> float:
        return len(self.returns)

    _first_start = 1

    @property
    def runs(self) -> tuple[OptimisationRun[Array], ...]:  # type: ignore[override]
        return tuple(
            OptimisationRun(c.parameters, c.logliks[-1], c.objective, c.logliks, c.converged)
            for c in self.climbs
        )

    def _resampling(self) -> Resampling:
        return uncertainty.resampling(self)

    def _shaped_errors(self, draws: pd.DataFrame) -> pd.DataFrame:
        return self.returns._matrix(draws.std().to_numpy().reshape(self._units.allowed.shape))

    def _on(self, problem: Problem) -> "TransitionFit":
        """Save setting the problem up again."""
        self.__dict__["_problem"] = problem
        return self

    def _at(self, start: int) -> "TransitionFit":
        return replace(self, chosen=start)._on(self._problem)

    @cached_property
    def _problem(self) -> Problem:
        return Problem(self.model, self.returns)

    @property
    def _units(self) -> Units:
        return self._problem.likelihood.units

    @property
    def _parameters(self) -> Array:
        return self.climbs[self.chosen].parameters

    @property
    def _matrix(self) -> Array:
        return self._units.overall_rates(self._parameters)

    @cached_property
    def _point(self) -> Point:
        return self._problem.likelihood.normal_at(self._parameters)

    @property
    def _usual_distance(self) -> float:
        """What a typical unit's distance exceeds one time in twenty, if the model holds."""
        from scipy.special import chdtri

        return float(chdtri(self._problem.likelihood.observations / len(self.returns), 0.05))

    @cached_property
    def _quadratic(self) -> uncertainty.Quadratic:
        return uncertainty.Quadratic(self._problem.likelihood, self._parameters)

    @cached_property
    def _drawn_matrices(self) -> Array:
        drawn = self._quadratic.draws(_DRAWS, np.random.default_rng(self.seed))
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

    @cached_property
    def _optima(self) -> list[list[int]]:
        """The starts that reached each optimum."""
        heights = [round(climb.objective, 4) for climb in self.climbs]
        groups: list[list[int]] = []
        for start in sorted(range(len(heights)), key=lambda start: -heights[start]):
            if not groups or heights[groups[-1][0]] - heights[start] > _SAME_OPTIMUM:
                groups.append([])
            groups[-1].append(start)
        return groups

    def _contrasts(self, parameters: Array) -> Array:
        commonest = self._units.split(self._parameters)[0].argmax(axis=1)
        effects = self._units.split(parameters)[2] / self._problem.scales[:, None, None]
        return effects - effects[:, np.arange(len(commonest)), commonest][:, :, None]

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
        if self._problem.terms:
            tables["Effects on the log-odds of a move"] = self.coefficients
        where = f"{self.returns.title}, " if self.returns.title else ""
        title = f"Voter transitions ({self.model.label}): {where}{len(self.returns):,} units"
        return Summary(title, lines, tables)
