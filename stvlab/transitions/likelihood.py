"""The normal approximation to a pair of elections, as a function of one vector of parameters."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stvlab.core.arrays import Array, frozen
from stvlab.transitions import kernels

# A normal penalty, with standard deviation 2, on the effect of a standardised covariate. Without
# it the effect on a rate near zero would have no finite estimate.
EFFECT_PENALTY = 0.25
_MAX_EFFECT = 10.0
# The robust model's prior gives a cell this many pseudo-counts on average. With few units it would
# outweigh them, so in all it has at most a share of the number of independent totals: under a half,
# so that an exact fit stays exact. docs/performance.md says how both were chosen.
PSEUDO_COUNT = 2.5
MAX_PRIOR_SHARE = 1 / 3
_MIN_RATE = 1e-100
# Lets a row's voters go somewhere in a unit where none of their usual parties stood.
_TRACE = 1e-12


@dataclass(frozen=True, eq=False)
class Units:
    """What is known of the units before the second election's votes are counted."""

    before: Array  # (K, I), scaled to the second election
    standing: Array  # (K, J)
    covariates: Array  # (K, C), standardised
    allowed: Array  # (I, J): false at structural zeros

    def split(self, parameters: Array) -> tuple[Array, Array, Array]:
        """Views of the rates (I, J), intraclass correlations (I,) and effects (C, I, J)."""
        rows, columns = self.allowed.shape
        cells = rows * columns
        return (
            parameters[:cells].reshape(rows, columns),
            parameters[cells : cells + rows],
            parameters[cells + rows :].reshape(-1, rows, columns),
        )

    def join(self, matrix: Array, correlations: Array) -> Array:
        effects = np.zeros(self.covariates.shape[1] * matrix.size)
        return np.concatenate([matrix.ravel(), correlations, effects])

    def take(self, rows: Array) -> "Units":
        before, standing = frozen(self.before[rows]), self.standing[rows]
        return Units(before, standing, self.covariates[rows], self.allowed)

    def rates(self, parameters: Array) -> Array:
        """Each unit's expected rates, ``(K, I, J)``."""
        return self.rates_and_ratios(parameters)[0]

    def moved(self, parameters: Array, axes: str) -> Array:
        """Expected voters by unit and destination ("kj"), or by source and destination ("ij")."""
        if self.covariates.shape[1]:
            return np.einsum(f"ki,kij->{axes}", self.before, self.rates(parameters))
        # Simulations call this often, and without covariates it needs no table for each unit.
        matrix = self.split(parameters)[0] + _TRACE * self.allowed
        sums = self.standing @ matrix.T
        voters = self.before / np.where(sums > 0, sums, np.inf)
        if axes == "kj":
            return (voters @ matrix) * self.standing
        return (voters.T @ self.standing) * matrix

    def overall_rates(self, parameters: Array) -> Array:
        """The rates among all of each party's voters; NaN for a party that had none."""
        moved = self.moved(parameters, "ij")
        voters = self.before.sum(axis=0)[:, None]
        moved *= moved > 100 * _TRACE * voters
        totals = moved.sum(axis=1, keepdims=True)
        return moved / np.where(totals > 0, totals, np.nan)

    def rates_and_ratios(self, parameters: Array) -> tuple[Array, Array]:
        """The units' rates, and their ratios to the shared ones."""
        matrix, _, effects = self.split(parameters)
        matrix = matrix + _TRACE * self.allowed
        if len(effects):
            odds = np.exp(np.clip(np.tensordot(self.covariates, effects, 1), -100, 100))
            odds *= self.standing[:, None, :]
            sums = np.einsum("kij,ij->ki", odds, matrix)
        else:
            odds, sums = self.standing[:, None, :], self.standing @ matrix.T
        ratios = odds * (1 / np.where(sums > 0, sums, np.inf))[:, :, None]
        return ratios * matrix, ratios

    def variance_multipliers(self, parameters: Array) -> Array:
        """The study's X w: the multiple of each row's one-voter covariance."""
        return self.before + self.pairs * self.split(parameters)[1]

    @cached_property
    def pairs(self) -> Array:
        return self.before * np.maximum(self.before - 1, 0)


