"""A forward-backward pass over *tallies*: how many of a ballot's choices went to each profile.

It sums out a voter's labels and memberships. Ballots of one length go through it side by side.
"""

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from stvlab.core.arrays import Array
from stvlab.core.lanes import (
    WIDE,
    add_to,
    broadcast_wide,
    gather,
    lane_kernel,
    lane_table,
    load_wide,
    scatter_add,
    store,
)
from stvlab.membership.layout import Layout

_BLOCK = 16  # a multiple of `WIDE`, and small enough that a block stays in the fastest cache


class Lattice(NamedTuple):
    """Every tally, in order of its total, and the distinct ballots in blocks of one length."""

    starts: Array  # (levels + 2,) where the tallies of each total begin
    children: Array  # (tallies, profiles) the tally after one more choice
    moments: Array  # (tallies,) the prior mean of the product of memberships to these powers
    lengths: Array  # (blocks,)
    pairs: Array  # (blocks, levels, lanes), as in the layout
    first_voters: Array  # (blocks, lanes)
    voters: Array  # (blocks, lanes) how many cast each ballot; 0 fills a block

    @classmethod
    def of(cls, layout: Layout, profiles: int, prior: float) -> "Lattice":
        return cls(*_tallies(len(layout.level_starts) - 1, profiles, prior), *_blocks(layout))


def expected_tallies(
    lattice: Lattice, layout: Layout, chances: Array, wins: Array, visits: Array
) -> Array:
    """Each ballot's probability. Adds what `kernels.tally` would, on average over the labels."""
    by_pair, picked, ahead = _tables(lattice, chances)
    behind, slopes = lane_table(len(ahead), _BLOCK), np.zeros(by_pair.shape)
    probabilities = np.empty(lattice.voters.shape)
    _expect_tallies(
        *lattice[:5], lattice.voters.astype(float), by_pair, layout.pair_sets,
        layout.pair_candidates, picked, ahead, behind, slopes, probabilities, wins, visits,
    )  # fmt: skip
    return probabilities


def draw_labels(
    lattice: Lattice,
    level_starts: Array,
    chances: Array,
    uniforms: Array,
    labels: Array,
    counts: Array,
) -> None:
    """Draw all of each voter's ``labels`` at once, whatever they were, and tally them."""
    counts[:] = 0
    tallies, owners = np.empty((2, counts.shape[1]), np.uint32)
    tables = _tables(lattice, chances)
    _draw_labels(*lattice, level_starts, uniforms, *tables, tallies, owners, labels, counts)


def _tables(lattice: Lattice, chances: Array) -> tuple[Array, Array, Array]:
    """The chances by pair; and for a block, rows by level and profile, and rows by tally."""
    tallies, profiles = lattice.children.shape
    picked = lane_table(len(lattice.starts) * profiles, _BLOCK)
    # Stacking is several times as quick as copying the transpose.
    return np.stack(list(chances), axis=1), picked, lane_table(tallies, _BLOCK)


def _tallies(levels: int, profiles: int, prior: float) -> tuple[Array, Array, Array]:
    # A tally is written as the sorted labels of its choices.
    tallies = [
        labels
        for total in range(levels + 1)
        for labels in combinations_with_replacement(range(profiles), total)
    ]
    numbers = {labels: number for number, labels in enumerate(tallies)}
    children, moments = np.zeros((len(tallies), profiles), np.uint32), np.ones(len(tallies))
    for number, labels in enumerate(tallies):
        for profile in range(profiles if len(labels) < levels else 0):
            child = children[number, profile] = numbers[tuple(sorted((*labels, profile)))]
            urn = (labels.count(profile) + prior) / (len(labels) + profiles * prior)
            moments[child] = moments[number] * urn
    return np.searchsorted(list(map(len, tallies)), np.arange(levels + 2)), children, moments


def _blocks(layout: Layout) -> tuple[Array, Array, Array, Array]:
    # In the layout's order, so that a block's voters are side by side.
    first = np.flatnonzero(np.diff(layout.voter_ballots.astype(int), prepend=-1))
    voters = np.diff(first, append=len(layout.voter_ballots))
    lengths, blocks = layout.ballot_choices[layout.voter_ballots[first]], []
    for length in np.unique(lengths):
        alike = np.stack([first, voters])[:, lengths == length]
        spare = -alike.shape[1] % _BLOCK
        blocks.append(np.hstack([alike, np.tile([[alike[0, 0]], [0]], spare)]))
    first, voters = np.hstack(blocks).reshape(2, -1, _BLOCK)
    places = layout.level_starts[:-1, None] + first[:, None]
    lengths = layout.ballot_choices[layout.voter_ballots[first[:, 0]]].astype(np.int64)
    return lengths, layout.pairs.take(places, mode="clip"), first, voters


