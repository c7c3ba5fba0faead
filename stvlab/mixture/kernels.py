"""One pass of EM over the prefix tree.

Tables have a column for each component, padded for `lanes`. A *tier* is a level with a damping of
its own: Plackett-Luce has one tier, Benter one for each level. Tables by choice have the row
``tier * candidates + candidate``. Each kernel takes just the arrays that it uses, since every array
passed adds to the time to compile it.
"""

import math
from typing import NamedTuple

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.jit import brief_kernel
from stvlab.core.lanes import (
    LANES,
    add_to,
    all_above,
    broadcast,
    lane_kernel,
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
MIN_ROOT_WEIGHT = 1e-8
# Nine choices in a row, each at a log support of -60, cannot make a product underflow.
_RESCALE_FROM, _RESCALE_BELOW = 8, 1e-100
# A wide set's total is found by subtraction if it keeps this share of the whole. Below that,
# cancellation would cost too many digits.
_MIN_SHARE_LEFT = 1e-5


class Tables(NamedTuple):
    """What the kernels read and write. A run allocates them once, for one tree."""

    log_support: Array  # by candidate
    weights: Array  # by group
    members: Array  # by group: expected voters
    # Every ballot begins with a choice of component, which is the extra last row of these two.
    powers: Array  # by choice: support to the power of the damping
    made: Array  # by choice: how often it was made
    expected: Array  # by choice: how often the parameters would have it made
    wholes: Array  # by tier, three times over: sums of power, power x log, power x log²
    wide_rates: Array  # by tier: what wide sets add to `expected`, for every candidate
    inverse_totals: Array  # by set: 1 / the sum of its powers
    reach: Array  # by set: expected voters who choose from it
    products: Array  # by node of a branch: the chance of the choices so far, over its set's total
    flows: Array  # by node of a branch: expected voters who pass through
    log_scales: Array  # (nodes of a branch,) what rescaling took out of the products
    chances: Array  # (rows,) of each ballot, as rescaled
    node_choices: Array  # (nodes,) the tree's choices, as rows of the tables by choice
    last_choices: Array  # (rows,) likewise

    @property
    def chosen(self) -> Array:
        """By choice of a candidate: how often it was made."""
        return self.made[:-1]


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
    rows = [candidates, groups, groups, choices + 1, choices + 1, choices, 3 * tiers, tiers]
    tables = [lane_table(count, components) for count in [*rows, sets, sets, nodes, nodes]]
    numbered = [
        np.where(each < 0, choices, each % choices).astype(np.uint32)
        for each in (tree.choices, tree.last_choices)
    ]
    return Tables._make([*tables, np.zeros(nodes), np.zeros(len(tree.counts)), *numbered])


def e_step(tree: Tree, tables: Tables, damping: Array) -> float:
    """Return the log-likelihood, and fill in ``members``, ``chosen`` and ``reach``."""
    powers, weights, gated = tables.powers, tables.weights, len(tables.weights) > 1
    _raise_to_damping(tables.log_support, damping, powers, tables.wholes)
    _total_sets(
        *_sets(tree), len(damping), powers, tables.wholes, tables.inverse_totals, tables.reach
    )
    # Weights that all voters share are multiplied in once, here. Padding stays at zero.
    powers[-1] = weights.any(axis=0) if gated else weights[0]
    tables.products[0], tables.made[:], tables.members[:] = 1.0, 0.0, 0.0
    taken_out = _sweep(
        tree.branch_starts, tree.parents, tree.levels, tree.sets, tables.node_choices,
        tree.ends, tables.last_choices, tree.counts, tree.groups,
        weights, powers, tables.inverse_totals,
        tables.products, tables.flows, tables.log_scales,
        tables.chances, tables.members, tables.made, tables.reach,
    )  # fmt: skip
    if not gated:
        tables.members[0] = tables.made[-1]
    # NumPy takes logs in SIMD. Its `@` would call BLAS, whose sum depends on the number of threads.
    return taken_out + float(np.einsum("i,i", tree.counts, np.log(tables.chances)))


def expect_choices(tree: Tree, tables: Tables, tiers: int) -> None:
    """After `e_step`, fill in ``expected``. This and all that follows sees sets, not ballots."""
    _expect_choices(
        *_sets(tree), tiers, tables.powers, tables.wholes, tables.inverse_totals, tables.reach,
        tables.wide_rates, tables.expected,
    )  # fmt: skip


def step_support(tables: Tables, damping: Array, blocs: int, prior: float, roots: Array) -> None:
    """After `expect_choices`, move the first ``blocs`` supports uphill, and give their roots."""
    _step_support(
        tables.powers, tables.wholes, tables.made, tables.expected, damping, blocs, prior,
        tables.log_support, roots,
    )  # fmt: skip


def damping_derivatives(tree: Tree, tables: Tables, damping: Array, mm_bound: bool) -> Array:
    """For each level, the slope and (negated) curvature of the expected log-likelihood.

    With ``mm_bound``, the curvature is the papers' upper bound on it.
    """
    derivatives = np.zeros((2, len(damping)))
    _raise_to_damping(tables.log_support, damping, tables.powers, tables.wholes)
    _damping_derivatives(
        *_sets(tree), tables.log_support, tables.powers, tables.made, tables.reach, mm_bound,
        tables.wholes, derivatives,
    )  # fmt: skip
    return derivatives


def _sets(tree: Tree) -> tuple[Array, Array, Array, Array, Array]:
    return tree.orders, tree.set_rows, tree.set_levels, tree.set_sizes, tree.set_is_wide


@brief_kernel
def _raise_to_damping(log_support: Array, damping: Array, powers: Array, wholes: Array) -> None:
    candidates, width = log_support.shape
    for tier in range(len(damping)):
        for k in range(width):
            whole = 0.0
            for candidate in range(candidates):
                power = math.exp(damping[tier] * log_support[candidate, k])
                powers[tier * candidates + candidate, k] = power
                whole += power
            wholes[tier, k] = whole


@lane_kernel
def _total_sets(
    orders: Array, rows: Array, levels: Array, sizes: Array, is_wide: Array,
    tiers: int, powers: Array, wholes: Array, inverse_totals: Array, reach: Array,
) -> None:  # fmt: skip
    candidates = (len(powers) - 1) // tiers
    for each in range(len(rows)):
        row, level, wide = rows[each], np.int64(levels[each]), is_wide[each]
        tier = level if tiers > 1 else 0
        base = tier * candidates
        for lane in range(0, powers.shape[1], LANES):
            total = whole = load(wholes, tier, lane)
            if wide:
                for place in range(level):
                    total = total - load(powers, base + orders[row, place], lane)
            if not (wide and all_above(total, whole * broadcast(_MIN_SHARE_LEFT))):
                total = broadcast(0.0)
                for place in range(level, sizes[each]):
                    total = total + load(powers, base + orders[row, place], lane)
            store(inverse_totals, each, lane, broadcast(1.0) / total)
            store(reach, each, lane, broadcast(0.0))


@lane_kernel
def _sweep(
    starts: Array, parents: Array, levels: Array, sets: Array, choices: Array,  # by node
    ends: Array, last_choices: Array, counts: Array, groups: Array,  # by row
    weights: Array, powers: Array, inverse_totals: Array,  # read
    products: Array, flows: Array, log_scales: Array,  # working room
    chances: Array, members: Array, made: Array, reach: Array,  # written
) -> float:  # fmt: skip
    """Multiply chances down each branch, share out its ballots, and add the shares back up.

    Returns the part of the log-likelihood that rescaling took out of ``chances``.
    """
    width, gated, taken_out = powers.shape[1], len(weights) > 1, 0.0
    # Once LLVM knows that the tables are of one width, it shares their address arithmetic. That,
    # and `while` for `range` in the busiest loops, saves an eighth.
    if not (
        LANES <= width == products.shape[1] == flows.shape[1] == made.shape[1]
        and width == inverse_totals.shape[1] == reach.shape[1]
    ):
        return math.nan
    for branch in range(len(starts) - 1):
        first, size = starts[branch], starts[branch + 1] - starts[branch]
        deep = size > 0 and levels[first + size - 1] >= _RESCALE_FROM
        for node in range(1, size + 1):
            # An unsigned index spares numba's test for a negative one.
            at = np.uint64(first + node - 1)
            parent, among, choice = parents[at], sets[at], choices[at]
            lane = 0
            while lane < width:
                step = load(powers, choice, lane) * load(inverse_totals, among, lane)
                store(products, node, lane, load(products, parent, lane) * step)
                store(flows, node, lane, broadcast(0.0))
                lane += LANES
            if deep:
                log_scales[node], scale = log_scales[parent], 0.0
                for lane in range(0, width if levels[at] >= _RESCALE_FROM else 0, LANES):
                    scale += lane_sum(load(products, node, lane))
                if 0 < scale < _RESCALE_BELOW:
                    log_scales[node] += math.log(scale)
                    for lane in range(0, width, LANES):
                        store(products, node, lane, load(products, node, lane) / broadcast(scale))

        top, bottom = branch * BRANCH_ROWS, min((branch + 1) * BRANCH_ROWS, len(counts))
        for row in range(top, bottom if deep else top):
            taken_out += counts[row] * log_scales[ends[row]]
        # These two loops differ only in the weights. One for both would be a tenth slower.
        for row in range(top, top if gated else bottom):
            at = np.uint64(row)
            end, choice, joint = ends[at], last_choices[at], broadcast(0.0)
            lane = 0
            while lane < width:
                joint = joint + load(products, end, lane) * load(powers, choice, lane)
                lane += LANES
            chances[at] = chance = lane_sum(joint)
            each = broadcast(counts[at] / chance)
            lane = 0
            while lane < width:
                share = load(products, end, lane) * load(powers, choice, lane) * each
                add_to(flows, end, lane, share)
                add_to(made, choice, lane, share)
                lane += LANES
        for row in range(top, bottom if gated else top):
            at = np.uint64(row)
            end, choice, group, weighted = ends[at], last_choices[at], groups[at], broadcast(0.0)
            for lane in range(0, width, LANES):
                share = load(products, end, lane) * load(powers, choice, lane)
                weighted = weighted + share * load(weights, group, lane)
            chances[at] = chance = lane_sum(weighted)
            each = broadcast(counts[at] / chance)
            for lane in range(0, width, LANES):
                share = load(products, end, lane) * load(powers, choice, lane)
                share = share * load(weights, group, lane) * each
                add_to(flows, end, lane, share)
                add_to(made, choice, lane, share)
                add_to(members, group, lane, share)

        for node in range(size, 0, -1):
            at = np.uint64(first + node - 1)
            parent, among, choice = parents[at], sets[at], choices[at]
            lane = 0
            while lane < width:
                flow = load(flows, node, lane)
                add_to(flows, parent, lane, flow)
                add_to(reach, among, lane, flow)
                add_to(made, choice, lane, flow)
                lane += LANES
    return taken_out


@lane_kernel
def _expect_choices(
    orders: Array, rows: Array, levels: Array, sizes: Array, is_wide: Array,
    tiers: int, powers: Array, wholes: Array, inverse_totals: Array, reach: Array,
    wide_rates: Array, expected: Array,
) -> None:  # fmt: skip
    candidates, width = len(expected) // tiers, expected.shape[1]
    for choice in range(len(expected)):
        for lane in range(0, width, LANES):
            store(expected, choice, lane, broadcast(0.0))
            store(wide_rates, choice // candidates, lane, broadcast(0.0))
    for each in range(len(rows)):
        row, level = rows[each], np.int64(levels[each])
        tier = level if tiers > 1 else 0
        for lane in range(0, width, LANES):
            inverse = load(inverse_totals, each, lane)
            rate, first, last = load(reach, each, lane) * inverse, level, np.int64(sizes[each])
            if is_wide[each] and all_above(
                broadcast(1 / _MIN_SHARE_LEFT), load(wholes, tier, lane) * inverse
            ):
                add_to(wide_rates, tier, lane, rate)
                rate, first, last = broadcast(0.0) - rate, np.int64(0), level
            for place in range(first, last):
                add_to(expected, tier * candidates + orders[row, place], lane, rate)
    for choice in range(len(expected)):
        for k in range(width):
            rate_in_all = expected[choice, k] + wide_rates[choice // candidates, k]
            expected[choice, k] = max(rate_in_all, 0.0) * powers[choice, k]


@brief_kernel
def _step_support(
    powers: Array, wholes: Array, chosen: Array, expected: Array, damping: Array,
    blocs: int, prior: float, log_support: Array, roots: Array,
) -> None:  # fmt: skip
    """The papers' MM update: scale each support by choices made over choices expected."""
    candidates = len(log_support)
    for k in range(blocs):
        total, least = 0.0, 0.0
        for candidate in range(candidates):
            made = prior
            expected_total = prior * candidates * powers[candidate, k] / wholes[0, k]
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
            shifted = min(max(log_support[candidate, k] - shift, MIN_LOG_SUPPORT), 0.0)
            log_support[candidate, k], roots[candidate, k] = shifted, math.exp(shifted / 2)


@brief_kernel
def step_weights(members: Array, prior: float, roots: Array) -> None:
    """With no gate, a component's weight is its share of the voters. This gives their roots."""
    total = 0.0
    for k in range(len(roots)):
        total += members[0, k] + prior
    for k in range(len(roots)):
        roots[k] = max(math.sqrt((members[0, k] + prior) / total), MIN_ROOT_WEIGHT)


@lane_kernel
def _damping_derivatives(
    orders: Array, rows: Array, levels: Array, sizes: Array, is_wide: Array,
    log_support: Array, powers: Array, chosen: Array, reach: Array, mm_bound: bool,
    wholes: Array, derivatives: Array,
) -> None:  # fmt: skip
    (candidates, width), tiers = log_support.shape, derivatives.shape[1]
    for tier in range(tiers):
        for lane in range(0, width, LANES):
            made = first = second = broadcast(0.0)
            for candidate in range(candidates):
                choice, log = tier * candidates + candidate, load(log_support, candidate, lane)
                moment = load(powers, choice, lane) * log
                first, second = first + moment, second + (log if mm_bound else moment) * log
                made = made + load(chosen, choice, lane) * log
            store(wholes, tiers + tier, lane, first)
            store(wholes, 2 * tiers + tier, lane, second)
            derivatives[0, tier] += lane_sum(made)

    for each in range(len(rows)):
        row, level, wide = rows[each], np.int64(levels[each]), is_wide[each]
        base, slope, curvature = level * candidates, broadcast(0.0), broadcast(0.0)
        for lane in range(0, width, LANES):
            total = whole = load(wholes, level, lane)
            first, second = load(wholes, tiers + level, lane), load(wholes, 2 * tiers + level, lane)
            if wide:
                for place in range(level):
                    log = load(log_support, orders[row, place], lane)
                    power = load(powers, base + orders[row, place], lane)
                    total, first = total - power, first - power * log
                    second = second - (log if mm_bound else power * log) * log
            if not (wide and all_above(total, whole * broadcast(_MIN_SHARE_LEFT))):
                total = first = second = broadcast(0.0)
                for place in range(level, sizes[each]):
                    log = load(log_support, orders[row, place], lane)
                    power = load(powers, base + orders[row, place], lane)
                    total, first = total + power, first + power * log
                    second = second + (log if mm_bound else power * log) * log
            inverse, voters = broadcast(1.0) / total, load(reach, each, lane)
            mean, square = first * inverse, second * inverse
            slope = slope + voters * mean
            curvature = curvature + voters * (square if mm_bound else square - mean * mean)
        derivatives[0, level] -= lane_sum(slope)
        derivatives[1, level] += lane_sum(curvature)
