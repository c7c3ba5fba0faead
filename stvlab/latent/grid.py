"""The posterior mode of the candidates, with the voters integrated out on a grid.

On a grid the model is a mixture with fixed weights, so the mixture's E step does the work.
"""

from dataclasses import replace
from functools import reduce
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.core.jobs import stop_if_cancelled
from stvlab.inference.optimisation import OptimisationRun, Stopping, multistart
from stvlab.inference.quasi_newton import Slope, climb
from stvlab.latent.electorate import mentions
from stvlab.latent.geometry import chain_rule, predictor_coefficients, principal_axes
from stvlab.mixture.kernels import MIN_LOG_SUPPORT, e_step, expect_choices, new_tables
from stvlab.mixture.tree import build_tree

if TYPE_CHECKING:
    from stvlab.latent.model import LatentSpace

# Points along each axis, by the number of dimensions.
FINE = {1: 40, 2: 17, 3: 9, 4: 7}
_COARSE = {1: 15, 2: 9, 3: 5, 4: 4}
_MIN_WEIGHT = 1e-5  # relative to the heaviest point
_INITIAL_BALLOTS = 2000
_ROUGH_GAIN, _ROUGH_ITERATIONS = 0.05, 60


def normal_grid(dimensions: int, points: int) -> tuple[Array, Array]:
    """Gauss-Hermite points and weights for a standard normal, without the far corners."""
    line, line_weights = hermegauss(points)
    nodes = np.stack(np.meshgrid(*[line] * dimensions), axis=-1).reshape(-1, dimensions)
    weights = reduce(np.multiply.outer, [line_weights] * dimensions).ravel()
    kept = weights > _MIN_WEIGHT * weights.max()
    return nodes[kept], weights[kept] / weights[kept].sum()


class GridPosterior:
    def __init__(self, model: "LatentSpace", ballots: Ballots, points: int) -> None:
        self._model, self._total, self._ballots = model, ballots.total, ballots
        rankings, counts, _ = ballots.distinct
        nodes, weights = normal_grid(model.dimensions, points)
        self._design = np.column_stack([np.ones(len(nodes)), model.prior_sd * nodes])
        self._tree = build_tree(rankings, counts, len(ballots.candidates))
        self._tables = new_tables(self._tree, len(nodes), 1)
        self._tables.weights[0, : len(nodes)] = weights

    def log_density(self, columns: Array) -> tuple[float, Array]:
        """The log-likelihood plus the prior's exponent, and the gradient of that."""
        tables, nodes = self._tables, len(self._design)
        support = predictor_coefficients(columns[:, 1:], columns[:, 0]) @ self._design.T
        tables.log_support[:, :nodes] = np.maximum(support - support.max(axis=0), MIN_LOG_SUPPORT)
        loglik = e_step(self._tree, tables, np.ones(1))
        expect_choices(self._tree, tables, 1)
        by_coefficient = (tables.chosen - tables.expected)[:, :nodes] @ self._design
        precision = self._model.prior_sd**-2
        return (
            float(loglik - precision / 2 * (columns**2).sum()),
            chain_rule(by_coefficient, columns[:, 1:]) - precision * columns,
        )

    def maximise(
        self, start: Array, stopping: Stopping, *, by_mentions: bool = False
    ) -> OptimisationRun[Array]:
        """L-BFGS, until no slope, per ballot and per unit of utility, is over the tolerance.

        With ``by_mentions``, a candidate's unit is larger the fewer rank them, in proportion to
        their standard error, so that minor candidates are placed as well as major ones.
        """
        from scipy.optimize import minimize

        units = self._units
        if by_mentions:
            units = units * np.sqrt(self._total / (1 + mentions(self._ballots)[:, None]))

        def columns_at(free: Array) -> Array:
            columns = free.reshape(start.shape) * units
            return np.asarray(columns - columns.mean(axis=0))

        def cost(free: Array) -> tuple[float, Array]:
            stop_if_cancelled()
            value, gradient = self.log_density(columns_at(free))
            gradient = (gradient - gradient.mean(axis=0)) * units
            return -value / self._total, -gradient.ravel() / self._total

        free = (start / np.where(units > 0, units, 1)).ravel()
        tolerance, limit = stopping.tolerance, stopping.max_iterations
        options = {"gtol": tolerance, "ftol": 0, "maxiter": limit, "maxcor": 30}
        found = minimize(cost, free, jac=True, method="L-BFGS-B", options=options)
        converged = bool(np.abs(found.jac).max() <= tolerance)
        return self._run_at(columns_at(found.x), float(-found.fun * self._total), converged)

    def climb_roughly(self, start: Array) -> OptimisationRun[Array]:
        """Like `maximise`, but it stops sooner, and spares a lab the wait for SciPy's import."""
        units = self._units

        def slope_at(free: Array) -> Slope:
            stop_if_cancelled()
            value, gradient = self.log_density(free.reshape(start.shape) * units)
            gradient = ((gradient - gradient.mean(axis=0)) * units).ravel()
            scales = np.full(free.size, 1 / self._total)
            return Slope(value, free + scales * gradient, gradient, scales)

        first = ((start - start.mean(axis=0)) / np.where(units > 0, units, 1)).ravel()
        points = climb(slope_at, first, np.asarray, _ROUGH_GAIN)
        *_, (free, objective) = islice(points, _ROUGH_ITERATIONS)
        return self._run_at(free.reshape(start.shape) * units, objective, True)

    def _run_at(self, columns: Array, objective: float, converged: bool) -> OptimisationRun[Array]:
        loglik = objective + (columns**2).sum() / 2 / self._model.prior_sd**2
        return OptimisationRun(columns, loglik, objective, np.array([objective]), converged)

    @property
    def _units(self) -> Array:
        """Each changes a typical voter's utilities alike. Without valence, its unit is 0."""
        slopes = [self._model.dimensions / 2 / self._model.prior_sd] * self._model.dimensions
        return np.array([self._model.valence, *slopes], float)


