"""How well the rates are known. Many estimates are exactly zero, where symmetric errors fail."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.core.arrays import Array, frozen
from stvlab.core.jobs import stop_if_cancelled
from stvlab.inference.bootstrap import Resampling
from stvlab.inference.intervals import tails
from stvlab.transitions.direct import Moves, climb
from stvlab.transitions.likelihood import Likelihood, Units

if TYPE_CHECKING:
    from stvlab.transitions.fit import TransitionFit


class Quadratic:
    """The objective near an optimum, and how much its slope would differ in another sample."""

    def __init__(self, likelihood: Likelihood, parameters: Array) -> None:
        self._likelihood, self._parameters = likelihood, parameters
        self._moves = Moves(likelihood, parameters)
        point = likelihood.at(parameters)
        self._curvature = self._moves.curvature(point.information())
        freedom = likelihood.degrees_of_freedom
        # How much more the units vary than the model allows.
        self.dispersion = max(1.0, likelihood.normal_at(parameters).chi_square / freedom)
        if likelihood.kind == "least-squares":
            scores = point.scores @ self._moves.basis
            scores -= scores.mean(axis=0)
            self._noise = scores.T @ scores * likelihood.observations / freedom
        else:
            self._noise = self._curvature * self.dispersion

    def spread(self) -> Array:
        """Columns whose outer products sum to the covariance, with the boundary held fixed."""
        free = np.flatnonzero((self._moves.lower < 0) & (self._moves.upper > 0))
        root = _root(self._noise[np.ix_(free, free)])
        return self._moves.basis[:, free] @ np.linalg.solve(self._curvature[free][:, free], root)

    def draws(self, number: int, rng: np.random.Generator) -> Array:
        """Estimates from imagined samples: each tops the quadratic, tilted, within the limits."""
        freedom = self._likelihood.degrees_of_freedom
        tilts = rng.standard_normal((number, len(self._noise))) @ _root(self._noise).T
        # The variance is an estimate too, so the tails are Student's.
        tilts *= np.sqrt(freedom / rng.chisquare(freedom, (number, 1)))
        drawn = np.empty((number, len(self._parameters)))
        for row, tilt in enumerate(tilts):
            stop_if_cancelled()
            change = self._moves.basis @ self._moves.best(self._curvature, tilt)
            drawn[row] = self._likelihood.project(self._parameters + change)
        return drawn


def _root(covariance: Array) -> Array:
    """The symmetric root of the correlations, rescaled: unique, and safe when singular."""
    scale = np.sqrt(np.diag(covariance)) + 1e-150
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    return scale[:, None] * (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def drawn_intervals(fit: "TransitionFit", matrices: Array, level: float) -> pd.DataFrame:
    estimate = fit.matrix.to_numpy()
    known = np.where(np.isnan(estimate), 0, matrices)
    low, high = np.nanquantile(known, tails(level), axis=0)
    return fit.returns._cells(
        estimate=estimate, low=np.minimum(low, estimate), high=np.maximum(high, estimate)
    )


def resampling(fit: "TransitionFit") -> Resampling:
    estimates = fit.returns._cells(estimate=fit._matrix)["estimate"]
    refit = partial(_refit, fit._problem.likelihood, fit._parameters)
    return Resampling(estimates, refit, fit._shaped_errors)


def _refit(
    likelihood: Likelihood, start: Array, seed: np.random.SeedSequence
) -> tuple[Array, bool]:
    """Climb from the estimate, so as to follow its optimum rather than find another."""
    units, count = likelihood.units, len(likelihood.after)
    rows = np.random.default_rng(seed).integers(count, size=count)
    drawn = Units(
        frozen(units.before[rows]), units.standing[rows], units.covariates[rows], units.allowed
    )
    resampled = Likelihood(likelihood.kind, drawn, frozen(likelihood.after[rows]))
    *_, last = climb(resampled, start, tolerance=1e-3, max_iterations=1_000)
    return units.overall_rates(last.parameters).ravel(), last.converged
