"""Pairing the blocs or profiles of two fits."""

from functools import cache
from itertools import permutations

import numpy as np

from stvlab.core.arrays import Array

# So few can be tried in every order, which spares the half second of importing scipy.optimize.
_MOST_TO_ENUMERATE = 5


def cheapest_pairs(costs: Array) -> tuple[Array, Array]:
    """Rows, in order, and the column of each, for the least total cost. None is used twice."""
    rows, columns = costs.shape
    if 0 < rows <= columns <= _MOST_TO_ENUMERATE:
        each, orders = np.arange(rows), _orders(columns, rows)
        return each, np.array(orders[costs[each, orders].sum(axis=1).argmin()])
    from scipy.optimize import linear_sum_assignment

    paired, partners = linear_sum_assignment(costs)
    return paired, partners


@cache
def _orders(columns: int, rows: int) -> Array:
    return np.array(list(permutations(range(columns), rows)))
