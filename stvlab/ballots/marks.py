"""Ballots as they were marked: what every format and layout gives, before any rule is applied."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from stvlab.ballots.checks import MAX_BALLOTS, check_total
from stvlab.core.arrays import Array

OVERVOTE, SKIPPED = -1, -2  # an overvote whose candidates are not given, and an empty rank

Mark = int | tuple[int, ...]

_BLOCK_MARKS = 2**17
_CANDIDATE_BITS, _RANK_BITS = 14, 28


class Block(NamedTuple):
    """Some ballots' marks, sorted by ballot and then by rank. ``rows`` counts from ``start``."""

    start: int
    height: int
    rows: Array
    ranks: Array
    candidates: Array

    def any(self, marks: Array) -> Array:
        """For each ballot, whether any of these marks is on it."""
        return np.bincount(self.rows[marks], minlength=self.height) > 0

    def only(self, marks: Array) -> "Block":
        return Block(self.start, self.height, *(part[marks] for part in self[2:]))

    @property
    def opens_ballot(self) -> Array:
        return np.diff(self.rows, prepend=-1) != 0

    @property
    def skipped(self) -> Array:
        """How many empty ranks lie just before each mark; -1 if the last mark has its rank too."""
        return np.where(self.opens_ballot, self.ranks, np.diff(self.ranks, prepend=0) - 1)

    @property
    def shared(self) -> Array:
        again = self.skipped < 0
        return again | np.roll(again, -1) | (self.candidates == OVERVOTE)

    @property
    def repeated(self) -> Array:
        """Whether each mark's candidate is also higher on the ballot."""
        keys = self.rows << _CANDIDATE_BITS | (self.candidates + 1)
        repeated = np.zeros(len(keys), bool)
        if not np.diff(np.sort(keys)).all():
            order = np.argsort(keys, kind="stable")
            repeated[order[1:]] = np.diff(keys[order]) == 0
        return repeated

    def last_of_all(self, needed: Array) -> Array:
        """The marks at the last of several ranks, on ballots that mark each ``needed`` one once."""
        opens = self.opens_ballot
        first, last = np.zeros((2, self.height), np.int64)
        closes = np.roll(opens, -1)
        first[self.rows[opens]], last[self.rows[closes]] = self.ranks[opens], self.ranks[closes]
        counted = np.append(needed, False)[self.candidates] & ~self.repeated
        whole = np.bincount(self.rows[counted], minlength=self.height) == needed.sum()
        is_last = (self.ranks == last[self.rows]) & (self.candidates != OVERVOTE)
        return np.asarray(is_last & (whole & (last > first))[self.rows])


