"""The loop over papers that most rules share: sorting them by next choice."""

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jit import lean_kernel


def sort_by_choice(rankings: Array, rows: Array, continuing: Array) -> tuple[Array, Array]:
    """Sort ``rows`` stably by their best continuing candidate, those with none last.

    Returns positions in ``rows``, and the size of each of the ``candidates + 1`` heaps.
    """
    order, choices = np.empty(len(rows), np.int32), np.empty(len(rows), np.int16)
    sizes, places = np.zeros((2, len(continuing) + 1), np.int64)
    _sort(rankings, rows, continuing, choices, places, order, sizes)
    return order, sizes


@lean_kernel
def _sort(
    rankings: Array,
    rows: Array,
    continuing: Array,
    choices: Array,
    places: Array,
    order: Array,
    sizes: Array,
) -> None:
    nobody = len(continuing)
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
    for heap in range(nobody):
        places[heap + 1] = places[heap] + sizes[heap]
    for position in range(len(rows)):
        order[places[choices[position]]] = position
        places[choices[position]] += 1
