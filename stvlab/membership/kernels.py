"""The loops of a sweep, and of simulation."""

import math

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jit import kernel, vector_kernel

# Voters whose choices are redrawn together: their working arrays fit the fastest cache.
_BLOCK = 256
# A Gamma variable of small shape can round to zero.
_TINY = 1e-60
_OVERRELAXATION_DRAWS = 15


@vector_kernel
def set_totals(remaining: Array, support: Array) -> Array:
    """``(profiles, sets)`` the support still on offer. Summed afresh: subtracting would cancel."""
    totals = np.zeros((len(support), remaining.shape[1]))
    for profile in range(len(support)):
        row = totals[profile]
        for candidate in range(len(remaining)):
            weight, present = support[profile, candidate], remaining[candidate]
            for index in range(len(row)):
                row[index] += weight * present[index]
    return totals


@vector_kernel
def exposures(remaining: Array, waits: Array) -> Array:
    """``(profiles, candidates)`` the sum of ``waits`` over the sets that hold each candidate."""
    exposure = np.empty((len(waits), len(remaining)))
    for profile in range(len(waits)):
        row = waits[profile]
        for candidate in range(len(remaining)):
            total, present = 0.0, remaining[candidate]
            for index in range(len(row)):
                total += row[index] * present[index]
            exposure[profile, candidate] = total
    return exposure


@kernel
def gibbs_weights(
    remaining: Array,
    support: Array,
    shapes: Array,
    visits: Array,
    orders: Array,
    prior: float,
    rng: np.random.Generator,
) -> Array:
    """``(profiles, candidates)`` unnormalised supports. `moves.gibbs_move` gives the reasoning."""
    candidates, sets = remaining.shape
    totals = set_totals(remaining, support)
    weights, rates = np.empty(shapes.shape), np.empty(candidates)
    for profile in range(len(shapes)):
        order, shape, weight = orders[profile], shapes[profile], weights[profile]
        # A set's leader is the first place in `order` that it holds.
        led, exposure = np.zeros(candidates), np.zeros((candidates, candidates))
        for index in range(sets):
            if visits[profile, index] > 0:
                wait = rng.standard_gamma(visits[profile, index]) / totals[profile, index]
                leader = 0
                while not remaining[order[leader], index]:
                    leader += 1
                led[leader] += visits[profile, index]
                for candidate in range(candidates):
                    exposure[np.uint64(leader), candidate] += wait * remaining[candidate, index]

        scale = rng.standard_gamma(prior * candidates) + _TINY
        for place in range(candidates):
            rates[place] = rate = scale
            for leader in range(place + 1):
                rate += exposure[leader, order[place]]
            current = support[profile, order[place]] * rate
            weight[order[place]] = (_overrelaxed(current, shape[order[place]], rng) + _TINY) / rate

        rescaled = 1.0
        for cut in range(1, candidates):
            tail_shape = tail_rate = 0.0
            for place in range(cut, candidates):
                rates[place] += exposure[cut - 1, order[place]] / rescaled
                tail_shape += shape[order[place]] - led[place]
                tail_rate += weight[order[place]] * rates[place]
            factor = (rng.standard_gamma(tail_shape) + _TINY) / tail_rate
            rescaled *= factor
            for place in range(cut, candidates):
                weight[order[place]] *= factor
    return weights


@kernel
def _overrelaxed(current: float, shape: float, rng: np.random.Generator) -> float:
    """Among fresh Gamma draws and ``current``, the value whose rank mirrors that of ``current``."""
    ranked = np.empty(_OVERRELAXATION_DRAWS + 1)
    ranked[0], below = current, 0
    for size in range(1, _OVERRELAXATION_DRAWS + 1):
        value, place = rng.standard_gamma(shape), size
        below += value < current
        while place > 0 and ranked[place - 1] > value:
            ranked[place] = ranked[place - 1]
            place -= 1
        ranked[place] = value
    return float(ranked[_OVERRELAXATION_DRAWS - below])


@kernel
def pair_chances(pair_sets: Array, pair_candidates: Array, support: Array, totals: Array) -> Array:
    """``(profiles, pairs)`` the chance that a profile picks that candidate from that set."""
    chances = np.empty((len(support), len(pair_sets)))
    for profile in range(len(support)):
        for pair in range(len(pair_sets)):
            chances[profile, pair] = (
                support[profile, pair_candidates[pair]] / totals[profile, pair_sets[pair]]
            )
    return chances


