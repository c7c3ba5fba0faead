"""The empirical information of a mixture, in free coordinates.

They are, in order: the log odds (or gating coefficients) of each component but the first; the free
damping levels; and for each bloc, its log supports, of which the largest is held still.
"""

from typing import TYPE_CHECKING

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.jobs import stop_if_cancelled
from stvlab.mixture.blocs import NOISE
from stvlab.mixture.damping import constraint_of
from stvlab.mixture.likelihood import Likelihood
from stvlab.mixture.scores import ballot_scores

if TYPE_CHECKING:
    from stvlab.mixture.fit import MixtureFit

MAX_IN_FULL = 1_500
_CHUNK_VALUES = 2_000_000
# Blocks leave out a ballot whose squared responsibility, and so its part in them, is negligible.
_MIN_RESPONSIBILITY = 1e-3
_TIED = 1e-9


class Information:
    """``blocks`` are square matrices down the diagonal: one in all, or one more for each bloc."""

    def __init__(self, fit: "MixtureFit", likelihood: Likelihood, *, in_blocks: bool) -> None:
        sample, self._weights = likelihood.sample, likelihood.weights
        blocs, model, self._tree = fit.blocs, fit.model, sample.tree
        reached = int(self._tree.lengths.max())
        self._log_support, self._damping = likelihood.log_support, blocs.damping[:reached].copy()
        self._shares = likelihood.responsibilities()
        self.design = np.ones((1, 1)) if sample.patterns is None else sample.patterns
        self.voters = np.bincount(self._tree.groups, self._tree.counts)
        self.estimated = [k for k, n in enumerate(blocs.names) if not (model.noise and n == NOISE)]
        self.levels = _damping_coordinates(fit, reached)
        self.mixing_size = (model.components - 1) * self.design.shape[1]
        self.shared_size = self.mixing_size + self.levels.shape[1]
        self.blocks = self._by_bloc() if in_blocks else [self._in_full()]
        if model.prior:
            self._add_prior(model.prior, blocs.support)

    def _chunks(self, rows: Array, width: int) -> list[Array]:
        return np.array_split(rows, 1 + len(rows) * width // _CHUNK_VALUES)

    def _bloc_scores(self, k: int, rows: Array) -> tuple[Array, Array]:
        stop_if_cancelled()
        tree = self._tree
        by_support, by_damping = ballot_scores(
            tree.orders, tree.lengths, rows, self._log_support[k], self._damping
        )
        weight = (self._shares[rows, k] * np.sqrt(tree.counts[rows]))[:, None]
        return by_support * weight, by_damping @ self.levels * weight

    def _mixing_scores(self, rows: Array) -> Array:
        tree = self._tree
        return self._logit_scores(self._shares[rows], tree.groups[rows], tree.counts[rows])

    def _logit_scores(self, shares: Array, groups: Array, counts: Array) -> Array:
        surprise = (shares - self._weights[groups])[:, 1:] * np.sqrt(counts)[:, None]
        scores = surprise[:, :, None] * self.design[groups, None, :]
        return np.asarray(scores.reshape(len(groups), self.mixing_size))

    def _in_full(self) -> Array:
        size = self.shared_size + len(self.estimated) * self._log_support.shape[1]
        matrix = np.zeros((size, size))
        for rows in self._chunks(np.arange(len(self._shares)), size):
            parts = [self._bloc_scores(k, rows) for k in self.estimated]
            by_damping = sum(
                (part[1] for part in parts), np.zeros((len(rows), self.levels.shape[1]))
            )
            scores = np.hstack([self._mixing_scores(rows), by_damping, *(p[0] for p in parts)])
            matrix += scores.T @ scores
        return matrix

    def _by_bloc(self) -> list[Array]:
        candidates, blocks = self._log_support.shape[1], []
        by_damping = np.zeros((len(self._shares), self.levels.shape[1]))
        for k in self.estimated:
            blocks.append(np.zeros((candidates, candidates)))
            members = np.flatnonzero(self._shares[:, k] > _MIN_RESPONSIBILITY)
            for rows in self._chunks(members, candidates):
                scores, part = self._bloc_scores(k, rows)
                blocks[-1] += scores.T @ scores
                by_damping[rows] += part
        shared = np.zeros((self.shared_size, self.shared_size))
        for rows in self._chunks(np.arange(len(self._shares)), self.shared_size):
            scores = np.hstack([self._mixing_scores(rows), by_damping[rows]])
            shared += scores.T @ scores
        return [shared, *blocks]

    def _add_prior(self, prior: float, support: Array) -> None:
        """The prior's pseudo-counts have scores, like real ones."""
        pseudo_counts = prior * self.design.shape[1] * self.voters / self.voters.sum()
        groups, mixing = (
            np.arange(len(pseudo_counts)),
            np.s_[: self.mixing_size, : self.mixing_size],
        )
        for certainty in np.eye(len(support)):
            scores = self._logit_scores(certainty, groups, pseudo_counts)
            self.blocks[0][mixing] += scores.T @ scores
        for k in self.estimated:
            block, at = self.place_of(k)
            scores = np.eye(support.shape[1]) - support[k]
            self.blocks[block][at, at] += prior * scores.T @ scores

    def place_of(self, k: int) -> tuple[int, slice]:
        """The block that holds a bloc's log supports, and where in it."""
        number, size = self.estimated.index(k), self._log_support.shape[1]
        if len(self.blocks) > 1:
            return 1 + number, slice(0, size)
        return 0, slice(self.shared_size + number * size, self.shared_size + (number + 1) * size)


def _damping_coordinates(fit: "MixtureFit", reached: int) -> Array:
    """``(levels, coordinates)``. Levels at 0 or 1 have none; tied monotone levels share one."""
    constraint = constraint_of(fit.model.damping, reached, len(fit.ballots.candidates))
    damping = fit.blocs.damping[:reached]
    inside = constraint.free & (damping > _TIED) & (damping < 1 - _TIED)
    apart = np.abs(np.diff(damping, prepend=2.0)) > _TIED
    pools = np.cumsum(apart) if constraint.monotone else np.arange(reached)
    return np.asarray(inside[:, None] & (pools[:, None] == np.unique(pools[inside])), float)
