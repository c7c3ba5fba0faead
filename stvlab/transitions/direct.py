"""The direct fit: Fisher scoring and BFGS steps that can land exactly on the boundary."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jobs import stop_if_cancelled
from stvlab.inference.optimisation import Iteration, Stopping, line_search
from stvlab.transitions.kernels import solve_box_qp
from stvlab.transitions.likelihood import Likelihood, Point

DIRECT_STOPPING = Stopping(1e-6, 1_000)
# Far from an optimum fresh information does best; near one, secant updates do.
_SCORING_STEPS = 6
_STEPS_BETWEEN_REFRESHES = 15
# Armijo's constant. More than is usual, as scoring overshoots when the model fits badly.
_SUFFICIENT_RISE = 0.25
# A prior is a log barrier, and Newton steps can only double a rate that has come too near zero.
_FRACTION_TO_BOUNDARY = 0.95
# Where rounding stops the search, it has still converged if it could gain no more than this.
_NEGLIGIBLE_GAIN = 1e-3


class NullSpace:
    """Coordinates that keep each row's sum: its largest rate makes up for the others.

    ``basis @ step`` is the change in the parameters, for a step from ``lower`` to ``upper``. A
    rate that has a prior may go only ``fraction`` of the way to zero.
    """

    def __init__(self, likelihood: Likelihood, parameters: Array, fraction: float = 1.0) -> None:
        matrix = likelihood.units.split(parameters)[0]
        rows, columns = matrix.shape
        largest = np.arange(rows) * columns + matrix.argmax(axis=1)
        free = likelihood.upper > likelihood.lower
        free[largest] = False
        basis = np.eye(len(parameters))
        basis[np.repeat(largest, columns), np.arange(matrix.size)] = -1
        if likelihood.pooled:
            correlations = np.arange(matrix.size, matrix.size + rows)
            basis[correlations, correlations[0]], free[correlations[1:]] = 1, False
        self.basis = basis[:, free]
        room = likelihood.lower - parameters
        room[: matrix.size][likelihood.pseudo_counts.ravel() > 0] *= fraction
        self.lower = room[free]
        self.upper = (likelihood.upper - parameters)[free]

    def reduced(self, information: Array) -> Array:
        """With a ridge for where the data say nothing: no parameter ranges far beyond 1."""
        reduced = self.basis.T @ information @ self.basis
        return reduced + np.diag(1e-2 + 1e-10 * np.abs(np.diag(reduced)))

    def newton_step(self, information: Array, gradient: Array) -> Array:
        return solve_box_qp(information, gradient, self.lower, self.upper)


def maximise(likelihood: Likelihood, start: Array, stopping: Stopping) -> Iterator[Iteration]:
    """Sequential quadratic programming, until a scoring step promises less than the tolerance."""
    point, tolerance = likelihood.at(start), stopping.tolerance
    information: Array | None = None
    for number in count():
        stop_if_cancelled()
        if number < _SCORING_STEPS or number % _STEPS_BETWEEN_REFRESHES == 0:
            information = None
        following = None
        if information is not None:
            following, gain = _step(likelihood, point, information, tolerance)
        if following is None:
            information = point.information()
            following, gain = _step(likelihood, point, information, tolerance)
        converged = following is None and gain < max(tolerance, _NEGLIGIBLE_GAIN)
        yield Iteration(
            number, point.parameters, point.objective, point.objective + gain, converged
        )
        if following is None or number >= stopping.max_iterations:
            return
        assert information is not None
        information, point = _bfgs_update(information, point, following), following


def _step(
    likelihood: Likelihood, point: Point, information: Array, tolerance: float
) -> tuple[Point | None, float]:
    """A higher point, if one is worth taking, and the gain that the quadratic promised."""
    space = NullSpace(likelihood, point.parameters, _FRACTION_TO_BOUNDARY)
    reduced, gradient = space.reduced(information), point.gradient @ space.basis
    step = space.newton_step(reduced, gradient)
    rise, change = float(gradient @ step), space.basis @ step
    gain = rise - float(step @ reduced @ step) / 2
    if not gain >= tolerance:
        return None, gain
    return line_search(
        lambda length: likelihood.at(likelihood.project(point.parameters + length * change)),
        lambda trial, length: trial.objective > point.objective + _SUFFICIENT_RISE * length * rise,
    ), gain


def _bfgs_update(information: Array, old: Point, new: Point) -> Array:
    """The BFGS update, with Powell's damping to keep it positive."""
    step, change = new.parameters - old.parameters, old.gradient - new.gradient
    expected = information @ step
    predicted, observed = float(step @ expected), float(step @ change)
    if not predicted > 0:
        return information
    if observed < 0.2 * predicted:
        share = 0.8 * predicted / (predicted - observed)
        change, observed = share * change + (1 - share) * expected, 0.2 * predicted
    return (
        information + np.outer(change, change / observed) - np.outer(expected, expected / predicted)
    )
