"""The likelihood of ballots whose voters each stand somewhere, and its derivatives.

``coefficients`` is `geometry.predictor_coefficients`. In `evaluate`, every inner loop runs across a
block of voters, so that it compiles to SIMD.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from stvlab.core.arrays import Array
from stvlab.core.jit import kernel, vector_kernel

_MIN_EXPONENT = -700.0
# A product of this many choice probabilities stays far from underflow.
_LEVELS_PER_LOG = 16


@intrinsic
def _float_from_bits(typing_context: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.float64))

    return types.float64(types.int64), generate


@intrinsic
def _bits_from_float(typing_context: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.int64))

    return types.int64(types.float64), generate


@vector_kernel
def log_of_positive(x: float) -> float:
    """``log(x)`` good to 13 digits, and about -709 at zero. A call to libm would stop SIMD."""
    bits = _bits_from_float(x)
    twos = (bits - 0x3FE6A09E667F3BCD) >> 52  # leaves a factor from 1 / sqrt(2) to sqrt(2)
    factor = _float_from_bits(bits - (twos << 52))
    r = (factor - 1) / (factor + 1)
    square = r * r
    series = 1 / 9 + square * (1 / 11 + square * (1 / 13 + square * (1 / 15)))
    series = 1 + square * (1 / 3 + square * (1 / 5 + square * (1 / 7 + square * series)))
    return 2 * r * series + np.int32(twos) * 0.6931471805599453


@vector_kernel
def exp_of_negative(x: float) -> float:
    """``exp(x)`` for ``x <= 0``, good to 12 digits. A call to libm would stop SIMD."""
    x = x if x > _MIN_EXPONENT else _MIN_EXPONENT
    twos = np.int32(x * 1.4426950408889634 - 0.5)
    r = x - twos * 0.6931471805599453
    square = r * r
    even = 1 / 24 + square * (1 / 720 + square * (1 / 40320 + square * (1 / 3628800)))
    odd = 1 / 120 + square * (1 / 5040 + square * (1 / 362880))
    series = 1 + square * (1 / 2 + square * even) + r * (1 + square * (1 / 6 + square * odd))
    return series * _float_from_bits((np.int64(twos) + 1023) << 52)


@vector_kernel
def evaluate(
    coefficients: Array, voters: Array, picks: Array, depths: Array, with_gradient: bool
) -> tuple[Array, Array, Array]:
    """Each voter's log-likelihood, and the total's gradients in ``coefficients`` and in ``voters``.

    ``voters`` is ``(D, blocks, lanes)``. ``picks`` is ``(blocks, levels, lanes)``, padded with the
    number of candidates, and ``depths`` says how many levels each block uses.
    """
    dimensions, blocks, lanes = voters.shape
    candidates = len(coefficients)
    logliks = np.empty((blocks, lanes))
    by_coefficient = np.zeros((candidates, 1 + dimensions))
    by_voter = np.zeros((dimensions, blocks if with_gradient else 0, lanes))
    weight = np.empty((candidates + 1, lanes))
    chosen, inverse = np.empty((picks.shape[1], lanes)), np.empty((picks.shape[1], lanes))
    top, total, product = np.empty(lanes), np.empty(lanes), np.empty(lanes)

    for block in range(blocks):
        for lane in range(lanes):
            top[lane], total[lane], product[lane] = -np.inf, 0.0, 1.0
            weight[candidates, lane] = logliks[block, lane] = 0.0
        for j in range(candidates):
            intercept, slope = coefficients[j, 0], coefficients[j, 1]
            for lane in range(lanes):
                weight[j, lane] = intercept + slope * voters[0, block, lane]
            for d in range(dimensions - 1):
                slope = coefficients[j, 2 + d]
                for lane in range(lanes):
                    weight[j, lane] += slope * voters[1 + d, block, lane]
            for lane in range(lanes):
                own, best = weight[j, lane], top[lane]
                top[lane] = own if own > best else best
        for j in range(candidates):
            for lane in range(lanes):
                weight[j, lane] = exp_of_negative(weight[j, lane] - top[lane])

        # Denominators are built up from the unranked, as subtracting the chosen would cancel.
        depth = depths[block]
        for level in range(depth):
            for lane in range(lanes):
                pick = picks[block, level, lane]
                chosen[level, lane] = weight[pick, lane]
                weight[pick, lane] = 0.0
        for j in range(candidates):
            for lane in range(lanes):
                total[lane] += weight[j, lane]
        for done in range(depth):
            level = depth - 1 - done
            for lane in range(lanes):
                total[lane] += chosen[level, lane]
            for lane in range(lanes):
                inverse[level, lane] = (1.0 if chosen[level, lane] > 0 else 0.0) / total[lane]
            for lane in range(lanes):
                own = chosen[level, lane]
                product[lane] *= own * inverse[level, lane] + (0.0 if own > 0 else 1.0)
            if level % _LEVELS_PER_LOG == 0:
                for lane in range(lanes):
                    logliks[block, lane] += log_of_positive(product[lane])
                    product[lane] = 1.0
        if not with_gradient:
            continue

        # `weight` becomes the derivative in each utility: times chosen, less times expected.
        for lane in range(lanes):
            total[lane] = 0.0
        for level in range(depth):
            for lane in range(lanes):
                total[lane] += inverse[level, lane]
                chosen[level, lane] = 1 - chosen[level, lane] * total[lane]
        for j in range(candidates):
            for lane in range(lanes):
                weight[j, lane] *= -total[lane]
        for level in range(depth):
            for lane in range(lanes):
                weight[picks[block, level, lane], lane] = chosen[level, lane]
        for j in range(candidates):
            summed = 0.0
            for lane in range(lanes):
                summed += weight[j, lane]
            by_coefficient[j, 0] += summed
            for d in range(dimensions):
                summed, slope = 0.0, coefficients[j, 1 + d]
                for lane in range(lanes):
                    summed += weight[j, lane] * voters[d, block, lane]
                    by_voter[d, block, lane] += slope * weight[j, lane]
                by_coefficient[j, 1 + d] += summed
    return logliks, by_coefficient, by_voter


@kernel
def derivatives(coefficients: Array, voters: Array, picks: Array) -> Array:
    """``(1 + D, candidates, rows)``: the score in each utility, then its slopes in the voter.

    ``voters`` is ``(D, rows)`` and ``picks`` is ``(rows, levels)``, padded as for `evaluate`.
    """
    dimensions, rows = voters.shape
    candidates, levels = len(coefficients), picks.shape[1]
    result = np.empty((1 + dimensions, candidates, rows))
    weight, last = np.empty(candidates), np.empty(candidates, np.int64)
    sums, running = np.empty((levels, 1 + dimensions)), np.empty((levels, 1 + dimensions))
    for row in range(rows):
        depth, top = 0, -np.inf
        while depth < levels and picks[row, depth] < candidates:
            depth += 1
        for j in range(candidates):
            weight[j], last[j] = coefficients[j, 0], depth
            for d in range(dimensions):
                weight[j] += coefficients[j, 1 + d] * voters[d, row]
            top = max(top, weight[j])
        for level in range(depth):
            last[picks[row, level]] = level
            for d in range(1 + dimensions):
                sums[level, d] = 0.0
        for j in range(candidates):
            weight[j] = exp_of_negative(weight[j] - top)
            level = min(last[j], depth - 1)
            sums[level, 0] += weight[j]
            for d in range(1, 1 + dimensions):
                sums[level, d] += weight[j] * coefficients[j, d]
        for level in range(depth - 2, -1, -1):
            for d in range(1 + dimensions):
                sums[level, d] += sums[level + 1, d]
        for level in range(depth):
            for d in range(1 + dimensions):
                term = sums[level, d] / sums[level, 0] / sums[level, 0]
                running[level, d] = term + (running[level - 1, d] if level else 0.0)
        for j in range(candidates):
            level = min(last[j], depth - 1)
            result[0, j, row] = (last[j] < depth) - weight[j] * running[level, 0]
            for d in range(1, 1 + dimensions):
                result[d, j, row] = weight[j] * (
                    running[level, d] - coefficients[j, d] * running[level, 0]
                )
    return result


@vector_kernel
def trajectory(
    columns: Array,
    momenta: Array,
    sizes: Array,
    voters: Array,
    voter_momenta: Array,
    voter_size: float,
    picks: Array,
    depths: Array,
    precision: float,
    steps: int,
) -> tuple[float, Array, Array, float]:
    """Leapfrog the candidates' ``columns``, which need not be centred, and the ``voters`` in place.

    Gives the log acceptance ratio, each voter's log-likelihood at the end, and the mean squared
    gradients on the way: in each of the columns' entries, and in a voter's coordinate.
    """
    (candidates, width), (dimensions, size) = columns.shape, voters.shape
    blocked = voters.reshape((dimensions, len(picks), picks.shape[2]))
    coefficients, centred = np.empty((candidates, width)), np.empty((candidates, width))
    squares, voter_squares, log_ratio = np.zeros((candidates, width)), 0.0, 0.0
    logliks = np.empty((0, 0))
    for step in range(steps + 1):
        for d in range(width):
            mean = 0.0
            for j in range(candidates):
                mean += columns[j, d] / candidates
            for j in range(candidates):
                own = centred[j, d] = columns[j, d] - mean
                coefficients[j, d] = 2 / dimensions * own if d else own
                coefficients[j, 0] -= own * own / dimensions if d else 0.0
        logliks, gradient, by_voter = evaluate(coefficients, blocked, picks, depths, step >= 0)
        by_place = by_voter.reshape((dimensions, size))

        # Energy is counted before the first half step of the momenta, and after the last.
        kick, drift = 1.0 if 0 < step < steps else 0.5, 1.0 if step < steps else 0.0
        energy = 0.0
        for d in range(width):
            mean = 0.0
            for j in range(candidates):
                if d:
                    gradient[j, d] -= gradient[j, 0] * centred[j, d]
                    gradient[j, d] *= 2 / dimensions
                mean += gradient[j, d] / candidates
            for j in range(candidates):
                force, before = gradient[j, d] - mean - precision * columns[j, d], momenta[j, d]
                momenta[j, d] += kick * sizes[j, d] * force
                energy += precision * columns[j, d] ** 2 + (momenta[j, d] if step else before) ** 2
                columns[j, d] += drift * sizes[j, d] * momenta[j, d]
                squares[j, d] += force * force / (steps + 1)
        for d in range(dimensions):
            for v in range(size):
                force, before = by_place[d, v] - precision * voters[d, v], voter_momenta[d, v]
                after = voter_momenta[d, v] = before + kick * voter_size * force
                energy += precision * voters[d, v] ** 2 + (after if step else before) ** 2
                voters[d, v] += drift * voter_size * after
                voter_squares += force * force
        if step == 0 or step == steps:
            log_density = -energy / 2
            for block in range(len(logliks)):
                for lane in range(logliks.shape[1]):
                    log_density += logliks[block, lane]
            log_ratio += log_density if step else -log_density
    return log_ratio, logliks, squares, voter_squares / (steps + 1) / (dimensions * size)
