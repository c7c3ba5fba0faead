"""Compiled steps over K units, with I parties at the first election and J at the second.

Write Q for a row of a unit's rates, V = diag(Q) - QQ' and d = e[j] - Q. Raising one rate and
renormalising the row moves the unit's mean along d and its covariance along dd' - V, so every
derivative below is made of the products d'Ωd, where Ω is the unit's precision.
"""

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jit import kernel, vector_kernel

# Variance added for each elector, so that rates of exactly 0 and 1 leave the likelihood finite.
VARIANCE_FLOOR = 1e-11


@kernel
def precisions(after: Array, rates: Array, multiplier: Array) -> tuple[Array, Array]:
    """Each unit's Ω, ``(K, J, J)``, and the log-determinant of its covariance, ``(K,)``.

    The covariance is the sum over rows of ``multiplier`` times V. Parties with no votes are left
    out, as is the largest, which the others determine. Ω is zero in their rows and columns.
    """
    units, rows, columns = rates.shape
    precision, log_determinant = np.zeros((units, columns, columns)), np.zeros(units)
    kept, work = np.empty(columns, np.int64), np.empty((columns, columns))
    for k in range(units):
        largest, floor, size = 0, 0.0, 0
        for j in range(columns):
            floor += VARIANCE_FLOOR * after[k, j]
            if after[k, j] > after[k, largest]:
                largest = j
        for j in range(columns):
            if after[k, j] > 0 and j != largest:
                kept[size] = j
                size += 1
        for a in range(size):
            for b in range(a + 1):
                total = floor if a == b else 0.0
                for i in range(rows):
                    same = 1.0 if a == b else 0.0
                    total += multiplier[k, i] * rates[k, i, kept[a]] * (same - rates[k, i, kept[b]])
                work[a, b] = work[b, a] = total
        # Gauss-Jordan in place: the pivots multiply to the determinant.
        for a in range(size):
            pivot = max(work[a, a], floor)
            log_determinant[k] += np.log(pivot)
            work[a, a], inverse = 1.0, 1 / pivot
            for c in range(size):
                work[a, c] *= inverse
            for b in range(size):
                if b != a:
                    factor, work[b, a] = work[b, a], 0.0
                    for c in range(size):
                        work[b, c] -= factor * work[a, c]
        for a in range(size):
            for b in range(size):
                precision[k, kept[a], kept[b]] = work[a, b]
    return precision, log_determinant


@kernel
def scores(
    before: Array, after: Array, rates: Array, multiplier: Array, precision: Array
) -> tuple[Array, Array]:
    """Each unit's squared Mahalanobis distance and its scores, ``(K, IJ + I)``.

    The scores are along each cell's d, and then in each row's variance multiplier.
    """
    units, rows, columns = rates.shape
    distance, score = np.zeros(units), np.empty((units, rows * columns + rows))
    # Ω times the residual, and Ω times a row of rates.
    residual, omega_r = np.empty(columns), np.empty(columns)
    omega_q, excess = np.empty(columns), np.empty(columns)
    for k in range(units):
        for j in range(columns):
            residual[j] = after[k, j]
            for i in range(rows):
                residual[j] -= before[k, i] * rates[k, i, j]
        for j in range(columns):
            total = 0.0
            for n in range(columns):
                total += precision[k, j, n] * residual[n]
            omega_r[j] = total
            distance[k] += total * residual[j]
        for i in range(rows):
            mean_omega_r = length = mean_excess = 0.0
            for j in range(columns):
                total = 0.0
                for n in range(columns):
                    total += precision[k, j, n] * rates[k, i, n]
                omega_q[j] = total
                length += total * rates[k, i, j]
                mean_omega_r += omega_r[j] * rates[k, i, j]
            for j in range(columns):
                expected = precision[k, j, j] - 2 * omega_q[j] + length
                excess[j] = (omega_r[j] - mean_omega_r) ** 2 - expected
                mean_excess += rates[k, i, j] * excess[j]
            for j in range(columns):
                through_mean = before[k, i] * (omega_r[j] - mean_omega_r)
                through_variance = multiplier[k, i] * (excess[j] - mean_excess) / 2
                score[k, i * columns + j] = through_mean + through_variance
            score[k, rows * columns + i] = mean_excess / 2
    return distance, score


