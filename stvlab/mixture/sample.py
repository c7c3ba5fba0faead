"""Ballots as the kernels take them: merged by ranking and, for experts, by covariates."""

from typing import NamedTuple

import numpy as np

from stvlab.ballots import Ballots
from stvlab.ballots.ballots import checked_ballots
from stvlab.core.arguments import one_of
from stvlab.core.arrays import Array
from stvlab.mixture.tree import Tree, build_tree


class Sample(NamedTuple):
    tree: Tree
    rows: Array  # for each row of the ballots, its row of the tree
    patterns: Array | None  # (groups, columns) the distinct rows of a gating design

    @property
    def voters(self) -> Array:
        """``(groups,)``"""
        return np.bincount(self.tree.groups, self.tree.counts)

    def resampled(self, rng: np.random.Generator) -> "Sample":
        counts = self.tree.counts
        drawn = rng.multinomial(round(counts.sum()), counts / counts.sum())
        return self._replace(tree=self.tree._replace(counts=drawn.astype(float)))


def sample_of(ballots: Ballots, candidates: tuple[str, ...], design: Array | None = None) -> Sample:
    """Number the ballots' candidates as in ``candidates``; any that they lack are unranked."""
    rankings, counts, rows = checked_ballots(ballots).distinct
    if ballots.candidates != candidates:
        numbers = [candidates.index(one_of("candidate", n, candidates)) for n in ballots.candidates]
        rankings = np.array([*numbers, -1], np.int16)[rankings]
    if design is None:
        return Sample(build_tree(rankings, counts, len(candidates)), rows, None)
    patterns, groups = np.unique(design, axis=0, return_inverse=True)
    pairs, rows = np.unique(rows * len(patterns) + groups.ravel(), return_inverse=True)
    ranking, group = np.divmod(pairs, len(patterns))
    counts = np.bincount(rows, ballots.counts)
    return Sample(build_tree(rankings[ranking], counts, len(candidates), group), rows, patterns)
