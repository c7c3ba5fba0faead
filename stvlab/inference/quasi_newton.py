"""L-BFGS (Nocedal, 1980) for the slow end of EM, with EM's own step as its first guess."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jit import brief_kernel

_MEMORY = 30
_MAX_MOVE, _TRIALS = 0.15, 3
_MAX_FAILURES = 3


class Slope(NamedTuple):
    """The objective around a point. ``scales * gradient`` is about the step that EM takes."""

    objective: float
    following: Array  # EM's next point
    gradient: Array  # zero where a bound blocks the way
    scales: Array


def climb(
    slope_at: Callable[[Array], Slope],
    point: Array,
    project: Callable[[Array], Array],
    least_gain: float,
) -> Iterator[tuple[Array, float]]:
    """Yield ever higher points, until less than ``least_gain`` is in sight or steps keep failing.

    Parameters should be of the order of 1. ``project`` gives the nearest allowed point.
    """
    moves, changes = np.empty((2, _MEMORY, len(point)))
    room, pairs, failures = np.empty((2, _MEMORY)), 0, 0
    here = slope_at(point)
    while failures < _MAX_FAILURES:
        found, promise = None, np.inf
        if pairs:
            direction = here.gradient.copy()
            promise = _turn(direction, here.gradient, here.scales, moves, changes, pairs, room)
            found = _search(slope_at, project, point, here.objective, direction, promise)
        if found is None:
            # The curvature was wrong. Forget it, and take EM's step, which cannot lose.
            pairs, failures = 0, failures + 1
            found = here.following, slope_at(here.following)
        following, there = found
        yield following, there.objective
        if max(there.objective - here.objective, promise / 2) < least_gain:
            return
        move, change = following - point, here.gradient - there.gradient
        if move @ change > 0:
            moves[pairs % _MEMORY], changes[pairs % _MEMORY] = move, change
            pairs += 1
        point, here = found


def _search(
    slope_at: Callable[[Array], Slope],
    project: Callable[[Array], Array],
    point: Array,
    height: float,
    direction: Array,
    promise: float,
) -> tuple[Array, Slope] | None:
    """Backtrack along a direction whose slope is ``promise``, to the peak of each parabola."""
    if not 0 < promise < np.inf:
        return None
    length = min(1.0, _MAX_MOVE / np.abs(direction).max())
    for _ in range(_TRIALS):
        there = slope_at(trial := project(point + length * direction))
        if (gain := there.objective - height) >= 0:
            return trial, there
        length *= max(0.1, promise * length / (promise * length - gain) / 2)
    return None


@brief_kernel
def _turn(
    direction: Array, gradient: Array, scales: Array, moves: Array, changes: Array, pairs: int,
    room: Array,
) -> float:  # fmt: skip
    """The two-loop recursion, which turns a copy of the gradient into a step. Returns its slope."""
    size, kept, stretch = len(direction), min(pairs, _MEMORY), 1.0
    for age in range(kept):
        at, curvature, along, scaled = (pairs - 1 - age) % _MEMORY, 0.0, 0.0, 0.0
        for i in range(size):
            curvature += moves[at, i] * changes[at, i]
            along += moves[at, i] * direction[i]
            scaled += scales[i] * changes[at, i] * changes[at, i]
        # EM's step is never too long, so the latest pair may only lengthen it.
        if age == 0 and curvature > scaled > 0:
            stretch = curvature / scaled
        room[0, at], room[1, at] = curvature, along / curvature
        for i in range(size):
            direction[i] -= along / curvature * changes[at, i]
    for i in range(size):
        direction[i] *= stretch * scales[i]
    for age in range(kept - 1, -1, -1):
        at, along = (pairs - 1 - age) % _MEMORY, 0.0
        for i in range(size):
            along += changes[at, i] * direction[i]
        weight = room[1, at] - along / room[0, at]
        for i in range(size):
            direction[i] += weight * moves[at, i]
    slope = 0.0
    for i in range(size):
        slope += gradient[i] * direction[i]
    return slope
