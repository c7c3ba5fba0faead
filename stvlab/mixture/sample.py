"""Ballots as the kernels take them: merged by ranking and, for experts, by covariates."""

from typing import NamedTuple

import numpy as np

from stvlab.ballots import Ballots
from stvlab.ballots.ballots import checked_ballots
from stvlab.core.arguments import one_of
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.mixture.tree import Tree, build_tree
from stvlab.mixture.weighting import Weighting


class Sample(NamedTuple):
    tree: Tree  # its counts are sums of sampling weights
    patterns: Array | None  # (groups, columns) the distinct rows of a gating design
    rows: Array  # for each row of the ballots, its row of the tree
    counts: Array  # and how many ballots it holds
    weighting: Weighting | None

    @property
    def voters(self) -> Array:
        """``(groups,)``"""
        return np.bincount(self.tree.groups, self.tree.counts)

    def resampled(self, rng: np.random.Generator) -> "Sample":
        """Ballots drawn with replacement, each keeping its weight."""
        counts = self.tree.counts if self.weighting is None else self.counts
        drawn: Array = rng.multinomial(round(counts.sum()), counts / counts.sum())
        if self.weighting is not None:
            drawn = np.bincount(self.rows, drawn * self.weighting.values)
        return self._replace(tree=self.tree._replace(counts=drawn.astype(float)))


def sample_of(
    ballots: Ballots,
    candidates: tuple[str, ...],
    design: Array | None = None,
    weighting: Weighting | None = None,
    *,
    subsets: bool = False,
) -> Sample:
    """Number the ballots' candidates as in ``candidates``; any that they lack are unranked."""
    rankings, _, rows = checked_ballots(ballots).distinct
    if ballots.candidates != candidates:
        numbers = [candidates.index(one_of("candidate", n, candidates)) for n in ballots.candidates]
        rankings = np.array([*numbers, -1], np.int16)[rankings]
    voters = ballots.counts if weighting is None else ballots.counts * weighting.values
    if subsets and not voters[ballots.lengths > 1].any():
        raise InputError(
            'With unranked="absent", a ballot compares only the candidates on it, and none of '
            'these ranks two. Use unranked="below".'
        )
    patterns = group = None
    if design is not None:
        patterns, groups = np.unique(design, axis=0, return_inverse=True)
        pairs, rows = np.unique(rows * len(patterns) + groups.ravel(), return_inverse=True)
        ranking, group = np.divmod(pairs, len(patterns))
        rankings = rankings[ranking]
    tree = build_tree(rankings, np.bincount(rows, voters), len(candidates), group, subsets=subsets)
    return Sample(tree, patterns, rows, ballots.counts, weighting)
