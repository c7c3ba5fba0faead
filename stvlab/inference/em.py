"""The EM driver: plain or accelerated iterations of any model's update, with Aitken's stop."""

import math
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jobs import stop_if_cancelled
from stvlab.inference.optimisation import Iteration
from stvlab.inference.quasi_newton import Slope, climb

# Given parameters, return the objective *at them* and a new array of the next parameters.
Update = Callable[[Array], tuple[float, Array]]
# Return the nearest allowed parameters to an extrapolated point.
Projection = Callable[[Array], Array]

_STEP_GROWTH = 4.0
_ROUNDING = 1e-13
# A run has all but chosen its maximum once it is this many iterations old, and gains this little.
_SETTLED_AFTER, _SETTLED_GAIN = 10, 1.0
_TURN_OF_EM = 8


class _Point(NamedTuple):
    parameters: Array
    objective: float
    by_em: bool = True  # as Aitken's rule supposes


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
    slope_at: Callable[[Array], Slope] | None = None,
) -> Iterator[Iteration]:
    """Iterate until Aitken's limit is within ``tolerance`` twice running, or time is up.

    Giving ``project`` turns on SQUAREM, and an iteration then costs about three updates. Giving
    ``slope_at`` as well adds a quasi-Newton finish, whose iterations cost about one.
    """
    if project is None:
        points = _plain(update, start)
    elif slope_at is None:
        points = _squarem(update, start, project)
    else:
        points = _with_a_finish(update, start, project, slope_at, tolerance)
    earlier = previous = math.nan
    was_close = False
    for number, (parameters, objective, by_em) in enumerate(points):
        stop_if_cancelled()
        if not by_em:
            earlier = previous = math.nan
        limit = aitken_limit(earlier, previous, objective)
        # One sharp drop in the gains can fool the estimate, so it has to hold twice.
        close = limit - previous < tolerance
        parameters.flags.writeable = False
        yield Iteration(number, parameters, objective, limit, close and was_close)
        if (close and was_close) or number >= max_iterations:
            return
        earlier, previous, was_close = previous, objective, close


def _plain(update: Update, start: Array) -> Iterator[_Point]:
    point = start.copy()
    while True:
        objective, following = update(point)
        yield _Point(point, objective)
        point = following


def _squarem(update: Update, start: Array, project: Projection) -> Iterator[_Point]:
    """SQUAREM (Varadhan and Roland, 2008), falling back on plain steps when it would descend."""
    theta0, max_alpha = start.copy(), 1.0
    while True:
        objective0, theta1 = update(theta0)
        yield _Point(theta0, objective0)
        objective1, theta2 = update(theta1)
        r, v = theta1 - theta0, theta2 - 2 * theta1 + theta0
        v_norm = float(np.linalg.norm(v))
        alpha = float(np.linalg.norm(r)) / v_norm if v_norm > 0 else 1.0
        alpha = min(max(alpha, 1.0), max_alpha)
        objective, stabilised = update(project(theta0 + 2 * alpha * r + alpha**2 * v))
        if objective >= objective1:
            theta0 = stabilised
            if alpha == max_alpha:
                max_alpha *= _STEP_GROWTH
        else:
            theta0, max_alpha = theta2, max(1.0, alpha / _STEP_GROWTH)


def _with_a_finish(
    update: Update,
    start: Array,
    project: Projection,
    slope_at: Callable[[Array], Slope],
    tolerance: float,
) -> Iterator[_Point]:
    """SQUAREM until it settles, then L-BFGS and SQUAREM in turn. Only the latter ends a run."""
    previous = -math.inf
    for number, latest in enumerate(_squarem(update, start, project)):
        yield latest
        if number >= _SETTLED_AFTER and latest.objective - previous < _SETTLED_GAIN:
            break
        previous = latest.objective
    while True:
        for point, objective in climb(slope_at, latest.parameters, project, tolerance / 10):
            yield _Point(point, objective, by_em=False)
        for latest in islice(_squarem(update, point, project), 1, 1 + _TURN_OF_EM):
            yield latest
