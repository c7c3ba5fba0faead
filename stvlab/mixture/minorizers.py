"""The MM algorithm along one parameter, with the very bounds that the fit climbs by."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from stvlab.core.arguments import whole_number
from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError
from stvlab.core.jobs import stop_if_cancelled
from stvlab.inference.em import iterate
from stvlab.mixture.blocs import NOISE
from stvlab.mixture.damping_step import best_step, least_gain
from stvlab.mixture.expectation import Expectation

if TYPE_CHECKING:
    from stvlab.mixture.fit import MixtureFit

_POINTS, _MAX_STEPS, _TOLERANCE = 121, 2_000, 5e-3
_EDGE = 1e-3

# At a value: the log-likelihood, what the minorizer gains at other values, and where it peaks.
Bound = tuple[float, Callable[[Array], Array], float]


@dataclass(frozen=True, eq=False)
class Minorizer:
    """One MM step: a curve that touches the log-likelihood at ``value`` and is nowhere above it.

    Attributes
    ----------
    value, loglik
        Where the two curves touch.
    next_value, next_surrogate
        The minorizer's peak, where the next step begins.
    grid, logliks
        The log-likelihood along the parameter, the same at every step.
    surrogate_grid, surrogates
        The minorizer, on points that crowd around its peak and include ``value``.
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


def along_support(
    fit: "MixtureFit", bloc: int, candidate: int, start: float | None
) -> Iterator[Minorizer]:
    """The value is the candidate's share of the bloc's support; the others keep their ratios."""
    blocs = fit.blocs
    if fit.model.noise and blocs.names[bloc] == NOISE:
        raise InputError("The noise component's support is fixed. Choose another bloc.")
    expectation, weights = _expectation(fit)
    log_support = blocs._log_support
    others = np.delete(log_support[bloc], candidate)
    others -= np.logaddexp.reduce(others)

    def loglik(share: float) -> float:
        log_support[bloc] = np.insert(others + np.log1p(-share), candidate, np.log(share))
        return expectation.loglik(weights, log_support, blocs.damping)

    def bound(share: float) -> Bound:
        height, odds = loglik(share), share / (1 - share)
        made, due = (max(table[bloc, candidate], 1e-250) for table in expectation.choices())

        def gain(shares: Array) -> Array:
            ratio = shares / (1 - shares) / odds
            return made * np.log(ratio) - due * (ratio - 1)

        peak = odds * made / due
        return height, gain, _inside(peak / (1 + peak))

    value = _inside(_starting_value(start, blocs.support[bloc, candidate]))
    return _steps(loglik, bound, value, np.linspace(_EDGE, 1 - _EDGE, _POINTS))


def along_damping(
    fit: "MixtureFit", level: int, start: float | None, *, loose: bool
) -> Iterator[Minorizer]:
    expectation, weights = _expectation(fit)
    reached = int(expectation.tree.lengths.max())
    if reached < 2:
        raise InputError("No ballot has a free second choice, so there is no damping to vary.")
    at = whole_number("level", level, least=2, most=reached) - 1
    log_support, damping = fit.blocs._log_support, fit.blocs.damping.copy()
    span = 0.0 if loose else float(np.ptp(log_support, axis=1).max())

    def loglik(value: float) -> float:
        damping[at] = value
        return expectation.loglik(weights, log_support, damping)

    def bound(value: float) -> Bound:
        height = loglik(value)
        slope, curvature = expectation.damping_derivatives(loose=loose)[:, at]

        def gain(values: Array) -> Array:
            return np.array([least_gain(v - value, slope, curvature, span) for v in values])

        return height, gain, min(max(value + best_step(slope, curvature, span), 0.0), 1.0)

    return _steps(loglik, bound, _starting_value(start, damping[at]), np.linspace(0, 1, _POINTS))


def _expectation(fit: "MixtureFit") -> tuple[Expectation, Array]:
    sample, weights = fit._sample_and_weights(fit.ballots)
    return Expectation(sample.tree, fit.model.components, damped=True), weights


def _starting_value(start: float | None, fitted: float) -> float:
    if start is not None and not (isinstance(start, Real) and 0 <= start <= 1):
        raise InputError(f"start must be a number from 0 to 1, not {start!r}.")
    return float(fitted if start is None else start)


def _inside(share: float) -> float:
    return float(min(max(share, 1e-15), 1 - 1e-9))


def _steps(
    loglik: Callable[[float], float], bound: Callable[[float], Bound], value: float, grid: Array
) -> Iterator[Minorizer]:
    heights = []
    for point in grid:
        stop_if_cancelled()
        heights.append(loglik(point))
    grid, logliks = frozen(grid), frozen(heights)

    def update(at: Array) -> tuple[float, Array]:
        height, _, peak = bound(at[0])
        return height, np.array([peak])

    for step in iterate(update, np.array([value]), tolerance=_TOLERANCE, max_iterations=_MAX_STEPS):
        value = float(step.parameters[0])
        height, gain, peak = bound(value)
        near = peak + 0.15 * np.linspace(-1, 1, _POINTS // 2) ** 3
        points = np.unique([*grid, *near[(near > grid[0]) & (near < grid[-1])], value, peak])
        top = height + float(gain(np.array([peak]))[0])
        curves = grid, logliks, frozen(points), frozen(height + gain(points))
        yield Minorizer(step.number, value, height, peak, top, step.converged, *curves)
