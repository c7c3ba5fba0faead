"""The Ballots type."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from stvlab.arguments import checked_seed, one_of, whole_number
from stvlab.arrays import Array, frozen
from stvlab.ballots.report import Report
from stvlab.errors import InputError
from stvlab.results import Result, Summary
from stvlab.saving import savable


class Distinct(NamedTuple):
    """Ballots with equal rankings merged, in lexicographic order (a prefix sorts first)."""

    rankings: Array
    counts: Array
    inverse: Array  # for each original row, its row here


@savable("ballots.ballots")
@dataclass(frozen=True, eq=False, repr=False)
class Ballots(Result):
    """The valid ballots of one election or poll.

    Attributes
    ----------
    candidates
        Names, in the file's order.
    rankings
        ``(rows, longest ballot)`` int16 candidate numbers from 0, best first, padded with -1.
        Every row ranks somebody, and nobody twice.
    counts
        ``(rows,)`` how many papers each row stands for.
    parties
        One for each candidate (``""`` for none), or None when the source names no parties.
    covariates
        What is known of the voters, with a row for each row of ``rankings``, or None.
    ordered
        Whether the rows are single papers, in the order of the file.
    """

    candidates: tuple[str, ...]
    rankings: Array
    counts: Array
    parties: tuple[str, ...] | None = None
    seats: int | None = None
    covariates: pd.DataFrame | None = None
    ordered: bool = False
    title: str = ""
    credit: str = ""
    report: Report = field(default_factory=Report)

    def __post_init__(self) -> None:
        object.__setattr__(self, "candidates", tuple(self.candidates))
        object.__setattr__(self, "rankings", frozen(self.rankings, np.int16))
        object.__setattr__(self, "counts", frozen(self.counts, np.int64))
        if len(self.counts) == 0:
            raise InputError("There are no valid ballots: at least one must rank a candidate.")

    @classmethod
    def from_rankings(
        cls,
        rankings: Iterable[Sequence[str]],
        counts: Sequence[int] | None = None,
        candidates: Sequence[str] | None = None,
        *,
        parties: Sequence[str] | None = None,
        seats: int | None = None,
        title: str = "",
    ) -> "Ballots":
        """Build ballots from lists of names, best first."""
        rows = [list(dict.fromkeys(ranking)) for ranking in rankings]
        if candidates is None:
            candidates = list(dict.fromkeys(name for row in rows for name in row))
        names = tuple(candidates)
        matrix = np.full((len(rows), max(map(len, rows), default=0)), -1)
        for index, row in enumerate(rows):
            matrix[index, : len(row)] = [names.index(one_of("candidate", n, names)) for n in row]
        return cls(
            names,
            matrix,
            np.ones(len(rows), int) if counts is None else np.asarray(counts),
            parties=None if parties is None else tuple(parties),
            seats=seats,
            ordered=counts is None,
            title=title,
        )

    @cached_property
    def total(self) -> int:
        """The number of valid ballots."""
        return int(self.counts.sum())

    @cached_property
    def lengths(self) -> Array:
        """How many candidates each row ranks."""
        return frozen((self.rankings >= 0).sum(axis=1), np.int64)

    @property
    def first_preferences(self) -> pd.Series:
        votes = np.bincount(self.rankings[:, 0], self.counts, len(self.candidates))
        index = pd.Index(self.candidates, name="candidate")
        return pd.Series(votes.astype(np.int64), index=index, name="first preferences")

    @cached_property
    def distinct(self) -> Distinct:
        """The rows merged by ranking."""
        order = np.lexsort(self.rankings.T[::-1])
        rows = self.rankings[order]
        is_new = np.concatenate([[True], (rows[1:] != rows[:-1]).any(axis=1)])
        inverse = np.empty(len(order), np.int64)
        inverse[order] = np.cumsum(is_new) - 1
        counts = np.add.reduceat(self.counts[order], np.flatnonzero(is_new))
        return Distinct(frozen(rows[is_new]), frozen(counts), frozen(inverse))

    def numbers(self, names: Iterable[str]) -> list[int]:
        """Each name's place in `candidates`."""
        return [self.candidates.index(one_of("candidate", n, self.candidates)) for n in names]

    def with_counts(self, counts: Array) -> "Ballots":
        """The same rows with other counts, as for a resample; rows counted 0 times are left out."""
        kept = np.flatnonzero(counts)
        covariates = self.covariates
        return replace(
            self,
            rankings=self.rankings[kept],
            counts=counts[kept],
            covariates=None if covariates is None else covariates.iloc[kept].reset_index(drop=True),
            ordered=self.ordered and bool(counts.max() == 1),
        )

    def sample(self, size: int, *, seed: int = 0) -> "Ballots":
        """Draw ``size`` of the papers at random, without replacement."""
        size = whole_number("size", size, most=self.total)
        rng = np.random.default_rng(checked_seed(seed))
        return self.with_counts(rng.multivariate_hypergeometric(self.counts, size))

    def _summary(self) -> Summary:
        table = self.first_preferences.to_frame()
        if self.parties:
            table.insert(0, "party", self.parties)
        line = f"{self.total:,} ballots, {len(self.candidates)} candidates"
        return Summary(self.title or "Ballots", [line], {"Candidates": table})
