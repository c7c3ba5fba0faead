"""The MM algorithm along one parameter, with the very bounds that the fit uses."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from numbers import Real

import numpy as np

from stvlab.core.arguments import whole_number
from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError
from stvlab.core.jobs import stop_if_cancelled
from stvlab.inference.em import iterate
from stvlab.mixture.damping_step import best_step, gain_bound
from stvlab.mixture.likelihood import Expectation, Likelihood

_MAX_STEPS, _TOLERANCE = 2_000, 5e-3
_POINTS_IN_ALL, _POINTS_IN_WINDOW, _POINTS_A_ZOOM, _ZOOMS = 31, 121, 9, 3
_EDGE = 1e-6

# At a value: the log-likelihood, what the minorizer gains at other values, and where it peaks.
Bound = tuple[float, Callable[[Array], Array], float]


@dataclass(frozen=True, eq=False)
class Minorizer:
    """One MM step: a curve that touches the log-likelihood at ``value`` and is nowhere above it.

    Attributes
    ----------
    number : int
        The step; 0 is the start.
    value, loglik : float
        Where the two curves touch.
    next_value, next_surrogate : float
        The minorizer's peak, where the next step begins.
    converged : bool
        Whether the steps have stopped gaining.
    grid, logliks : numpy.ndarray
        The log-likelihood along the parameter, the same at every step. The points crowd into
        ``window``.
    surrogate_grid, surrogates : numpy.ndarray
        The minorizer, at the points of ``grid`` and at ``value`` and ``next_value``.
    next_loglik : float
        The log-likelihood at ``next_value``.
    window : (float, float)
        The stretch of the parameter that holds the start and the top, with a margin.
    """

    number: int
    value: float
    loglik: float
    next_value: float
    next_surrogate: float
    converged: bool
    grid: Array
    logliks: Array
    surrogate_grid: Array
    surrogates: Array
    next_loglik: float
    window: tuple[float, float]


def along_support(
    likelihood: Likelihood, bloc: int, candidate: int, start: float | None
) -> Iterator[Minorizer]:
    """The value is the candidate's share of the bloc's support; the others keep their ratios."""
    expectation, (_, weights, log_support, damping) = _expectation(likelihood), likelihood
    fitted = np.exp(log_support[bloc, candidate])
    others = np.delete(log_support[bloc], candidate)
    others -= np.logaddexp.reduce(others)

    def loglik(share: float) -> float:
        log_support[bloc] = np.insert(others + np.log1p(-share), candidate, np.log(share))
        return expectation.loglik(weights, log_support, damping)

    def bound(share: float) -> Bound:
        height, odds = loglik(share), share / (1 - share)
        made, due = (max(table[bloc, candidate], 1e-250) for table in expectation.choices())

        def gain(shares: Array) -> Array:
            ratio = shares / (1 - shares) / odds
            return made * np.log(ratio) - due * (ratio - 1)

        peak = odds * made / due
        return height, gain, _inside(peak / (1 + peak))

    value = _inside(_starting_value(start, fitted))
    return _steps(loglik, bound, value, (_EDGE, 1 - _EDGE))


def along_damping(
    likelihood: Likelihood, level: int, start: float | None, *, mm_bound: bool
) -> Iterator[Minorizer]:
    expectation, weights = _expectation(likelihood), likelihood.weights
    reached = int(expectation.tree.lengths.max())
    if reached < 2:
        raise InputError("No ballot has a free second choice, so there is no damping to vary.")
    at = whole_number("level", level, least=2, most=reached) - 1
    log_support, damping = likelihood.log_support, likelihood.damping.copy()
    span = 0.0 if mm_bound else float(np.ptp(log_support, axis=1).max())

    def loglik(value: float) -> float:
        damping[at] = value
        return expectation.loglik(weights, log_support, damping)

    def bound(value: float) -> Bound:
        height = loglik(value)
        slope, curvature = expectation.damping_derivatives(mm_bound=mm_bound)[:, at]

        def gain(values: Array) -> Array:
            return np.array([gain_bound(v - value, slope, curvature, span) for v in values])

        return height, gain, min(max(value + best_step(slope, curvature, span), 0.0), 1.0)

    return _steps(loglik, bound, _starting_value(start, damping[at]), (0.0, 1.0))


def _expectation(likelihood: Likelihood) -> Expectation:
    return Expectation(likelihood.sample.tree, len(likelihood.log_support), damped=True)


def _starting_value(start: float | None, fitted: float) -> float:
    if start is not None and not (isinstance(start, Real) and 0 <= start <= 1):
        raise InputError(f"start must be a number from 0 to 1, not {start!r}.")
    return float(fitted if start is None else start)


def _inside(share: float) -> float:
    return float(min(max(share, 1e-15), 1 - 1e-9))


def _survey(
    loglik: Callable[[float], float], start: float, ends: tuple[float, float]
) -> tuple[Array, Array, tuple[float, float]]:
    """Points along the hill, their heights, and the window in which the climb takes place."""
    heights: dict[float, float] = {}

    def measure(low: float, high: float, points: int) -> float:
        """Returns the highest place so far."""
        for point in np.linspace(max(low, ends[0]), min(high, ends[1]), points).tolist():
            stop_if_cancelled()
            heights[point] = loglik(point)
        return max(heights, key=heights.__getitem__)

    summit, gap = measure(*ends, _POINTS_IN_ALL), 1 / (_POINTS_IN_ALL - 1)
    for _ in range(_ZOOMS):
        summit = measure(summit - gap, summit + gap, _POINTS_A_ZOOM)
        gap *= 2 / (_POINTS_A_ZOOM - 1)
    # A small support has a narrow hill, so the least margin goes by its size.
    margin = max(0.6 * abs(start - summit), 0.08 * summit, 1e-3)
    window = max(min(start, summit) - margin, 0.0), min(max(start, summit) + margin, 1.0)
    measure(*window, _POINTS_IN_WINDOW)
    grid, logliks = zip(*sorted(heights.items()), strict=True)
    return frozen(grid), frozen(logliks), window


def _steps(
    loglik: Callable[[float], float],
    bound: Callable[[float], Bound],
    value: float,
    ends: tuple[float, float],
) -> Iterator[Minorizer]:
    grid, logliks, window = _survey(loglik, value, ends)

    def update(at: Array) -> tuple[float, Array]:
        height, _, peak = bound(at[0])
        return height, np.array([peak])

    for step in iterate(update, np.array([value]), tolerance=_TOLERANCE, max_iterations=_MAX_STEPS):
        value = float(step.parameters[0])
        height, gain, peak = bound(value)
        points = np.unique([*grid, value, peak])
        top = height + float(gain(np.array([peak]))[0])
        curves = grid, logliks, frozen(points), frozen(height + gain(points))
        yield Minorizer(
            step.number, value, height, peak, top, step.converged, *curves, loglik(peak), window
        )
