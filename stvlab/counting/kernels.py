"""The two loops over papers: sorting them by next choice, and Meek's sharing."""

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jit import kernel

MEEK_UNIT = 1_000_000_000


@kernel
def sort_by_choice(rankings: Array, rows: Array, continuing: Array) -> tuple[Array, Array]:
    """Sort ``rows`` stably by their best continuing candidate, those with none last.

    Returns positions in ``rows``, and the size of each of the ``candidates + 1`` heaps.
    """
    nobody = len(continuing)
    choices = np.empty(len(rows), np.int16)
    sizes = np.zeros(nobody + 1, np.int64)
    for position in range(len(rows)):
        choice = nobody
        for level in range(rankings.shape[1]):
            candidate = rankings[rows[position], level]
            if candidate < 0:
                break
            if continuing[candidate]:
                choice = candidate
                break
        choices[position] = choice
        sizes[choice] += 1
    places = np.zeros(nobody + 1, np.int64)
    for heap in range(nobody):
        places[heap + 1] = places[heap] + sizes[heap]
    order = np.empty(len(rows), np.int32)
    for position in range(len(rows)):
        order[places[choices[position]]] = position
        places[choices[position]] += 1
    return order, sizes


@kernel
def share_out(rankings: Array, counts: Array, keep: Array) -> Array:
    """Each candidate's votes under Meek's keep factors, then what nobody keeps.

    A weight times a keep factor is at most 10^18, which fits 64 bits.
    """
    votes = np.zeros(len(keep) + 1, np.int64)
    for row in range(len(counts)):
        weight = MEEK_UNIT
        for level in range(rankings.shape[1]):
            candidate = rankings[row, level]
            if candidate < 0 or weight == 0:
                break
            kept = (weight * keep[candidate] + MEEK_UNIT - 1) // MEEK_UNIT
            votes[candidate] += kept * counts[row]
            weight -= kept
        votes[len(keep)] += weight * counts[row]
    return votes
