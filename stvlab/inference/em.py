"""The EM driver: plain or accelerated iterations of any model's update, with Aitken's stop."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jobs import stop_if_cancelled, warn_of_convergence

# Given parameters, return the objective *at them* and a new array of the next parameters.
Update = Callable[[Array], tuple[float, Array]]
# Return the nearest allowed parameters to an extrapolated point.
Projection = Callable[[Array], Array]

MAX_STARTS = 10_000
_STRIDE_GROWTH = 4.0
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class Iteration:
    """One point on the climb. Iteration 0 is the start."""

    number: int
    parameters: Array
    objective: float
    limit: float  # Aitken's estimate of where the climb ends; NaN while there is none
    converged: bool


def aitken_limit(earlier: float, previous: float, latest: float) -> float:
    """Where three successive values lead if each gain is a fixed fraction of the last."""
    first_gain, second_gain = previous - earlier, latest - previous
    if abs(second_gain) <= _ROUNDING * abs(latest):
        return latest
    if not 0 < second_gain < first_gain:
        return math.nan
    return previous + second_gain / (1 - second_gain / first_gain)


def iterate(
    update: Update,
    start: Array,
    *,
    tolerance: float,
    max_iterations: int,
    project: Projection | None = None,
) -> Iterator[Iteration]:
    """Climb until Aitken's limit is within ``tolerance`` twice running, or time is up.

    Giving ``project`` turns on SQUAREM, and an iteration then costs about three updates.
    """
    points = _plain(update, start) if project is None else _squarem(update, start, project)
    earlier = previous = math.nan
    was_close = False
    for number, (parameters, objective) in enumerate(points):
        stop_if_cancelled()
        limit = aitken_limit(earlier, previous, objective)
        # One sharp drop in the gains can fool the estimate, so it has to hold twice.
        close = limit - previous < tolerance
        parameters.flags.writeable = False
        yield Iteration(number, parameters, objective, limit, close and was_close)
        if (close and was_close) or number >= max_iterations:
            return
        earlier, previous, was_close = previous, objective, close


def _plain(update: Update, start: Array) -> Iterator[tuple[Array, float]]:
    point = start.copy()
    while True:
        objective, following = update(point)
        yield point, objective
        point = following


def _squarem(update: Update, start: Array, project: Projection) -> Iterator[tuple[Array, float]]:
    """Varadhan and Roland's extrapolation, falling back on plain steps when it would descend."""
    point, longest_stride = start.copy(), 1.0
    while True:
        objective, once = update(point)
        yield point, objective
        objective_once, twice = update(once)
        step, bend = once - point, twice - 2 * once + point
        bend_size = float(np.linalg.norm(bend))
        stride = float(np.linalg.norm(step)) / bend_size if bend_size > 0 else 1.0
        stride = min(max(stride, 1.0), longest_stride)
        objective_leap, settled = update(project(point + 2 * stride * step + stride**2 * bend))
        if objective_leap >= objective_once:
            point = settled
            if stride == longest_stride:
                longest_stride *= _STRIDE_GROWTH
        else:
            point, longest_stride = twice, max(1.0, stride / _STRIDE_GROWTH)


def warn_unconverged(model: str, iterations: int, cause: str = "") -> None:
    warn_of_convergence(
        f"{model} had not converged after {iterations:,} iterations. {cause and cause + ' '}"
        "The fit is returned as it stood; raise max_iterations to go further.",
    )
