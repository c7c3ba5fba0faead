"""The loop over papers that most rules share: sorting them by next choice."""

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jit import kernel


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
