"""One pass of EM over the prefix tree.

Tables have a column for each component, padded for `lanes`. A *tier* is a level with a damping of
its own: Plackett-Luce has one tier, Benter one for each level. Tables by choice have the row
``tier * candidates + candidate``.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.jit import kernel
from stvlab.mixture.damping_step import log_support_span, step_damping
from stvlab.mixture.lanes import (
    LANES,
    add_to,
    all_above,
    broadcast,
    lane_sum,
    lane_table,
    load,
    padded,
    store,
)
from stvlab.mixture.tree import BRANCH_ROWS, Tree

MAX_TABLE_BYTES = 4 * 2**30
# The floor under a log support, so that the maximum exists however sparse the ballots are.
MIN_LOG_SUPPORT = -40.0
# Nine choices in a row, each at a log support of -60, cannot make a product underflow.
_RESCALE_FROM, _RESCALE_BELOW = 8, 1e-100
# A set's total is found by subtraction when it has more candidates than this, and keeps at least
# this share of the whole. Below that share, cancellation would cost too many digits.
_FEW_CANDIDATES, _MIN_SHARE_LEFT = 16, 1e-5

# Parts of kernels. With no entry from Python they compile sooner. An inlined part allocates
# nothing, so it can also skip the counting of references.
_helper = register_jitable(error_model="numpy")
_inlined = register_jitable(error_model="numpy", forceinline=True, _nrt=False)


class Tables(NamedTuple):
    """What the kernels read and write. A run allocates them once."""

    log_support: Array  # by candidate
    weights: Array  # by group
    members: Array  # by group: expected voters
    powers: Array  # by choice: support to the power of the damping
    chosen: Array  # by choice: how often it was made
    expected: Array  # by choice: how often the parameters would have it made
    wholes: Array  # by tier, three times over: sums of power, power x log, power x log²
    inverse_totals: Array  # by set: 1 / the sum of its powers
    reach: Array  # by set: expected voters who choose from it
    products: Array  # by node of a branch: the chance of the choices so far
    flows: Array  # by node of a branch: expected voters who pass through
    log_scales: Array  # (nodes of a branch,) what rescaling took out of the products
    totals: Array  # (2, rows of a branch): the chance of each ballot, and room for counts


def new_tables(tree: Tree, components: int, tiers: int) -> Tables:
    candidates, groups = tree.candidates, int(tree.groups.max()) + 1
    choices, sets = tiers * candidates, len(tree.set_rows)
    if 2 * 8 * sets * padded(components) > MAX_TABLE_BYTES:
        raise InputError(
            f"{components} components over these ballots' {sets:,} different sets of remaining "
            f"candidates need more than {MAX_TABLE_BYTES // 2**30} GiB, the limit. Fit fewer "
            "components, or a sample of the ballots."
        )
    nodes = int(np.diff(tree.branch_starts).max()) + 1
    rows = [candidates, groups, groups, choices, choices, choices, 3 * tiers]
    tables = [lane_table(count, components) for count in [*rows, sets, sets, nodes, nodes]]
    return Tables._make([*tables, np.zeros(nodes), np.zeros((2, BRANCH_ROWS))])


@_helper
def _is_wide(level: int, size: int, candidates: int) -> bool:
    return size == candidates and candidates - level > max(level, _FEW_CANDIDATES)


@_helper
def _clear(table: Array) -> None:
    for row in range(table.shape[0]):
        for lane in range(0, table.shape[1], LANES):
            store(table, row, lane, broadcast(0.0))


@_helper
def _raise_to_damping(tables: Tables, damping: Array) -> None:
    log_support, powers, wholes = tables.log_support, tables.powers, tables.wholes
    candidates, width = log_support.shape
    _clear(wholes)
    for tier in range(len(damping)):
        for candidate in range(candidates):
            for k in range(width):
                power = math.exp(damping[tier] * log_support[candidate, k])
                powers[tier * candidates + candidate, k] = power
                wholes[tier, k] += power


@_helper
def _total_sets(tree: Tree, tables: Tables, last_tier: int) -> None:
    orders, set_rows = tree.orders, tree.set_rows
    set_levels, set_sizes = tree.set_levels, tree.set_sizes
    powers, wholes = tables.powers, tables.wholes
    inverse_totals, reach = tables.inverse_totals, tables.reach
    candidates, width = tables.log_support.shape
    for each in range(len(set_rows)):
        row, level, size = set_rows[each], np.int64(set_levels[each]), np.int64(set_sizes[each])
        tier = min(level, last_tier)
        base, wide = tier * candidates, _is_wide(level, size, candidates)
        for lane in range(0, width, LANES):
            total = whole = load(wholes, tier, lane)
            if wide:
                for place in range(level):
                    total = total - load(powers, base + orders[row, place], lane)
            if not (wide and all_above(total, whole * broadcast(_MIN_SHARE_LEFT))):
                total = broadcast(0.0)
                for place in range(level, size):
                    total = total + load(powers, base + orders[row, place], lane)
            store(inverse_totals, each, lane, broadcast(1.0) / total)
            store(reach, each, lane, broadcast(0.0))


@_inlined
def _sweep(tree: Tree, tables: Tables, stride: int, width: int) -> float:
    """Multiply chances down each branch, share out its ballots, and add the shares back up."""
    counts, groups, ends, starts = tree.counts, tree.groups, tree.ends, tree.branch_starts
    parents, levels, picks, sets = tree.parents, tree.levels, tree.picks, tree.sets
    weights, members, powers, chosen = tables.weights, tables.members, tables.powers, tables.chosen
    inverse_totals, reach = tables.inverse_totals, tables.reach
    products, flows, log_scales = tables.products, tables.flows, tables.log_scales
    lengths, totals, gated, loglik = tree.lengths, tables.totals, len(weights) > 1, 0.0

    for branch in range(len(starts) - 1):
        first, size = starts[branch], starts[branch + 1] - starts[branch]
        for node in range(1, size + 1):
            at = np.uint64(first + node - 1)
            parent, among, level = parents[at], sets[at], levels[at]
            choice, chances = level * stride + picks[at], broadcast(0.0)
            for lane in range(0, width, LANES):
                chance = load(powers, choice, lane) * load(inverse_totals, among, lane)
                product = load(products, parent, lane) * chance
                store(products, node, lane, product)
                store(flows, node, lane, broadcast(0.0))
                chances = chances + product
            if level >= _RESCALE_FROM:
                log_scales[node] = log_scales[parent] if level > _RESCALE_FROM else 0.0
                if lane_sum(chances) < _RESCALE_BELOW:
                    log_scales[node] += _rescale(products, node)

        top = branch * BRANCH_ROWS
        rows = min(BRANCH_ROWS, len(counts) - top)
        for row in range(rows):
            at = np.uint64(top + row)
            end, group, joint = ends[at], groups[at], broadcast(0.0)
            for lane in range(0, width, LANES):
                joint = joint + _joint(products, end, weights, group, lane, gated)
            totals[0, row] = lane_sum(joint)
        if levels[first + size - 1] >= _RESCALE_FROM:
            for row in range(top, top + rows):
                loglik += (
                    counts[row] * log_scales[ends[row]] if lengths[row] > _RESCALE_FROM else 0.0
                )
        for row in range(rows):
            at = np.uint64(top + row)
            end, group, each = ends[at], groups[at], broadcast(counts[at] / totals[0, row])
            for lane in range(0, width, LANES):
                share = _joint(products, end, weights, group, lane, gated) * each
                add_to(flows, end, lane, share)
                if gated:
                    add_to(members, group, lane, share)
        loglik += _sum_of_logs(totals, counts, top, rows)

        for node in range(size, 0, -1):
            at = np.uint64(first + node - 1)
            parent, among, choice = parents[at], sets[at], levels[at] * stride + picks[at]
            for lane in range(0, width, LANES):
                flow = load(flows, node, lane)
                add_to(flows, parent, lane, flow)
                add_to(reach, among, lane, flow)
                add_to(chosen, choice, lane, flow)
    if not gated:
        # Every voter flows back to the root.
        for lane in range(0, width, LANES):
            store(members, 0, lane, load(flows, 0, lane))
    return loglik


@_inlined
def _joint(products: Array, end: int, weights: Array, group: int, lane: int, gated: bool) -> Any:
    product = load(products, end, lane)
    return product * load(weights, group, lane) if gated else product


@_helper
def _rescale(products: Array, node: int) -> float:
    largest = 0.0
    for k in range(products.shape[1]):
        largest = max(largest, products[node, k])
    for k in range(products.shape[1]):
        products[node, k] /= largest
    return math.log(largest)


@_helper
def _sum_of_logs(totals: Array, counts: Array, top: int, rows: int) -> float:
    """Most distinct ballots were cast once, and eight of those share the log of their product."""
    result, others = 0.0, 0
    for first in range(0, rows, 8):
        product = 1.0
        for row in range(first, min(first + 8, rows)):
            count, total = counts[np.uint64(top + row)], totals[0, row]
            # The others are packed to the front without a branch, which would be mispredicted.
            shares = (count == 1) & (total > 1e-35)
            product *= total * shares + (1.0 - shares)
            totals[0, others], totals[1, others] = total, count
            others += 1 - shares
        result += math.log(product)
    for row in range(others):
        result += totals[1, row] * math.log(totals[0, row])
    return result


@kernel
def e_step(tree: Tree, tables: Tables, damping: Array) -> float:
    """Return the log-likelihood, and fill in ``members``, ``chosen`` and ``reach``."""
    _raise_to_damping(tables, damping)
    _total_sets(tree, tables, len(damping) - 1)
    _clear(tables.members)
    _clear(tables.chosen)
    candidates, width = tables.log_support.shape
    stride = candidates if len(damping) > 1 else 0
    for k in range(width):
        # Weights that all voters share are multiplied in once, here. Padding stays at zero.
        weight = tables.weights[0, k]
        tables.products[0, k] = weight if len(tables.weights) == 1 else 1.0 * (weight > 0)
        tables.flows[0, k] = 0.0
    # A width known at compile time turns the loops over lanes into straight code, twice as fast.
    if width == 4:
        return _sweep(tree, tables, stride, 4)
    if width == 8:
        return _sweep(tree, tables, stride, 8)
    if width == 12:
        return _sweep(tree, tables, stride, 12)
    if width == 16:
        return _sweep(tree, tables, stride, 16)
    return _sweep(tree, tables, stride, width)


@kernel
def expect_choices(tree: Tree, tables: Tables, tiers: int) -> None:
    """After `e_step`, fill in ``expected``. This and all that follows sees sets, not ballots."""
    orders, set_rows = tree.orders, tree.set_rows
    set_levels, set_sizes = tree.set_levels, tree.set_sizes
    powers, wholes, expected = tables.powers, tables.wholes, tables.expected
    inverse_totals, reach = tables.inverse_totals, tables.reach
    candidates, width = tables.log_support.shape
    for_all = np.zeros((tiers, width))
    _clear(expected)
    for each in range(len(set_rows)):
        row, level, size = set_rows[each], np.int64(set_levels[each]), np.int64(set_sizes[each])
        tier = min(level, tiers - 1)
        base, wide = tier * candidates, _is_wide(level, size, candidates)
        for lane in range(0, width, LANES):
            inverse = load(inverse_totals, each, lane)
            rate = load(reach, each, lane) * inverse
            if wide and all_above(
                broadcast(1 / _MIN_SHARE_LEFT), load(wholes, tier, lane) * inverse
            ):
                add_to(for_all, tier, lane, rate)
                for place in range(level):
                    add_to(expected, base + orders[row, place], lane, broadcast(0.0) - rate)
            else:
                for place in range(level, size):
                    add_to(expected, base + orders[row, place], lane, rate)
    for choice in range(tiers * candidates):
        for k in range(width):
            rate_in_all = expected[choice, k] + for_all[choice // candidates, k]
            expected[choice, k] = max(rate_in_all, 0.0) * powers[choice, k]


@_helper
def _step_support(tables: Tables, damping: Array, blocs: int, prior: float) -> None:
    """The papers' MM update: scale each support by choices made over choices expected."""
    log_support, chosen, expected = tables.log_support, tables.chosen, tables.expected
    candidates = len(log_support)
    for k in range(blocs):
        total, least = 0.0, 0.0
        for candidate in range(candidates):
            made = prior
            expected_total = prior * candidates * tables.powers[candidate, k] / tables.wholes[0, k]
            for tier in range(len(damping)):
                made += damping[tier] * chosen[tier * candidates + candidate, k]
                expected_total += damping[tier] * expected[tier * candidates + candidate, k]
            if expected_total > 1e-250:
                log_support[candidate, k] += math.log(max(made / expected_total, 1e-100))
            total += math.exp(log_support[candidate, k])
            least = min(least, log_support[candidate, k])
        # Scaling to sum to 1 must not carry a support through the floor, or it would sink for
        # ever. Such a bloc is left unscaled, and kept between the floor and 1.
        shift = math.log(total) if least - math.log(total) > MIN_LOG_SUPPORT else 0.0
        for candidate in range(candidates):
            shifted = log_support[candidate, k] - shift
            log_support[candidate, k] = min(max(shifted, MIN_LOG_SUPPORT), 0.0)


