"""Hamiltonian Monte Carlo (Neal, 2011) for posteriors that are nearly normal."""

from collections.abc import Callable
from typing import Protocol, TypeVar

import numpy as np

from stvlab.core.arrays import Array

# A step is an angle round the orbit of a standard normal. Past a right angle it overshoots the
# mean, so that one draw offsets the last.
MAX_STEP_SIZE = 2.1
_ACCEPTANCE = 0.75
_MAX_BOUNCES = 1000


class Evaluated(Protocol):
    @property
    def coordinates(self) -> Array: ...
    @property
    def log_density(self) -> float: ...
    @property
    def gradient(self) -> Array: ...


Point = TypeVar("Point", bound=Evaluated)


def metric_root(
    evaluate: Callable[[Array], Point], here: Point, nudge: float, min_curvature: float
) -> Array:
    """A square root of the inverse Hessian, from differences of the gradient."""
    nudged = here.coordinates + nudge * np.eye(len(here.coordinates))
    changes = np.array([here.gradient - evaluate(each).gradient for each in nudged])
    curvatures, directions = np.linalg.eigh(np.nan_to_num(changes + changes.T) / (2 * nudge))
    return np.asarray(directions / np.sqrt(np.maximum(np.abs(curvatures), min_curvature)))


def averaged_root(root: Array, other: Array, weight: float) -> Array:
    """The `metric_root` of two Hessians' mean, in which ``other``'s has this weight."""
    relative = np.linalg.solve(other, root)
    curvatures, directions = np.linalg.eigh(relative.T @ relative)
    return np.asarray(root @ directions / np.sqrt(1 - weight + weight * curvatures))


def leapfrog(
    evaluate: Callable[[Array], Point],
    here: Point,
    root: Array,
    angle: float,
    steps: int,
    rng: np.random.Generator,
    *,
    positive: bool = False,
) -> tuple[Point, float]:
    """A proposal, and its log acceptance ratio. If ``positive``, coordinates bounce off zero.

    With sin and tan in place of the usual step lengths, the leapfrog is still reversible and keeps
    volume, and on a standard normal it is exact at any angle.
    """
    first = momentum = rng.standard_normal(len(root))
    there = here
    with np.errstate(all="ignore"):
        for _ in range(steps):
            momentum = momentum + np.tan(angle / 2) * (there.gradient @ root)
            if positive:
                moved, momentum = _drift_above_zero(
                    there.coordinates, momentum, root, np.sin(angle)
                )
            else:
                moved = there.coordinates + np.sin(angle) * (root @ momentum)
            there = evaluate(moved)
            momentum = momentum + np.tan(angle / 2) * (there.gradient @ root)
        log_ratio = there.log_density - here.log_density - (momentum @ momentum - first @ first) / 2
    return there, float(log_ratio) if np.isfinite(log_ratio) else -np.inf


def tuned(step_size: Array, log_ratio: float, rate: float) -> Array:
    """The step size after one Robbins-Monro update towards the best acceptance rate."""
    change = rate / 2 * (np.exp(min(log_ratio, 0)) - _ACCEPTANCE)
    return np.asarray(np.minimum(step_size * np.exp(change), MAX_STEP_SIZE))


def tuning_rate(number: int, warmup: int) -> float:
    """How hard sweep ``number`` pulls a step size: less and less, and not at all after warm-up."""
    return min(1.0, 3 * number**-0.6) if number <= warmup else 0.0


def _drift_above_zero(
    position: Array, momentum: Array, root: Array, time: float
) -> tuple[Array, Array]:
    for _ in range(_MAX_BOUNCES):
        velocity = root @ momentum
        arrivals = np.where(velocity < 0, -position / velocity, np.inf)
        wall = arrivals.argmin()
        if not arrivals[wall] < time:
            return position + time * velocity, momentum
        position, time = position + arrivals[wall] * velocity, time - arrivals[wall]
        momentum = momentum - 2 * velocity[wall] / (root[wall] @ root[wall]) * root[wall]
    return position * np.nan, momentum  # the way back would be given up too
