"""How well the rates are known. Many estimates are exactly zero, where symmetric errors fail."""

import numpy as np

from stvlab.core.arrays import Array, frozen
from stvlab.core.jobs import stop_if_cancelled
from stvlab.inference.optimisation import Stopping
from stvlab.transitions.direct import NullSpace, maximise
from stvlab.transitions.likelihood import Likelihood


class Approximation:
    """The objective as a quadratic at its optimum, and the sampling covariance of its score."""

    def __init__(self, likelihood: Likelihood, parameters: Array) -> None:
        self._likelihood, self.parameters = likelihood, parameters
        self._space = NullSpace(likelihood, parameters)
        point = likelihood.at(parameters)
        self._information = self._space.reduced(point.information())
        self.degrees_of_freedom = freedom = likelihood.degrees_of_freedom
        # Pearson's estimate of how much more the units vary than the model allows.
        self.dispersion = max(1.0, likelihood.normal_at(parameters).chi_square / freedom)
        if likelihood.kind == "least-squares":
            scores = point.scores @ self._space.basis
            scores -= scores.mean(axis=0)
            self._score_covariance = scores.T @ scores * likelihood.observations / freedom
        else:
            self._score_covariance = self._information * self.dispersion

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
        drawn = np.empty((number, len(self.parameters)))
        for row, score in enumerate(scores):
            stop_if_cancelled()
            change = self._space.basis @ self._space.newton_step(self._information, score)
            drawn[row] = self._likelihood.project(self.parameters + change)
        return drawn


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
    return units.overall_rates(last.parameters).ravel(), last.converged