@kernel
def damping_derivatives(tree: Tree, tables: Tables, damping: Array, mm_bound: bool) -> Array:
    """For each level, the slope and (negated) curvature of the expected log-likelihood.

    With ``mm_bound``, the curvature is the papers' upper bound on it.
    """
    orders, set_rows = tree.orders, tree.set_rows
    set_levels, set_sizes = tree.set_levels, tree.set_sizes
    log_support, powers = tables.log_support, tables.powers
    wholes, reach = tables.wholes, tables.reach
    (candidates, width), tiers = log_support.shape, len(damping)
    derivatives = np.zeros((2, tiers))
    _raise_to_damping(tables, damping)
    for tier in range(tiers):
        made = broadcast(0.0)
        for candidate in range(candidates):
            choice = tier * candidates + candidate
            for lane in range(0, width, LANES):
                log = load(log_support, candidate, lane)
                moment = load(powers, choice, lane) * log
                add_to(wholes, tiers + tier, lane, moment)
                add_to(wholes, 2 * tiers + tier, lane, (log if mm_bound else moment) * log)
                made = made + load(tables.chosen, choice, lane) * log
        derivatives[0, tier] = lane_sum(made)

    for each in range(len(set_rows)):
        row, level, size = set_rows[each], np.int64(set_levels[each]), np.int64(set_sizes[each])
        base, wide = level * candidates, _is_wide(level, size, candidates)
        slope = curvature = broadcast(0.0)
        for lane in range(0, width, LANES):
            total = whole = load(wholes, level, lane)
            first, second = load(wholes, tiers + level, lane), load(wholes, 2 * tiers + level, lane)
            if wide:
                for place in range(level):
                    candidate = orders[row, place]
                    log, power = (
                        load(log_support, candidate, lane),
                        load(powers, base + candidate, lane),
                    )
                    total, first = total - power, first - power * log
                    second = second - (log if mm_bound else power * log) * log
            if not (wide and all_above(total, whole * broadcast(_MIN_SHARE_LEFT))):
                total = first = second = broadcast(0.0)
                for place in range(level, size):
                    candidate = orders[row, place]
                    log, power = (
                        load(log_support, candidate, lane),
                        load(powers, base + candidate, lane),
                    )
                    total, first = total + power, first + power * log
                    second = second + (log if mm_bound else power * log) * log
            inverse, voters = broadcast(1.0) / total, load(reach, each, lane)
            mean, square = first * inverse, second * inverse
            slope = slope + voters * mean
            curvature = curvature + voters * (square if mm_bound else square - mean * mean)
        derivatives[0, level] -= lane_sum(slope)
        derivatives[1, level] += lane_sum(curvature)
    return derivatives


@kernel
def m_step(
    tree: Tree,
    tables: Tables,
    damping: Array,
    free: Array,
    blocs: int,
    prior: float,
    monotone: bool,
    mm_bound: bool,
) -> None:
    """After `e_step`, move the first ``blocs`` supports uphill, and then the damping."""
    expect_choices(tree, tables, len(damping))
    _step_support(tables, damping, blocs, prior)
    any_free = False
    for is_free in free:
        any_free |= is_free
    if any_free:
        derivatives = damping_derivatives(tree, tables, damping, mm_bound)
        span = 0.0 if mm_bound else log_support_span(tables.log_support)
        step_damping(damping, derivatives, span, free, monotone)
