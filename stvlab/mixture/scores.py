"""Each ballot's score: the gradient of its log-likelihood, as if its bloc were known."""

import math

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jit import kernel


@kernel
def ballot_scores(
    orders: Array, lengths: Array, rows: Array, log_support: Array, damping: Array
) -> tuple[Array, Array]:
    """For ``rows`` of a tree under one bloc: by log support, and by each level's damping."""
    candidates, levels = len(log_support), len(damping)
    powers = np.empty((levels, candidates))
    for level in range(levels):
        for candidate in range(candidates):
            powers[level, candidate] = math.exp(damping[level] * log_support[candidate])
    by_support, by_damping = np.zeros((len(rows), candidates)), np.zeros((len(rows), levels))
    for index, row in enumerate(rows):
        for level in range(lengths[row]):
            total = mean = 0.0
            for place in range(level, candidates):
                candidate = orders[row, place]
                total += powers[level, candidate]
                mean += powers[level, candidate] * log_support[candidate]
            by_damping[index, level] = log_support[orders[row, level]] - mean / total
            by_support[index, orders[row, level]] += damping[level]
            scale = damping[level] / total
            for place in range(level, candidates):
                candidate = orders[row, place]
                by_support[index, candidate] -= scale * powers[level, candidate]
    return by_support, by_damping
