"""Ballots laid out for the kernels, one voter to a lane, and the ballots that cannot be mapped."""

from collections.abc import Mapping

import numpy as np

from stvlab.ballots import Ballots
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.latent.kernels import evaluate

MAX_CANDIDATES = 100
MAX_VOTERS = 2_000_000

_MAX_LANES = 128
# Entries in a chain's `Responses`. Each takes two bytes, and four more while the table is made.
_MAX_RESPONSES = 100_000_000


def free_choices(rankings: Array, candidates: int) -> Array:
    """Rankings without the forced last choice, padded with the number of candidates."""
    levels = min(int((rankings >= 0).sum(axis=1).max()), candidates - 1)
    return np.ascontiguousarray(np.where(rankings < 0, candidates, rankings)[:, :levels], np.uint16)


def mentions(ballots: Ballots) -> Array:
    """How many voters rank each candidate."""
    rankings, counts, _ = ballots.distinct
    # The first bin takes the padding, -1.
    bins = len(ballots.candidates) + 1
    return np.bincount(rankings.ravel() + 1, counts.repeat(rankings.shape[1]), bins)[1:]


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
        self.picks = np.ascontiguousarray(picks.reshape(*self._shape, -1).transpose(0, 2, 1))
        self.depths = depths[self.rows].reshape(self._shape).max(axis=1).astype(np.int64)

    def logliks(self, coefficients: Array, voters: Array) -> Array:
        """Each voter's log-likelihood, for ``voters`` of shape ``(D, size)``."""
        return self._evaluate(coefficients, voters, False)[0].ravel()

    def gradients(self, coefficients: Array, voters: Array) -> tuple[Array, Array, Array]:
        """`logliks`, and their total's gradients in ``coefficients`` and in ``voters``."""
        logliks, by_coefficient, by_voter = self._evaluate(coefficients, voters, True)
        return logliks.ravel(), by_coefficient, by_voter.reshape(voters.shape)

    def sum_by_row(self, values: Array) -> Array:
        """``(D, distinct ballots)`` totals of ``(D, size)`` values."""
        rows = self.rows[: self.total]
        return np.array(
            [np.bincount(rows, axis[: self.total], len(self.counts)) for axis in values]
        )

    def _evaluate(
        self, coefficients: Array, voters: Array, gradient: bool
    ) -> tuple[Array, Array, Array]:
        blocked = np.ascontiguousarray(voters).reshape(-1, *self._shape)
        return evaluate(coefficients, blocked, self.picks, self.depths, gradient)


def check_mappable(ballots: Ballots, dimensions: int) -> None:
    if not isinstance(ballots, Ballots):
        remedy = "fit_series" if isinstance(ballots, Mapping) else "sl.read_ballots"
        raise InputError(f"A map needs Ballots, not {type(ballots).__name__}. Use {remedy}.")
    candidates = len(ballots.candidates)
    if candidates < 3:
        raise InputError(
            "A map needs at least three candidates. With two, a ballot says only which one "
            "is preferred, and any distance between them fits as well as any other. "
            "ballots.first_preferences tells all there is to know."
        )
    if candidates > MAX_CANDIDATES:
        raise InputError(
            f"A map takes at most {MAX_CANDIDATES} candidates, not {candidates:,}. "
            "Leave out the least supported ones."
        )
    if dimensions >= candidates:
        raise InputError(
            f"{candidates} candidates span at most {candidates - 1} dimensions. "
            f"Choose {candidates - 1} or fewer, not {dimensions}."
        )
    if ballots.lengths.max() < 2:
        raise InputError(
            "Every ballot ranks just one name, so none says which candidates are alike. A map "
            "needs second preferences; sl.Mixture(1) fits first preferences alone."
        )


def has_room_to_stretch(ballots: Ballots, dimensions: int) -> bool:
    """Whether the table can also hold how each ballot's spread follows the candidates."""
    return _responses(ballots, dimensions) * (dimensions + 3) // 2 <= _MAX_RESPONSES


def _responses(ballots: Ballots, dimensions: int) -> int:
    return len(ballots.distinct.counts) * len(ballots.candidates) * dimensions * (1 + dimensions)


def check_memory(ballots: Ballots, dimensions: int) -> None:
    distinct, responses = len(ballots.distinct.counts), _responses(ballots, dimensions)
    if ballots.total > MAX_VOTERS or responses > _MAX_RESPONSES:
        fits = min(MAX_VOTERS, _MAX_RESPONSES * distinct // responses)
        raise InputError(
            f"Sampling a place for each of {ballots.total:,} voters needs too much memory. "
            f"Fit ballots.sample({fits:_}), or use mode(), which takes any number."
        )