@kernel
def redraw_labels(
    level_starts: Array,
    pairs: Array,
    chances: Array,
    prior: float,
    uniforms: Array,
    labels: Array,
    counts: Array,
) -> None:
    """Redraw each choice's profile given the voter's other choices, memberships integrated out.

    ``counts`` is ``(profiles, voters)``, the tally of each voter's ``labels``; both are updated.
    The inner loops run across voters, who are independent, so that they use SIMD.
    """
    profiles, voters = counts.shape
    running = np.zeros((profiles + 1, _BLOCK))
    for first in range(0, voters, _BLOCK):
        for level in range(len(level_starts) - 1):
            start = level_starts[level] + first
            size = min(_BLOCK, level_starts[level + 1] - start)
            if size <= 0:
                break
            pair, label = pairs[start : start + size], labels[start : start + size]
            for profile in range(profiles):
                count, chance = counts[profile, first : first + size], chances[profile]
                below, above = running[profile], running[profile + 1]
                for voter in range(size):
                    count[voter] -= label[voter] == profile
                for voter in range(size):
                    above[voter] = chance[pair[voter]]
                for voter in range(size):
                    above[voter] = below[voter] + above[voter] * (count[voter] + prior)
            target, uniform = running[profiles], uniforms[start : start + size]
            for voter in range(size):
                target[voter] *= uniform[voter]
                label[voter] = 0
            for profile in range(1, profiles):
                below = running[profile]
                for voter in range(size):
                    label[voter] += below[voter] <= target[voter]
            for profile in range(profiles):
                count = counts[profile, first : first + size]
                for voter in range(size):
                    count[voter] += label[voter] == profile


@kernel
def tally(
    pairs: Array,
    labels: Array,
    pair_sets: Array,
    pair_candidates: Array,
    wins: Array,
    visits: Array,
) -> None:
    """Add each profile's choices to ``wins``, by candidate, and to ``visits``, by set."""
    by_pair = np.zeros((len(wins), len(pair_sets)), np.int32)
    for choice in range(len(pairs)):
        by_pair[labels[choice], pairs[choice]] += 1
    for pair in range(len(pair_sets)):
        for profile in range(len(wins)):
            wins[profile, pair_candidates[pair]] += by_pair[profile, pair]
            visits[profile, pair_sets[pair]] += by_pair[profile, pair]


@kernel
def add_counts(voter_ballots: Array, counts: Array, order: Array, sums: Array) -> None:
    """Add each voter's counts, relabelled by ``order``, to their ballot's row of ``sums``."""
    for voter in range(len(voter_ballots)):
        for profile in range(len(order)):
            sums[voter_ballots[voter], profile] += counts[order[profile], voter]


@kernel
def deviance(level_starts: Array, pairs: Array, chances: Array, weights: Array) -> float:
    """Minus twice the log-likelihood. ``weights`` is memberships, up to a factor for each voter."""
    profiles, voters = weights.shape
    loglik, product = 0.0, 1.0
    for voter in range(voters):
        total = 0.0
        for profile in range(profiles):
            total += weights[profile, voter]
        for level in range(len(level_starts) - 1):
            choice = level_starts[level] + voter
            if choice >= level_starts[level + 1]:
                break
            chance = 0.0
            for profile in range(profiles):
                chance += weights[profile, voter] * chances[profile, pairs[choice]]
            product *= chance / total
            # Logarithms are dear, so take one only before the product could underflow.
            if product < 1e-50:
                loglik, product = loglik + math.log(product), 1.0
    return -2 * (loglik + math.log(product))


@kernel
def draw_rankings(
    support: Array, prior: float, lengths: Array, uniforms: Array, rankings: Array
) -> None:
    """Fill ``rankings``. ``uniforms`` has two for each choice: its profile, then its candidate."""
    profiles, candidates = support.shape
    urn, unranked = np.empty(profiles), np.empty(candidates)
    weights = np.empty(candidates)
    choice = 0
    for voter in range(len(lengths)):
        for profile in range(profiles):
            urn[profile] = prior
        for candidate in range(candidates):
            unranked[candidate] = 1.0
        for level in range(lengths[voter]):
            # Pólya's urn gives the profiles that a Dirichlet membership would.
            profile = _pick(urn, uniforms[choice, 0])
            urn[profile] += 1
            for candidate in range(candidates):
                weights[candidate] = support[profile, candidate] * unranked[candidate]
            chosen = _pick(weights, uniforms[choice, 1])
            rankings[voter, level], unranked[chosen] = chosen, 0.0
            choice += 1


@kernel
def _pick(weights: Array, uniform: float) -> int:
    total = 0.0
    for weight in weights:
        total += weight
    target, picked = uniform * total, 0
    for index in range(len(weights)):
        if weights[index] > 0 and target >= 0:
            picked, target = index, target - weights[index]
    return picked
