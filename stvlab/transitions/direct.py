"""The direct fit: scoring and quasi-Newton steps that can land exactly on the boundary."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jobs import stop_if_cancelled
from stvlab.inference.optimisation import Iteration
from stvlab.transitions.kernels import best_move
from stvlab.transitions.likelihood import Likelihood, Point

# Far from an optimum fresh information does best; near one, secant updates do.
_SCORING_STEPS = 6
_STEPS_BETWEEN_REFRESHES = 15
_MAX_HALVINGS = 30
# More than is usual, as scoring overshoots from side to side when the model fits badly.
_SUFFICIENT_RISE = 0.25
# Where rounding stops the climb, it has still converged if it could gain no more than this.
_NEGLIGIBLE_GAIN = 1e-3


class Moves:
    """Free coordinates at some parameters: each row's largest rate makes up for the others.

    ``basis @ move`` is the change in the parameters, for a move from ``lower`` to ``upper``.
    """

    def __init__(self, likelihood: Likelihood, parameters: Array) -> None:
        matrix = likelihood.units.split(parameters)[0]
        rows, columns = matrix.shape
        largest = np.arange(rows) * columns + matrix.argmax(axis=1)
        free = likelihood.upper > likelihood.lower
        free[largest] = False
        basis = np.eye(len(parameters))
        basis[np.repeat(largest, columns), np.arange(matrix.size)] = -1
        self.basis = basis[:, free]
        self.lower = (likelihood.lower - parameters)[free]
        self.upper = (likelihood.upper - parameters)[free]

    def curvature(self, information: Array) -> Array:
        """Positive definite even where the data say nothing: no parameter ranges far beyond 1."""
        reduced = self.basis.T @ information @ self.basis
        return reduced + np.diag(1e-2 + 1e-10 * np.abs(np.diag(reduced)))

    def best(self, curvature: Array, slope: Array) -> Array:
        """The move within the limits that tops a quadratic."""
        return best_move(curvature, slope, self.lower, self.upper)


def climb(
    likelihood: Likelihood, start: Array, *, tolerance: float, max_iterations: int
) -> Iterator[Iteration]:
    """Rise until a step on fresh information promises less than ``tolerance``."""
    point = likelihood.at(start)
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
        if following is None or number >= max_iterations:
            return
        assert information is not None
        information, point = _updated(information, point, following), following


def _step(
    likelihood: Likelihood, point: Point, information: Array, tolerance: float
) -> tuple[Point | None, float]:
    """A higher point, if one is worth taking, and the gain that the quadratic promised."""
    moves = Moves(likelihood, point.parameters)
    curvature, slope = moves.curvature(information), point.gradient @ moves.basis
    move = moves.best(curvature, slope)
    rise = float(slope @ move)
    gain = rise - float(move @ curvature @ move) / 2
    if gain >= tolerance:
        change = moves.basis @ move
        for halvings in range(_MAX_HALVINGS):
            length = 0.5**halvings
            trial = likelihood.at(likelihood.project(point.parameters + length * change))
            if trial.objective > point.objective + _SUFFICIENT_RISE * length * rise:
                return trial, gain
    return None, gain


def _updated(information: Array, old: Point, new: Point) -> Array:
    """The BFGS update, with Powell's damping to keep it positive."""
    step, change = new.parameters - old.parameters, old.gradient - new.gradient
    expected = information @ step
    bend, seen = float(step @ expected), float(step @ change)
    if not bend > 0:
        return information
    if seen < 0.2 * bend:
        share = 0.8 * bend / (bend - seen)
        change, seen = share * change + (1 - share) * expected, 0.2 * bend
    return information + np.outer(change, change / seen) - np.outer(expected, expected / bend)
