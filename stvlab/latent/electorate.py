"""Ballots laid out for the kernels, one voter to a lane."""

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.latent.kernels import evaluate

_MAX_LANES = 128


def free_choices(rankings: Array, candidates: int) -> Array:
    """Rankings without the forced last choice, padded with the number of candidates."""
    levels = min(int((rankings >= 0).sum(axis=1).max()), candidates - 1)
    return np.ascontiguousarray(np.where(rankings < 0, candidates, rankings)[:, :levels], np.uint16)


class Electorate:
    """Every voter, in blocks of like ballot length.

    Per-voter arrays have ``size`` entries on their last axis. The first ``total`` are real; the
    rest fill the last block, have blank ballots, and so have no bearing on the candidates.

    Attributes
    ----------
    choices
        `free_choices` of the distinct ballots.
    rows
        Each voter's row of ``choices``. Fillers borrow row 0.
    """

    def __init__(self, ballots: Ballots) -> None:
        rankings, self.counts, _ = ballots.distinct
        self.candidates, self.total = len(ballots.candidates), ballots.total
        self.choices = free_choices(rankings, self.candidates)
        depths = (self.choices < self.candidates).sum(axis=1)
        order = np.argsort(depths, kind="stable")

        blocks = -(-self.total // _MAX_LANES)
        self._shape = (blocks, min(self.total, _MAX_LANES))
        self.size = blocks * self._shape[1]
        self.rows = np.zeros(self.size, np.int64)
        self.rows[: self.total] = np.repeat(order, self.counts[order])
        picks = self.choices[self.rows]
        picks[self.total :] = self.candidates
        self._picks = np.ascontiguousarray(picks.reshape(*self._shape, -1).transpose(0, 2, 1))
        self._depths = depths[self.rows].reshape(self._shape).max(axis=1).astype(np.int64)

    def logliks(self, form: Array, voters: Array) -> Array:
        """Each voter's log-likelihood, for ``voters`` of shape ``(D, size)``."""
        return self._evaluate(form, voters, False)[0].ravel()

    def gradients(self, form: Array, voters: Array) -> tuple[Array, Array, Array]:
        """`logliks`, and their total's gradients in ``form`` and in ``voters``."""
        logliks, by_form, by_voter = self._evaluate(form, voters, True)
        return logliks.ravel(), by_form, by_voter.reshape(voters.shape)

    def sum_by_row(self, values: Array) -> Array:
        """``(D, distinct ballots)`` totals of ``(D, size)`` values."""
        rows = self.rows[: self.total]
        return np.array([np.bincount(rows, axis[: self.total]) for axis in values])

    def _evaluate(self, form: Array, voters: Array, gradient: bool) -> tuple[Array, Array, Array]:
        blocked = np.ascontiguousarray(voters).reshape(-1, *self._shape)
        return evaluate(form, blocked, self._picks, self._depths, gradient)
