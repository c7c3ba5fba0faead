"""Ballots taken apart into single choices, which is how this model sees them."""

from dataclasses import dataclass

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError

MAX_CHOICES = 20_000_000
_MAX_SET_CELLS = 500_000_000


@dataclass(frozen=True, eq=False)
class Layout:
    """Every choice of every voter, level by level.

    Voters are sorted longest ballot first, so those who reach a level are the first few. A "pair"
    is a set of remaining candidates with the one chosen from it. Few pairs occur, so each one's
    probability is worked out once. A forced last choice says nothing, and is left out.
    """

    level_starts: Array  # (levels + 1,) where each level begins in `pairs`
    pairs: Array  # (choices,)
    pair_sets: Array  # (distinct pairs,)
    pair_candidates: Array  # (distinct pairs,)
    remaining: Array  # (candidates, sets), 1 for a candidate still in the set
    voter_ballots: Array  # (voters,) each voter's row of `Ballots.distinct`
    ballot_choices: Array  # (distinct ballots,) how many choices each makes

    @classmethod
    def of(cls, ballots: Ballots) -> "Layout":
        rankings, counts, _ = ballots.distinct
        candidates = len(ballots.candidates)
        lengths = np.minimum((rankings >= 0).sum(axis=1), candidates - 1)
        if lengths @ counts.astype(float) > MAX_CHOICES:
            raise _too_large(f"These ballots hold more than {MAX_CHOICES:,} choices")
        order = np.argsort(-lengths, kind="stable")
        rankings, repeats = rankings[order], counts[order]

        sets, at = np.ones((1, candidates), np.uint8), np.zeros(len(order), np.int64)
        remaining, pairs, pair_sets, pair_candidates = [], [], [], []
        sets_before = pairs_before = 0
        for level in range(lengths.max()):
            rows = int((lengths > level).sum())
            keys, pair = np.unique(
                at[:rows] * candidates + rankings[:rows, level], return_inverse=True
            )
            parents, chosen = np.divmod(keys, candidates)
            if (sets_before + len(keys)) * candidates > _MAX_SET_CELLS:
                raise _too_large(f"These rankings of {candidates:,} candidates are too varied")
            used, parents_used = np.unique(parents, return_inverse=True)
            remaining.append(sets[used])
            pair_sets.append(sets_before + parents_used)
            pair_candidates.append(chosen)
            pairs.append(np.repeat((pairs_before + pair).astype(np.uint32), repeats[:rows]))
            sets_before, pairs_before = sets_before + len(used), pairs_before + len(keys)
            sets, children = _without(sets[parents], chosen)
            at = children[pair]
        return cls(
            np.cumsum([0, *map(len, pairs)], dtype=np.int64),
            np.concatenate(pairs),
            np.concatenate(pair_sets).astype(np.uint32),
            np.concatenate(pair_candidates).astype(np.uint32),
            np.ascontiguousarray(np.concatenate(remaining).T),
            np.repeat(order.astype(np.uint32), repeats),
            lengths,
        )


def _without(sets: Array, chosen: Array) -> tuple[Array, Array]:
    """The distinct sets left once each row loses its chosen candidate, and which is whose."""
    sets[np.arange(len(sets)), chosen] = 0
    packed = np.packbits(sets, axis=1)
    rows = packed.view(f"V{packed.shape[1]}").ravel()
    _, first, which = np.unique(rows, return_index=True, return_inverse=True)
    return sets[first], which


def _too_large(problem: str) -> InputError:
    return InputError(
        f"{problem} for a model that follows each choice. Fit ballots.sample(size) instead."
    )