def initial_estimate(model: "LatentSpace", ballots: Ballots, seed: int, starts: int = 3) -> Array:
    """A rough mode, from a coarse grid and a sample of the ballots, on its principal axes.

    The sample ignores the seed, so that the same ballots give a map the same way up.
    """
    sample = ballots.sample(_INITIAL_BALLOTS) if ballots.total > _INITIAL_BALLOTS else ballots
    first = _principal_scores(sample, model.dimensions) * model.dimensions / model.prior_sd
    rng = np.random.default_rng(seed)
    others = first.std() * rng.standard_normal((starts - 1, *first.shape))

    def run_from(start: int) -> OptimisationRun[Array]:
        guess = np.pad(others[start - 1] if start else first, ((0, 0), (1, 0)))
        run = GridPosterior(model, sample, _COARSE[model.dimensions]).climb_roughly(guess)
        # A later start must do clearly better, or the choice would hang on the grid's own error.
        return replace(run, objective=run.objective - 2 * (start > 0))

    runs, chosen = multistart(run_from, starts, progress=False)
    best = runs[chosen].estimate
    return np.column_stack([best[:, 0], best[:, 1:] @ principal_axes(best[:, 1:])])


def _principal_scores(ballots: Ballots, dimensions: int) -> Array:
    """The candidates' loadings on the main ways in which voters' rankings differ."""
    rankings, counts, _ = ballots.distinct
    # The spare last column takes the padding, -1.
    scores = np.zeros((len(counts), len(ballots.candidates) + 1))
    np.put_along_axis(scores, rankings.astype(int), 0.75 ** np.arange(rankings.shape[1]), axis=1)
    scores = scores[:, :-1] - scores[:, :-1].mean(axis=1, keepdims=True)
    covariance = np.cov(scores.T, fweights=counts, bias=True)
    return np.asarray(np.linalg.eigh(covariance)[1][:, : -dimensions - 1 : -1])