class Entries(NamedTuple):
    """Every mark's rank (from 0) and candidate, a ballot at a time, as in a sparse matrix."""

    lengths: Array
    ranks: Array
    candidates: Array

    @classmethod
    def gather(
        cls, height: int, parts: Iterable[tuple[Array, Array | int, Array | int]]
    ) -> "Entries":
        """From (ballots, ranks, candidates) in any order."""
        types = (np.int32, np.int32, np.int16)
        pieces: list[list[Array]] = [[np.zeros(0, kind)] for kind in types]
        for part in parts:
            for piece, values, kind in zip(pieces, part, types, strict=True):
                piece.append(np.broadcast_to(np.asarray(values, kind), len(part[0])))
        rows, ranks, candidates = (np.concatenate(pieces.pop(0)) for _ in types)
        order = np.argsort(rows, kind="stable")
        return cls(np.bincount(rows, minlength=height), ranks[order], candidates[order])

    @property
    def rows(self) -> Array:
        return np.repeat(np.arange(len(self.lengths), dtype=np.int32), self.lengths)

    def take(self, rows: Array) -> "Entries":
        lengths = self.lengths[rows]
        shifts = np.cumsum(self.lengths)[rows] - np.cumsum(lengths)
        marks = np.arange(lengths.sum()) + np.repeat(shifts, lengths)
        return Entries(lengths, self.ranks[marks], self.candidates[marks])

    def blocks(self) -> Iterator[Block]:
        """The marks in order, a block at a time. A mark that was made twice comes once."""
        ends = np.concatenate([[0], np.cumsum(self.lengths)])
        start = 0
        while start < len(self.lengths):
            stop = int(np.searchsorted(ends, ends[start] + _BLOCK_MARKS, "right")) - 1
            stop = min(max(stop, start + 1), start + _BLOCK_MARKS)
            marks = slice(ends[start], ends[stop])
            keys = np.repeat(np.arange(stop - start) << _RANK_BITS, self.lengths[start:stop])
            keys = (keys | self.ranks[marks]) << _CANDIDATE_BITS | (self.candidates[marks] + 1)
            keys.sort()
            keys = keys[np.diff(keys, prepend=-1) != 0]
            places, candidates = keys >> _CANDIDATE_BITS, (keys & 2**_CANDIDATE_BITS - 1) - 1
            rows, ranks = places >> _RANK_BITS, places & 2**_RANK_BITS - 1
            yield Block(start, stop - start, rows, ranks, candidates)
            start = stop

    def sample(self, size: int = 4000) -> Block:
        """Ballots from all through the file, as one block."""
        height = len(self.lengths)
        size = min(size, height, _BLOCK_MARKS * height // (2 * len(self.ranks) + 1) + 1)
        return next(self.take(np.linspace(0, height - 1, size).astype(np.intp)).blocks())


@dataclass(frozen=True)
class Marks:
    """An election as a reader found it.

    ``typed`` says that names were written ballot by ballot, so that their spelling may vary.
    ``ties_last`` says that a last rank shared by all who remain means "unranked". Where a paper has
    a box for each rank, it is an overvote like any other.
    """

    source: str
    format: str
    candidates: Sequence[str]
    entries: Entries
    counts: Array
    parties: Sequence[str] | None = None
    seats: int | None = None
    covariates: pd.DataFrame | None = None
    withdrawn: Sequence[int] = ()
    grouped: bool = False
    title: str = ""
    notes: Sequence[str] = ()
    rules: str | None = None
    weights: str | None = None
    typed: bool = False
    ties_last: bool = True


class Rows:
    """Collects ballots of uneven length, and stops as soon as they pass a limit."""

    def __init__(self, source: str) -> None:
        self._source, self._total = source, 0
        self._marks, self._lengths, self._counts = array("h"), array("i"), array("i")
        self._shared = array("i")  # a ballot, a rank and a candidate for each mark in a tie

    def add(self, marks: Sequence[Mark], count: int, line: int) -> None:
        self._total += count
        if self._total > MAX_BALLOTS:
            check_total(self._total, f"{self._source}, line {line}")
        try:
            self._marks.fromlist(marks)  # type: ignore[arg-type]
        except TypeError:
            for rank, mark in enumerate(marks):
                self._marks.append(SKIPPED if isinstance(mark, tuple) else mark)
                for candidate in mark if isinstance(mark, tuple) else ():
                    self._shared.extend((len(self._counts), rank, candidate))
        self._lengths.append(len(marks))
        self._counts.append(count)

    def arrays(self) -> tuple[Entries, Array]:
        lengths, marks = np.asarray(self._lengths), np.asarray(self._marks)
        rows = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
        made = marks != SKIPPED
        single = rows[made], places_within(lengths)[made], marks[made]
        shared = np.asarray(self._shared).reshape(-1, 3).T
        entries = Entries.gather(len(lengths), [single, (shared[0], shared[1], shared[2])])
        return entries, np.asarray(self._counts, np.int64)


def places_within(lengths: Array) -> Array:
    """0, 1, 2 and so on, starting again for each of these lengths."""
    starts = (np.cumsum(lengths) - lengths).astype(np.int32)
    return np.arange(lengths.sum(), dtype=np.int32) - np.repeat(starts, lengths)


def one_mark(candidates: Sequence[int]) -> Mark:
    """The mark for a rank that was given to these candidates."""
    return tuple(candidates) if len(candidates) > 1 else candidates[0] if candidates else SKIPPED
