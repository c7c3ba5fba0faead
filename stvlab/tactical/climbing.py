"""Elff's three stages: a plain conditional logit, a few EM steps, then Newton's method."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from stvlab.core.arrays import Array
from stvlab.inference import em
from stvlab.tactical.likelihood import Evaluation, Likelihood

TOLERANCE = 1e-9

_MAX_INNER_STEPS = 200
_MAX_HALVINGS = 40
_LONGEST_STEP = 2.0
_ROUNDING = 1e-14


class Rung(NamedTuple):
    point: Array
    loglik: float
    by_em: bool
    converged: bool


def newton(
    evaluate: Callable[[Array], Evaluation],
    start: Array,
    tolerance: float,
    free: Array | None = None,
) -> Iterator[tuple[Evaluation, bool]]:
    """Yield the start and each step, with whether the next would gain under ``tolerance``.

    A mixture's likelihood is not concave. Taking each curvature's absolute value keeps the step
    uphill, and halving it until it gains keeps the climb monotone.
    """
    here = evaluate(start)
    free = np.ones(len(start), bool) if free is None else free
    while True:
        curvatures, axes = np.linalg.eigh(here.information[np.ix_(free, free)])
        curvatures = np.abs(curvatures)
        curvatures = np.maximum(curvatures, _ROUNDING * curvatures.max() + 1e-300)
        slopes = axes.T @ here.gradient[free]
        # The limit grows with the point, so that estimates running off to infinity get far enough.
        longest = _LONGEST_STEP + np.abs(here.point).max()
        strides = np.clip(slopes / curvatures, -longest, longest)
        promised = float(slopes @ strides) / 2
        done = promised < max(tolerance, _ROUNDING * abs(here.objective))
        yield here, done
        if done:
            return
        step = np.zeros(len(start))
        step[free] = axes @ strides
        for halvings in range(_MAX_HALVINGS):
            there = evaluate(here.point + step / 2**halvings)
            if there.objective >= here.objective:
                break
        else:
            # What is left to gain is lost in the rounding of the sum.
            yield here, promised < 1e4 * max(tolerance, _ROUNDING * abs(here.objective))
            return
        here = there


def settle(
    likelihood: Likelihood, start: Array, *, held: Array | None = None, free: Array | None = None
) -> tuple[Evaluation, bool]:
    """Where Newton's method ends, and whether it converged."""
    tolerance = TOLERANCE * likelihood.weights.mean()
    steps = newton(partial(likelihood.at, held=held), start, tolerance, free)
    return deque(islice(steps, _MAX_INNER_STEPS), maxlen=1)[0]


def maximum(
    likelihood: Likelihood, start: Array, *, held: Array | None = None, free: Array | None = None
) -> Evaluation:
    return settle(likelihood, start, held=held, free=free)[0]


def starting_point(likelihood: Likelihood, rng: np.random.Generator | None) -> Array:
    """The plain logit's coefficients, with every type equally likely or with random mixing."""
    point, p = np.zeros(likelihood.size), likelihood.terms.shape[1]
    if likelihood.size > p:
        point[:p] = maximum(likelihood.plain(), point[:p]).point
    if rng is not None:
        point[p:] = rng.normal(0, 1.5, likelihood.size - p)
    return point


def climb(
    likelihood: Likelihood,
    start: Array,
    em_steps: int | None,
    tolerance: float,
    max_iterations: int,
) -> Iterator[Rung]:
    """``em_steps=None`` never switches to Newton's method."""
    # Multiplying every weight by a constant must not change where the climb stops.
    tolerance *= likelihood.weights.mean()

    def update(point: Array) -> tuple[float, Array]:
        expected = likelihood.at(point)
        return expected.objective, maximum(likelihood, point, held=expected.posterior).point

    point, taken, skipped = start, 0, 0
    if em_steps != 0 and likelihood.covariates.shape[1]:
        most = max_iterations if em_steps is None else min(em_steps, max_iterations)
        for step in em.iterate(update, start, tolerance=tolerance, max_iterations=most):
            point, taken = step.parameters, step.number
            yield Rung(point, step.objective, taken > 0, step.converged)
            if step.converged:
                return
        if taken == max_iterations:
            return
        skipped = 1
    steps = newton(likelihood.at, point, tolerance)
    for number, (here, done) in enumerate(islice(steps, max_iterations - taken + 1)):
        if number >= skipped or done:
            yield Rung(here.point, here.objective, False, done)