@register_jitable
def _backward(
    starts: Array, children: Array, moments: Array, lengths: Array, pairs: Array,
    block: int, chances: Array, picked: Array, ahead: Array,
) -> None:  # fmt: skip
    """Fill ``picked`` with a block's chances, and ``ahead`` with those of the rest of each ballot.

    ``ahead[0]`` is then each ballot's probability. Blocks must come in turn, as they share moments.
    """
    # Told the tables' width, LLVM leaves a multiplication out of every address.
    if not picked.shape[1] == ahead.shape[1] == _BLOCK:
        return
    length, profiles = lengths[block], children.shape[1]
    is_new = block == 0 or lengths[block - 1] != length
    for lane in range(0, _BLOCK, WIDE):
        for tally in range(starts[length], starts[length + is_new]):
            store(ahead, tally, lane, broadcast_wide(moments[tally]))
        for level in range(length):
            for profile in range(profiles):
                chance = gather(chances, profile, pairs[block], level, lane)
                store(picked, level * profiles + profile, lane, chance)
        for level in range(length - 1, -1, -1):
            # An unsigned index spares numba's test for a negative one.
            for tally in range(np.uint64(starts[level]), np.uint64(starts[level + 1])):
                total = broadcast_wide(0.0)
                for profile in range(profiles):
                    chance = load_wide(picked, level * profiles + profile, lane)
                    total = total + chance * load_wide(ahead, children[tally, profile], lane)
                store(ahead, tally, lane, total)


@lane_kernel
def _expect_tallies(
    starts: Array, children: Array, moments: Array, lengths: Array, pairs: Array, voters: Array,
    chances: Array, pair_sets: Array, pair_candidates: Array,  # by pair
    picked: Array, ahead: Array, behind: Array, slopes: Array,  # working room
    probabilities: Array, wins: Array, visits: Array,  # written
) -> None:  # fmt: skip
    """``behind`` is the chance of the choices so far, times the voters over the ballot's chance."""
    if not picked.shape[1] == ahead.shape[1] == behind.shape[1] == _BLOCK:
        return
    profiles = children.shape[1]
    for block in range(len(lengths)):
        _backward(starts, children, moments, lengths, pairs, block, chances, picked, ahead)
        for lane in range(0, _BLOCK, WIDE):
            probability = load_wide(ahead, 0, lane)
            store(probabilities, block, lane, probability)
            store(behind, 0, lane, load_wide(voters, block, lane) / probability)
            for level in range(lengths[block]):
                onward = level + 1 < lengths[block]
                for tally in range(starts[level + 1], starts[level + 1 + onward]):
                    store(behind, tally, lane, broadcast_wide(0.0))
                for profile in range(profiles):
                    chance = load_wide(picked, level * profiles + profile, lane)
                    slope = broadcast_wide(0.0)
                    for tally in range(np.uint64(starts[level]), np.uint64(starts[level + 1])):
                        child, reached = children[tally, profile], load_wide(behind, tally, lane)
                        slope = slope + reached * load_wide(ahead, child, lane)
                        if onward:
                            add_to(behind, child, lane, reached * chance)
                    scatter_add(slopes, profile, pairs[block], level, lane, slope)
    for pair in range(len(pair_sets)):
        for profile in range(profiles):
            expected = slopes[pair, profile] * chances[pair, profile]
            wins[profile, pair_candidates[pair]] += expected
            visits[profile, pair_sets[pair]] += expected


@lane_kernel
def _draw_labels(
    starts: Array, children: Array, moments: Array, lengths: Array, pairs: Array,
    first_voters: Array, voters: Array, level_starts: Array, uniforms: Array, chances: Array,
    picked: Array, ahead: Array, tallies: Array, owners: Array,  # working room
    labels: Array, counts: Array,  # written
) -> None:  # fmt: skip
    if not picked.shape[1] == ahead.shape[1] == _BLOCK:
        return
    profiles = children.shape[1]
    for block in range(len(lengths)):
        _backward(starts, children, moments, lengths, pairs, block, chances, picked, ahead)
        first = end = first_voters[block, 0]
        for lane in range(_BLOCK):
            for voter in range(end, end + voters[block, lane]):
                owners[voter], tallies[voter] = lane, 0
            end += voters[block, lane]
        for level in range(lengths[block]):
            start = level_starts[level]
            for voter in range(np.uint64(first), np.uint64(end)):
                choice, label = np.uint64(start) + voter, np.uint8(0)
                tally, own = tallies[voter], owners[voter]
                left = uniforms[choice] * ahead[tally, own]
                for profile in range(profiles - 1):
                    chance = picked[np.uint64(level * profiles + profile), own]
                    left -= chance * ahead[children[tally, profile], own]
                    label = np.uint8(label + (left >= 0))
                labels[choice], tallies[voter] = label, children[tally, label]
                counts[label, voter] += 1
