"""Ballots merged into a prefix tree, so that a shared beginning is worked out once."""

from typing import NamedTuple

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.errors import InputError

# The tree is cut into branches of this many rows, whose working values then stay in the cache.
BRANCH_ROWS = 64
_MAX_CANDIDATES_IN_A_MASK = 62
_MAX_CELLS = 10**9
_FEW_CANDIDATES = 16


class Tree(NamedTuple):
    """A node is a beginning that some row goes on from, and so has a set of those remaining.

    Its level is the number of choices in it. Within a branch, nodes are in order of level and
    numbered from 1; 0 is the root. A choice is ``level * candidates + candidate``, or -1 for none.
    """

    candidates: int
    orders: Array  # (rows, most on offer): those ranked, then any others who were on offer
    sizes: Array  # (rows,) how many were on offer
    lengths: Array  # (rows,) choices made, less a forced last one
    counts: Array  # (rows,)
    groups: Array  # (rows,) which row of the weights applies
    ends: Array  # (rows,) the last node, numbered within its branch
    last_choices: Array  # (rows,) the choice made there
    branch_starts: Array  # (branches + 1,) each branch's first node
    parents: Array  # (nodes,) numbered within the branch
    levels: Array  # (nodes,)
    choices: Array  # (nodes,) the choice that leads to it
    sets: Array  # (nodes,)
    set_rows: Array  # (sets,) a set is ``orders[set_row, set_level:set_size]``
    set_levels: Array  # (sets,)
    set_sizes: Array  # (sets,)
    set_is_wide: Array  # (sets,) whether it is quicker to list those who are not in it


def build_tree(
    rankings: Array,
    counts: Array,
    candidates: int,
    groups: Array | None = None,
    *,
    subsets: bool = False,
) -> Tree:
    """Merge neighbouring rows' shared beginnings. Sorted rows (`Ballots.distinct`) share most.

    With ``subsets``, only those whom a row ranks were on offer to it.
    """
    ranked = (rankings >= 0).sum(axis=1)
    sizes = ranked if subsets else np.full(len(rankings), candidates)
    lengths = np.minimum(ranked, sizes - 1)
    choices = rankings[:, : lengths.max()]
    offers = np.zeros(len(rankings), np.int64)
    if subsets:
        choices = np.where(np.arange(lengths.max()) < lengths[:, None], choices, -1)
        offers = np.unique(np.sort(rankings, axis=1), axis=0, return_inverse=True)[1].ravel()
    size, depth = choices.shape

    is_new = np.ones((size, depth), bool)
    is_new[1:] = choices[:-1] < 0
    is_new[1:, 1:] |= np.logical_or.accumulate(choices[1:, :-1] != choices[:-1, :-1], axis=1)
    is_new[1:][offers[1:] != offers[:-1]] = True
    is_new[::BRANCH_ROWS] = True
    rows, levels = np.nonzero(is_new & (choices >= 0))
    order = np.argsort(rows // BRANCH_ROWS * depth + levels, kind="stable")
    rows, levels = rows[order], levels[order]

    # Column t holds the node at which each row makes its t-th choice, counted over all branches.
    reached = np.zeros((size, depth + 1), np.int32)
    reached[rows, levels + 1] = np.arange(1, len(rows) + 1)
    np.maximum.accumulate(reached, axis=0, out=reached)
    starts = np.searchsorted(rows // BRANCH_ROWS, np.arange(-(-size // BRANCH_ROWS) + 1))
    every_row = np.arange(size)
    parents = reached[rows, levels]

    keys = np.where(levels == 0, -offers[rows], np.arange(1, len(rows) + 1))
    if candidates <= _MAX_CANDIDATES_IN_A_MASK:
        # The same candidates chosen in any order leave the same set. With more, few sets repeat.
        bits = 1 << np.maximum(choices, 0).astype(np.int64)
        keys = (np.cumsum(bits, axis=1) - bits)[rows, levels]
        if subsets:
            keys = np.unique(keys, return_inverse=True)[1] * size + offers[rows]
    _, examples, sets = np.unique(keys, return_index=True, return_inverse=True)
    set_levels, set_sizes = levels[examples], sizes[rows[examples]]
    left = candidates - set_levels

    def last_choice(rows: Array, made: Array) -> Array:
        choice = (made - 1) * candidates + choices[rows, made - 1]
        return np.where(made > 0, choice, -1).astype(np.int32)

    return Tree(
        candidates=candidates,
        orders=np.maximum(rankings, 0).astype(np.uint16, order="C")
        if subsets
        else _completed(choices, lengths, candidates),
        sizes=sizes.astype(np.int64),
        lengths=lengths.astype(np.int64),
        counts=np.array(counts, float),
        groups=np.zeros(size, np.uint32) if groups is None else groups.astype(np.uint32),
        ends=np.maximum(reached[every_row, lengths] - starts[every_row // BRANCH_ROWS], 0).astype(
            np.uint32
        ),
        last_choices=last_choice(every_row, lengths),
        branch_starts=starts.astype(np.int64),
        parents=np.maximum(parents - starts[rows // BRANCH_ROWS], 0).astype(np.uint32),
        levels=levels.astype(np.uint16),
        choices=last_choice(rows, levels),
        sets=sets.astype(np.uint32),
        set_rows=rows[examples].astype(np.uint32),
        set_levels=set_levels.astype(np.uint16),
        set_sizes=set_sizes.astype(np.uint16),
        set_is_wide=(set_sizes == candidates) & (left > np.maximum(set_levels, _FEW_CANDIDATES)),
    )


def _completed(choices: Array, lengths: Array, candidates: int) -> Array:
    """Each row's choices, followed by the candidates that it leaves."""
    if len(choices) * candidates > _MAX_CELLS:
        raise InputError(
            f"{len(choices):,} different ballots over {candidates:,} candidates would not fit in "
            "memory. Fit a sample of the ballots, or withdraw the least ranked candidates."
        )
    # The spare last column takes the padding, -1.
    left = np.ones((len(choices), candidates + 1), bool)
    np.put_along_axis(left, choices.astype(np.intp), False, axis=1)
    numbers = np.arange(candidates, dtype=np.uint16)
    orders = np.empty((len(choices), candidates), np.uint16)
    orders[:, : choices.shape[1]] = choices
    orders[numbers >= lengths[:, None]] = np.broadcast_to(numbers, orders.shape)[left[:, :-1]]
    return orders