@vector_kernel
def information(
    before: Array,
    rates: Array,
    multiplier: Array,
    precision: Array,
    jacobian: Array,
    direction: Array,
) -> Array:
    """The expected information, summed over units.

    In unit k, parameter p moves ``jacobian[k, p]`` along number ``direction[p]`` of `scores`.
    """
    units, rows, columns = rates.shape
    cells, count = rows * columns, len(direction)
    total, core = np.zeros((count, count)), np.zeros((cells + rows, cells + rows))
    omega_q, product = np.empty((rows, columns)), np.empty((columns, columns))
    across, down = np.empty(columns), np.empty(columns)
    for k in range(units):
        for i in range(rows):
            for j in range(columns):
                omega_q[i, j] = 0.0
                for n in range(columns):
                    omega_q[i, j] += precision[k, j, n] * rates[k, i, n]
        for i in range(rows):
            for h in range(i + 1):
                inner = both = 0.0
                for j in range(columns):
                    inner += omega_q[i, j] * rates[k, h, j]
                    across[j] = down[j] = 0.0
                for j in range(columns):
                    for n in range(columns):
                        value = precision[k, j, n] - omega_q[h, j] - omega_q[i, n] + inner
                        product[j, n] = value
                        across[j] += rates[k, h, n] * value * value
                        down[n] += rates[k, i, j] * value * value
                    both += rates[k, i, j] * across[j]
                means, variances = (
                    before[k, i] * before[k, h],
                    multiplier[k, i] * multiplier[k, h] / 2,
                )
                for j in range(columns):
                    p, q = i * columns + j, h * columns + j
                    for n in range(columns):
                        value = product[j, n]
                        value = means * value + variances * (value**2 - across[j] - down[n] + both)
                        core[p, h * columns + n] = core[h * columns + n, p] = value
                    core[p, cells + h] = core[cells + h, p] = (
                        multiplier[k, i] * (across[j] - both) / 2
                    )
                    core[q, cells + i] = core[cells + i, q] = (
                        multiplier[k, h] * (down[j] - both) / 2
                    )
                core[cells + i, cells + h] = core[cells + h, cells + i] = both / 2
        for p in range(count):
            if jacobian[k, p] != 0:
                for q in range(p + 1):
                    total[p, q] += (
                        jacobian[k, p] * jacobian[k, q] * core[direction[p], direction[q]]
                    )
    for p in range(count):
        for q in range(p):
            total[q, p] = total[p, q]
    return total


@kernel
def scale_tables(
    before: Array, after: Array, rates: Array, factors: Array, max_rounds: int
) -> tuple[Array, float]:
    """Iterative proportional fitting: tables with each unit's totals and its rates' odds ratios.

    ``factors``, ``(K, J)``, are the column multipliers to start from, and are updated in place.
    Also returns the tables' Kullback-Leibler divergence from the rates, in votes.
    """
    units, rows, columns = rates.shape
    tables, divergence = np.empty(rates.shape), 0.0
    sums, reached = np.empty(rows), np.empty(columns)
    for k in range(units):
        for done in range(max_rounds):
            for j in range(columns):
                reached[j] = 0.0
            for i in range(rows):
                total = 1e-200
                for j in range(columns):
                    total += rates[k, i, j] * factors[k, j]
                sums[i], share = total, before[k, i] / total
                for j in range(columns):
                    reached[j] += share * rates[k, i, j]
            converged = True
            for j in range(columns):
                if abs(reached[j] * factors[k, j] - after[k, j]) > 1e-10 * after[k, j]:
                    converged = False
            if converged or done == max_rounds - 1:
                break
            for j in range(columns):
                # The limits bind only where zeros leave no table with these totals.
                wanted = after[k, j] / reached[j] if reached[j] > 0 else 1.0
                factors[k, j] = min(max(wanted, 1e-50), 1e50)
        for i in range(rows):
            divergence -= before[k, i] * np.log(sums[i])
            for j in range(columns):
                tables[k, i, j] = before[k, i] * rates[k, i, j] * factors[k, j] / sums[i]
        for j in range(columns):
            divergence += after[k, j] * np.log(factors[k, j])
    return tables, divergence


@vector_kernel
def solve_box_qp(hessian: Array, gradient: Array, lower: Array, upper: Array) -> Array:
    """Maximise a concave quadratic within bounds that enclose zero.

    The primal active-set method (Nocedal and Wright, 2006, section 16.5).
    """
    count = len(gradient)
    solution, remaining, step = np.zeros(count), np.empty(count), np.empty(count)
    active, free = np.empty(count, np.bool_), np.empty(count, np.int64)
    root = np.empty((count, count))
    for p in range(count):
        active[p] = (lower[p] == 0 and gradient[p] < 0) or (upper[p] == 0 and gradient[p] > 0)
    stationary = False
    for _ in range(6 * count):
        strongest, released, size = 1e-7, -1, 0
        for p in range(count):
            total = gradient[p]
            for q in range(count):
                total -= hessian[p, q] * solution[q]
            remaining[p] = total
            inward = (total if solution[p] <= lower[p] else -total) / np.sqrt(hessian[p, p])
            if active[p] and inward > strongest:
                strongest, released = inward, p
        if stationary:
            if released < 0:
                break
            active[released] = False
        for p in range(count):
            if not active[p]:
                free[size] = p
                size += 1
        # Newton's step in the free coordinates, through their Cholesky root.
        for a in range(size):
            for b in range(a + 1):
                total = hessian[free[a], free[b]]
                for c in range(b):
                    total -= root[a, c] * root[b, c]
                root[a, b] = np.sqrt(max(total, 1e-12)) if a == b else total / root[b, b]
            total = remaining[free[a]]
            for c in range(a):
                total -= root[a, c] * step[c]
            step[a] = total / root[a, a]
        length, blocked, reached = 1.0, -1, 0.0
        for a in range(size - 1, -1, -1):
            step[a] /= root[a, a]
            for c in range(a):
                step[c] -= root[a, c] * step[a]
            limit = lower[free[a]] if step[a] < 0 else upper[free[a]]
            if step[a] != 0 and (limit - solution[free[a]]) / step[a] < length:
                length, blocked, reached = (limit - solution[free[a]]) / step[a], free[a], limit
        for a in range(size):
            solution[free[a]] += max(length, 0.0) * step[a]
        stationary = blocked < 0
        if not stationary:
            solution[blocked], active[blocked] = reached, True
    return solution