class Likelihood:
    """One model's objective on one set of returns, with the limits on its parameters."""

    def __init__(self, kind: str, units: Units, after: Array) -> None:
        self.kind, self.units, self.after = kind, units, after
        self.observations = int(units.standing.sum()) - len(after)
        allowed, terms = units.allowed, units.covariates.shape[1]
        choices = allowed.sum(axis=1) - 1
        # The robust model's rows share one correlation, so that no row can take all the misfit.
        self.pooled = kind == "robust"
        varies = (choices > 0) & (kind == "dirichlet") | self.pooled
        correlations = choices.any() if self.pooled else varies.sum()
        self.free_parameters = int(choices.sum() * (1 + terms) + correlations)

        sizes = np.sqrt(after.sum(axis=0)) * self.pooled
        counts = PSEUDO_COUNT * allowed * (choices > 0)[:, None] * sizes / (sizes.mean() or 1)
        limit = MAX_PRIOR_SHARE * self.observations
        self.pseudo_counts = counts * (limit / counts.sum() if counts.sum() > limit else 1)

        cells, reach = np.arange(allowed.size), np.tile(allowed.ravel() * _MAX_EFFECT, terms)
        self.lower = np.concatenate([np.zeros(allowed.size + len(allowed)), -reach])
        self.upper = np.concatenate([allowed.ravel(), varies, reach])
        self.penalty = EFFECT_PENALTY * (self.lower < 0)
        self.direction = np.concatenate(
            [np.arange(allowed.size + len(allowed)), np.tile(cells, terms)]
        )

    @property
    def degrees_of_freedom(self) -> int:
        return self.observations - self.free_parameters

    def at(self, parameters: Array) -> "Point":
        return Point(self, parameters, least_squares=self.kind == "least-squares")

    def normal_at(self, parameters: Array) -> "Point":
        """As `at`, but least-squares estimates are scored as the multinomial model's."""
        return Point(self, parameters, least_squares=False)

    def quasi_at(self, parameters: Array) -> "Point":
        """As `normal_at`, with the covariance taken as known (Brown and Payne, 1986).

        The rates' scores then have mean zero whatever the units' true variances are.
        """
        return Point(self, parameters, least_squares=False, quasi=True)

    def log_prior(self, parameters: Array) -> tuple[float, Array, Array]:
        """The penalty on effects and rates: its value, gradient and diagonal information."""
        value, gradient = -float(self.penalty @ parameters**2) / 2, -self.penalty * parameters
        information, counts = self.penalty.copy(), self.pseudo_counts.ravel()
        rates = np.maximum(parameters[: len(counts)], _MIN_RATE)
        gradient[: len(counts)] += counts / rates
        information[: len(counts)] += counts / rates**2
        value += float(counts @ np.log(rates)) if (rates[counts > 0] > _MIN_RATE).all() else -np.inf
        return value, gradient, information

    def project(self, parameters: Array) -> Array:
        """A copy within the limits, whose rows of rates sum to one."""
        inside = np.clip(parameters, self.lower, self.upper)
        matrix = self.units.split(inside)[0]
        matrix /= matrix.sum(axis=1, keepdims=True)
        return inside


class Point:
    """The objective at some parameters, and on request its derivatives.

    Least squares is cast as a likelihood too, of equal and independent errors, so that one
    tolerance and one penalty suit all the models.
    """

    def __init__(
        self, likelihood: Likelihood, parameters: Array, *, least_squares: bool, quasi: bool = False
    ) -> None:
        self.parameters, self._likelihood = parameters, likelihood
        units, after, count = likelihood.units, likelihood.after, likelihood.observations
        self.rates, self._ratios = units.rates_and_ratios(parameters)
        self.residuals = after - (units.before[:, None, :] @ self.rates)[:, 0]
        if least_squares:
            variance = float((self.residuals**2).sum()) / count + 1e-6
            self.multipliers = np.zeros_like(units.before)
            self.precision = np.tile(np.eye(after.shape[1]) / variance, (len(after), 1, 1))
        else:
            self.multipliers = units.variance_multipliers(parameters)
            self.precision, log_determinants = kernels.precisions(
                after, self.rates, self.multipliers
            )
        if quasi:
            self.multipliers = np.zeros_like(units.before)
        self.distances, self._cell_scores = kernels.scores(
            units.before, after, self.rates, self.multipliers, self.precision
        )
        self.chi_square = float(self.distances.sum())
        misfit = (
            count * (math.log(variance) + 1)
            if least_squares
            else float(log_determinants.sum()) + self.chi_square
        )
        self.loglik = -(count * math.log(2 * math.pi) + misfit) / 2
        log_prior, self._prior_gradient, self.prior_information = likelihood.log_prior(parameters)
        self.objective = self.loglik + log_prior

    @cached_property
    def scores(self) -> Array:
        """Each unit's share of the gradient, before the penalty."""
        return self._jacobian * self._cell_scores[:, self._likelihood.direction]

    @cached_property
    def gradient(self) -> Array:
        return self.scores.sum(axis=0) + self._prior_gradient

    def information(self) -> Array:
        likelihood = self._likelihood
        expected = kernels.information(
            likelihood.units.before,
            self.rates,
            self.multipliers,
            self.precision,
            self._jacobian,
            likelihood.direction,
        )
        return expected + np.diag(self.prior_information)

    @cached_property
    def _jacobian(self) -> Array:
        units, count = self._likelihood.units, len(self.rates)
        effects = units.covariates[:, :, None] * self.rates.reshape(count, 1, -1)
        return np.hstack([self._ratios.reshape(count, -1), units.pairs, effects.reshape(count, -1)])
