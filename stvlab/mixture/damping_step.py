"""The M step for Benter's damping: Newton's step, cut to where it is sure to gain."""

import math

import numpy as np
from numba.extending import register_jitable

from stvlab.core.arrays import Array
from stvlab.core.jit import brief_kernel


@register_jitable
def gain_bound(step: float, slope: float, curvature: float, span: float) -> float:
    """A lower bound on what a step in one damping level gains.

    The curvature is a variance of log supports, so a step multiplies it by at most
    ``exp(span * |step|)``. A span of 0 gives the plain quadratic.
    """
    far = span * abs(step)
    factor = 0.5 + far / 6 if far < 1e-4 else (math.expm1(far) - far) / (far * far)
    return slope * step - curvature * step * step * factor


@register_jitable
def best_step(slope: float, curvature: float, span: float) -> float:
    """Where `gain_bound` peaks: Newton's step, shortened when it is long."""
    newton = slope / max(curvature, 1e-9)
    far = span * abs(newton)
    return newton * (math.log1p(far) / far if far > 1e-12 else 1.0)


def isotonic_decreasing(values: Array, weights: Array) -> None:
    """Weighted isotonic regression in place, by the pool-adjacent-violators algorithm."""
    size = len(values)
    _pool(values, weights, np.empty(size + 1, np.int64), np.empty(size), np.empty(size))


@brief_kernel
def _pool(values: Array, weights: Array, starts: Array, means: Array, sizes: Array) -> None:
    pools = 0
    for index in range(len(values)):
        means[pools], sizes[pools], starts[pools] = values[index], weights[index], index
        while pools > 0 and means[pools] > means[pools - 1]:
            sizes[pools - 1] += sizes[pools]
            means[pools - 1] += (means[pools] - means[pools - 1]) * sizes[pools] / sizes[pools - 1]
            pools -= 1
        pools += 1
    starts[pools] = len(values)
    for pool in range(pools):
        for index in range(starts[pool], starts[pool + 1]):
            values[index] = means[pool]


def step_damping(
    damping: Array,
    derivatives: Array,
    log_support: Array,
    free: Array,
    monotone: bool,
    mm_bound: bool,
) -> None:
    """Move the free levels uphill, in place. ``derivatives`` holds slopes, then curvatures."""
    targets, weights = np.empty(len(damping)), np.empty(len(damping))
    span = _aim(damping, derivatives, log_support, free, mm_bound, targets, weights)
    if monotone:
        isotonic_decreasing(targets[1:], weights[1:])
    _approach(damping, derivatives, span, targets)


@brief_kernel
def _aim(
    damping: Array,
    derivatives: Array,
    log_support: Array,
    free: Array,
    mm_bound: bool,
    targets: Array,
    weights: Array,
) -> float:
    """Each level's own best value, and its weight. Returns the widest range of a log support."""
    span = 0.0
    for k in range(0 if mm_bound else log_support.shape[1]):
        low = high = log_support[0, k]
        for candidate in range(len(log_support)):
            low, high = min(low, log_support[candidate, k]), max(high, log_support[candidate, k])
        span = max(span, high - low)
    for level in range(len(damping)):
        slope, curvature = derivatives[0, level], derivatives[1, level]
        step = best_step(slope, curvature, span) if free[level] else 0.0
        targets[level] = damping[level] + step
        weights[level] = slope / step if step != 0 else max(curvature, 1e-9)
    return span


@brief_kernel
def _approach(damping: Array, derivatives: Array, span: float, targets: Array) -> None:
    for level in range(len(damping)):
        targets[level] = min(max(targets[level], 0.0), 1.0)
    # Only pooling can carry a level past where its bound still promises a gain.
    for _ in range(20):
        gain = 0.0
        for level in range(len(damping)):
            step = targets[level] - damping[level]
            gain += gain_bound(step, derivatives[0, level], derivatives[1, level], span)
        for level in range(len(damping)):
            if gain >= 0:
                damping[level] = targets[level]
            targets[level] = (targets[level] + damping[level]) / 2
        if gain >= 0:
            return
