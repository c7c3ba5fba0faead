"""How well the rates are known. Many estimates are exactly zero, where symmetric errors fail."""

import numpy as np

from stvlab.core.arrays import Array, frozen
from stvlab.core.jobs import stop_if_cancelled
from stvlab.inference.intervals import normal_quantile, tails
from stvlab.inference.optimisation import Stopping
from stvlab.transitions.direct import NullSpace, maximise
from stvlab.transitions.likelihood import Likelihood
from stvlab.transitions.scaling import overall_rates

# Real voters follow no model exactly, so no number of units pins a rate closer than about this.
MODEL_ERROR = 0.005


class Approximation:
    """The objective as a quadratic at its optimum, and the sampling covariance of its score.

    ``unbiased`` is where the estimate would be without the robust model's prior and pooling.
    """

    def __init__(self, likelihood: Likelihood, parameters: Array) -> None:
        self._likelihood, self.parameters = likelihood, parameters
        self._space = space = NullSpace(likelihood, parameters)
        self._robust = likelihood.kind == "robust"
        point = likelihood.quasi_at(parameters) if self._robust else likelihood.at(parameters)
        information, scores = point.information(), point.scores @ space.basis
        self._information = space.reduced(information)
        self.degrees_of_freedom = freedom = likelihood.degrees_of_freedom
        # Pearson's estimate of how much more the units vary than the model allows.
        self.dispersion = max(1.0, likelihood.normal_at(parameters).chi_square / freedom)
        self._score_covariance = self._information * self.dispersion
        if likelihood.kind in ("least-squares", "robust"):
            centred = scores - scores.mean(axis=0)
            self._score_covariance = centred.T @ centred * likelihood.observations / freedom
        self._bias = np.zeros(len(space.lower))
        if self._robust:
            # One scoring step of quasi-likelihood, which keeps only the penalty on effects.
            prior = np.diag(point.prior_information - likelihood.penalty)
            gradient = scores.sum(axis=0) - (likelihood.penalty * parameters) @ space.basis
            self._bias = space.newton_step(space.reduced(information - prior), gradient)
            # What the prior settles in place of the data is no more certain than the prior.
            self._score_covariance += (space.basis.T * point.prior_information) @ space.basis
        self.unbiased = likelihood.project(parameters + space.basis @ self._bias)

    def covariance_factor(self) -> Array:
        """Columns whose outer products sum to the sandwich, with the boundary held fixed."""
        free = np.flatnonzero((self._space.lower < 0) & (self._space.upper > 0))
        root = _root(self._score_covariance[np.ix_(free, free)])
        return self._space.basis[:, free] @ np.linalg.solve(self._information[free][:, free], root)

    def draws(self, number: int, rng: np.random.Generator) -> Array:
        """The constrained maxima of the quadratic under simulated scores (Andrews, 1999)."""
        freedom, root = self.degrees_of_freedom, _root(self._score_covariance)
        scores = rng.standard_normal((number, len(root))) @ root.T
        # The variance is an estimate too, so the tails are Student's.
        scores *= np.sqrt(freedom / rng.chisquare(freedom, (number, 1)))
        if self._robust:
            scores += rng.standard_normal((number, 1)) * (self._information @ self._bias)
        drawn = np.empty((number, len(self.parameters)))
        for row, score in enumerate(scores):
            stop_if_cancelled()
            change = self._space.basis @ self._space.newton_step(self._information, score)
            drawn[row] = self._likelihood.project(self.parameters + change)
        return drawn


def half_widths(errors: Array, biases: Array, level: float, freedom: int) -> Array:
    """Of intervals that keep their level under a bias (Armstrong and Kolesár, 2018).

    The critical value is a folded normal's, widened as Student's t widens the normal's.
    """
    from scipy.special import chndtrix, stdtrit

    errors = np.where(errors > 0, np.hypot(errors, MODEL_ERROR), 0)
    # Beyond this ratio the far tail is empty, and more bias just adds to the width.
    ratios = np.minimum(np.abs(biases) / np.maximum(errors, 1e-150), 8)
    folded = errors * (np.sqrt(chndtrix(level, 1, ratios**2)) - ratios) + np.abs(biases)
    return folded * stdtrit(freedom, tails(level)[1]) / normal_quantile(level)


def _root(covariance: Array) -> Array:
    """The symmetric root of the correlations, rescaled: unique, and safe when singular."""
    scale = np.sqrt(np.diag(covariance)) + 1e-150
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    return scale[:, None] * (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def refit_resample(
    likelihood: Likelihood, start: Array, stopping: Stopping, seed: np.random.SeedSequence
) -> tuple[Array, bool]:
    """Start from the estimate, so as to follow its optimum rather than find another."""
    units, count = likelihood.units, len(likelihood.after)
    rows = np.random.default_rng(seed).integers(count, size=count)
    resampled = Likelihood(likelihood.kind, units.take(rows), frozen(likelihood.after[rows]))
    *_, last = maximise(resampled, start, stopping)
    reported = resampled if likelihood.kind == "robust" else likelihood
    return overall_rates(reported, last.parameters).ravel(), last.converged
