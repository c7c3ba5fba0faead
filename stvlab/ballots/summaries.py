"""The arithmetic behind the descriptive tables of `Ballots`."""

import numpy as np

from stvlab.core.arrays import Array


def transfer_counts(rankings: Array, counts: Array, size: int) -> Array:
    """``(size, size + 1)`` first against second preferences; the last column is for none."""
    table = np.zeros((size, size + 1), np.int64)
    seconds = rankings[:, 1] if rankings.shape[1] > 1 else np.full(len(rankings), -1)
    np.add.at(table, (rankings[:, 0], seconds), counts)
    return table


def pairwise_counts(rankings: Array, counts: Array, size: int) -> Array:
    """``(size, size)`` ballots with the row above the column.

    A ballot that ranks a puts it above b unless b came earlier, so only ranked pairs are visited.
    """
    ranked = np.zeros(size, np.int64)
    earlier = np.zeros(size * size, np.int64)
    for level in range(rankings.shape[1]):
        going = rankings[:, level] >= 0
        rankings, counts = rankings[going], counts[going]
        chosen = rankings[:, level].astype(np.intp)
        np.add.at(ranked, chosen, counts)
        pairs = chosen[:, None] * size + rankings[:, :level]
        np.add.at(earlier, pairs.ravel(), np.repeat(counts, level))
    table = ranked[:, None] - earlier.reshape(size, size)
    np.fill_diagonal(table, 0)
    return table
