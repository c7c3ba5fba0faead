"""The Ballots type."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from stvlab.ballots.checks import (
    checked_counts,
    checked_lineup,
    checked_names,
    checked_rankings,
    no_parties_error,
)
from stvlab.ballots.lists import list_marks, name_list
from stvlab.ballots.names import is_write_in
from stvlab.ballots.report import Report
from stvlab.ballots.summaries import pairwise_counts, transfer_counts
from stvlab.ballots.validation import padded, validated
from stvlab.core.arguments import checked_seed, listed, one_of, whole_number
from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError
from stvlab.core.files import PathLike
from stvlab.core.markup import plural
from stvlab.core.recipes import Recorded
from stvlab.core.results import Result, Summary
from stvlab.plots.colours import Lineup, lineup_of
from stvlab.tables.frames import distinct_names

if TYPE_CHECKING:
    from stvlab.plots.canvas import Plot

_NO_SECOND, _NO_PARTY = "No second choice", "No party"


class Distinct(NamedTuple):
    """Ballots with equal rankings merged, in lexicographic order (a prefix sorts first)."""

    rankings: Array
    counts: Array
    inverse: Array  # for each original row, its row here


@dataclass(frozen=True, eq=False, repr=False)
class Ballots(Result, Recorded):
    """The valid ballots of one election or poll.

    Get them from `read_ballots`, `Ballots.from_rankings` or ``sl.datasets.load``. Each argument is
    also an attribute.

    Parameters
    ----------
    candidates : tuple of str
        Names, in the file's order.
    rankings : numpy.ndarray
        ``(rows, longest ballot)`` int16 candidate numbers from 0, best first, padded with -1.
        Every row ranks somebody, and nobody twice.
    counts : numpy.ndarray
        ``(rows,)`` how many papers each row stands for.
    parties : tuple of str, optional
        One for each candidate (``""`` for none), or None when the source names no parties.
    seats : int, optional
        How many are to be elected, if the source says.
    covariates : pandas.DataFrame, optional
        What is known of the voters, with a row for each row of ``rankings``.
    ordered : bool, default False
        Whether the rows are single papers, in the order of the file.
    title : str, optional
        The election's name.
    credit : str, optional
        Where the data come from.
    report : Report, optional
        What reading dropped or cut short, and why.
    rules : str, optional
        The rules that this election was really counted by. ``sl.count`` uses them by default.
    lineup : tuple of (str, str), optional
        Candidates and their parties, in the order in which they take their colours. A sample, a
        withdrawal or a simulation inherits it, so that nobody changes colour. It is ignored
        unless it has everyone here.

    Raises
    ------
    InputError
        If the parts do not agree, or there is no valid ballot.

    References
    ----------
    Marden, J. I. (1995). Analyzing and Modeling Rank Data. Chapman and Hall.

    Examples
    --------
    >>> ballots = sl.Ballots.from_rankings([["Soup", "Pie"], ["Pie"]], counts=[3, 2])
    >>> ballots.total, ballots.first_preferences.to_dict()
    (5, {'Soup': 3, 'Pie': 2})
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
    rules: str | None = None
    lineup: Lineup | None = None

    def __post_init__(self) -> None:
        candidates = checked_names(self.candidates)
        rankings = checked_rankings(self.rankings, len(candidates))
        object.__setattr__(self, "candidates", candidates)
        object.__setattr__(self, "rankings", rankings)
        object.__setattr__(self, "counts", checked_counts(self.counts, len(rankings)))
        if self.total == 0:
            raise InputError("There are no valid ballots: every count is 0.")
        if self.ordered and self.counts.max() > 1:
            object.__setattr__(self, "ordered", False)
        if self.seats is not None:
            object.__setattr__(self, "seats", whole_number("seats", self.seats))
        if self.rules is not None and not isinstance(self.rules, str):
            raise InputError(f"rules must be a name, such as 'irish', or None, not {self.rules!r}.")
        if self.parties is not None:
            object.__setattr__(self, "parties", tuple(name_list("parties", self.parties)))
            if len(self.parties) != len(candidates):
                raise InputError(
                    f"parties has {len(self.parties)} entries for {len(candidates)} candidates. "
                    "Give one each, with '' for no party."
                )
        if self.lineup is not None:
            object.__setattr__(self, "lineup", checked_lineup(self.lineup))
        if self.covariates is not None and (
            not isinstance(self.covariates, pd.DataFrame) or len(self.covariates) != len(rankings)
        ):
            raise InputError("covariates must be a DataFrame with a row for each ranking.")
        weights = self.report.weights
        if weights is not None and (self.covariates is None or weights not in self.covariates):
            object.__setattr__(self, "report", replace(self.report, weights=None))

    @classmethod
    def from_rankings(
        cls,
        rankings: Iterable[Sequence[Any]],
        counts: Sequence[int] | None = None,
        candidates: Sequence[str] | None = None,
        *,
        parties: Sequence[str] | None = None,
        seats: int | None = None,
        covariates: pd.DataFrame | None = None,
        gaps: str = "close",
        title: str = "",
        overvotes: str = "stop",
    ) -> "Ballots":
        """Build ballots from lists of names, best first.

        Parameters
        ----------
        rankings : list of list
            A list of names for each ballot. None is a skipped rank, and a set or tuple of names is
            a shared one.
        counts : list of int, optional
            How many papers each ranking stands for. By default, one.
        candidates : list of str, optional
            Every candidate, in order. By default, the names in order of appearance.
        parties : list of str, optional
            One for each candidate, with ``""`` for none.
        seats : int, optional
            How many are to be elected.
        covariates : pandas.DataFrame, optional
            What is known of the voters, with a row for each ranking.
        gaps : {"close", "stop", "two"}, default "close"
            What a skipped rank does, as in `read_ballots`.
        title : str, optional
            The election's name.
        overvotes : {"stop", "skip"}, default "stop"
            Whether a shared rank ends the ballot, or is passed over.

        Returns
        -------
        Ballots
            The valid ballots, with a ``report`` on the rest.

        Raises
        ------
        InputError
            If a name is unknown, the lengths disagree, or no ballot is valid.
        """
        marks = list_marks(rankings, counts, candidates)
        if covariates is not None:
            try:
                frame = pd.DataFrame(covariates).set_axis(range(len(marks.counts)))
            except (TypeError, ValueError) as error:
                raise InputError(
                    f"covariates must be a table of {len(marks.counts):,} rows, one a ranking."
                ) from error
            marks = replace(marks, covariates=frame)
        given: dict[str, Any] = {"parties": parties, "seats": seats, "title": title}
        return cls(**validated(marks, gaps, overvotes) | given)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, **options: Any) -> "Ballots":
        """Read a DataFrame in any layout that a CSV file may have.

        Parameters
        ----------
        frame : pandas.DataFrame
            The table. Its covariates keep their types.
        **options
            The options of `read_ballots`.

        Returns
        -------
        Ballots
            The valid ballots, with a ``report`` on the rest.

        Raises
        ------
        InputError
            If it is no DataFrame, or has no single reading as ballots.
        """
        from stvlab.ballots.reading import read_ballots

        if not isinstance(frame, pd.DataFrame):
            raise InputError(
                f"from_frame takes a DataFrame, not a {type(frame).__name__}. "
                "Use read_ballots for a file, and from_rankings for lists."
            )
        return read_ballots(frame, **options)

    @cached_property
    def total(self) -> int:
        """The number of valid ballots."""
        return int(self.counts.sum())

    @cached_property
    def lengths(self) -> Array:
        """How many candidates each row ranks."""
        return frozen((self.rankings >= 0).sum(axis=1), np.int64)

    @property
    def write_ins(self) -> tuple[str, ...]:
        """The candidates that stand for pooled write-in votes, and so cannot win."""
        return tuple(filter(is_write_in, self.candidates))

    @property
    def first_preferences(self) -> pd.Series:
        """How many ballots rank each candidate first."""
        votes = np.bincount(self.rankings[:, 0], self.counts, len(self.candidates))
        index = pd.Index(self.candidates, name="candidate")
        return pd.Series(votes.astype(np.int64), index=index, name="first preferences")

    @property
    def length_counts(self) -> pd.Series:
        """How many ballots rank 1, 2, ... and all of the candidates."""
        size = len(self.candidates)
        ballots = np.bincount(self.lengths, self.counts, size + 1)[1:].astype(np.int64)
        return pd.Series(ballots, pd.RangeIndex(1, size + 1, name="length"), name="ballots")

    @property
    def transfers(self) -> pd.DataFrame:
        """Ballots by first (row) and second preference; the last column has those with none."""
        table = transfer_counts(self.rankings, self.counts, len(self.candidates))
        return _transfer_frame(table, self.candidates)

    @property
    def party_transfers(self) -> pd.DataFrame:
        """`transfers`, added up by party."""
        if not self.parties or not any(self.parties):
            raise no_parties_error()
        codes, names = pd.factorize(np.array([p or _NO_PARTY for p in self.parties], dtype=object))
        by_party = np.append(codes, -1)[self.rankings[:, :2]]
        return _transfer_frame(transfer_counts(by_party, self.counts, len(names)), list(names))

    @property
    def pairwise(self) -> pd.DataFrame:
        """Ballots that put the row above the column. The unranked are below all the ranked."""
        table = pairwise_counts(self.rankings, self.counts, len(self.candidates))
        above, below = (pd.Index(self.candidates, name=name) for name in ("above", "below"))
        return pd.DataFrame(table, above, below)

    @cached_property
    def distinct(self) -> Distinct:
        """Each different ranking once, with its number of papers."""
        order = np.lexsort(self.rankings.T[::-1])
        rows = self.rankings[order]
        is_new = np.concatenate([[True], (rows[1:] != rows[:-1]).any(axis=1)])
        inverse = np.empty(len(order), np.int64)
        inverse[order] = np.cumsum(is_new) - 1
        counts = np.add.reduceat(self.counts[order], np.flatnonzero(is_new))
        return Distinct(frozen(rows[is_new]), frozen(counts), frozen(inverse))

    def numbers(self, names: Iterable[str]) -> list[int]:
        """Find candidates by name.

        Parameters
        ----------
        names : list of str
            The names to look up.

        Returns
        -------
        list of int
            Each name's place in `candidates`.

        Raises
        ------
        InputError
            If a name is unknown.
        """
        return [self.candidates.index(one_of("candidate", n, self.candidates)) for n in names]

    def with_counts(self, counts: Array) -> "Ballots":
        """Give the same rows other counts, as for a resample.

        Parameters
        ----------
        counts : numpy.ndarray
            A whole number for each row.

        Returns
        -------
        Ballots
            The rows that are counted at least once.

        Raises
        ------
        InputError
            If the counts are not whole numbers, one for each row.
        """
        counts = checked_counts(counts, len(self.counts))
        kept = np.flatnonzero(counts)
        covariates = self.covariates
        return replace(
            self,
            lineup=lineup_of(self),
            rankings=self.rankings[kept],
            counts=counts[kept],
            covariates=None if covariates is None else covariates.iloc[kept].reset_index(drop=True),
        )

    def sample(self, size: int, *, seed: int = 0) -> "Ballots":
        """Draw papers at random, without replacement.

        Parameters
        ----------
        size : int
            How many papers to draw.
        seed : int, default 0
            The same seed draws the same papers.

        Returns
        -------
        Ballots
            The papers drawn, in their order here.

        Raises
        ------
        InputError
            If there are fewer papers than ``size``.
        """
        size = whole_number("size", size, most=self.total)
        rng = np.random.default_rng(checked_seed(seed))
        return self.with_counts(rng.multivariate_hypergeometric(self.counts, size))

    def without(self, names: str | Iterable[str]) -> "Ballots":
        """Withdraw candidates, so that later preferences move up.

        Parameters
        ----------
        names : str or list of str
            Who is withdrawn.

        Returns
        -------
        Ballots
            The rest of the election. Ballots left empty are counted in its ``report``.

        Raises
        ------
        InputError
            If a name is unknown, or no ballot ranks anyone who is left.
        """
        gone = sorted(set(self.numbers(name_list("names", names))))
        standing = np.append(np.ones(len(self.candidates), bool), False)
        standing[gone] = False
        kept = standing[self.rankings]
        valid = kept.any(axis=1)
        if not self.counts[valid].any():
            raise InputError("No ballot ranks anyone who is left. Withdraw fewer candidates.")
        renumbered = (np.cumsum(standing) - 1).astype(np.int16)[self.rankings[kept]]
        remaining, covariates = np.flatnonzero(standing), self.covariates
        return replace(
            self,
            lineup=lineup_of(self),
            candidates=tuple(self.candidates[number] for number in remaining),
            parties=self.parties and tuple(self.parties[number] for number in remaining),
            rankings=padded(renumbered, kept.sum(axis=1)[valid]),
            counts=self.counts[valid],
            covariates=None if covariates is None else covariates[valid].reset_index(drop=True),
            report=replace(
                self.report,
                withdrawn=(*self.report.withdrawn, *(self.candidates[number] for number in gone)),
                only_withdrawn=self.report.only_withdrawn + int(self.counts[~valid].sum()),
            ),
        )

    def with_ballots(
        self, rankings: Iterable[Sequence[str]], counts: Sequence[int] | None = None
    ) -> "Ballots":
        """Add ballots after the others. Ordered papers stay ordered.

        Parameters
        ----------
        rankings : list of list
            A list of names for each new ballot, best first.
        counts : list of int, optional
            How many papers each stands for. By default, one.

        Returns
        -------
        Ballots
            All the ballots. New ones have the mean sampling weight, and no other covariates.

        Raises
        ------
        InputError
            If a name is unknown.
        """
        added = Ballots.from_rankings(rankings, counts, self.candidates)
        rows, weights = added.rankings, added.counts
        if self.ordered:
            rows, weights = np.repeat(rows, weights, axis=0), np.ones(added.total, np.int64)
        before = len(self.counts)
        width = max(rows.shape[1], self.rankings.shape[1])
        joined = np.full((before + len(rows), width), -1, np.int16)
        joined[:before, : self.rankings.shape[1]] = self.rankings
        joined[before:, : rows.shape[1]] = rows
        covariates = self.covariates
        if covariates is not None:
            covariates = covariates.reset_index(drop=True).reindex(range(len(joined)))
            if (name := self.report.weights) is not None:
                covariates[name] = covariates[name].fillna(covariates[name].mean())
        notes = [f"Ballots added after reading: {added.total:,}."]
        notes += [f"Of those added: {line}" for line in added.report.sentences]
        return replace(
            self,
            lineup=lineup_of(self),
            rankings=joined,
            counts=np.concatenate([self.counts, weights]),
            covariates=covariates,
            report=replace(self.report, notes=(*self.report.notes, *notes)),
        )

    def write(self, path: PathLike, format: str | None = None) -> Path:
        """Write the ballots to a file that other programs read.

        Parameters
        ----------
        path : str or pathlib.Path
            Where to write.
        format : {"blt", "preflib", "csv"}, optional
            By default, as the file's name suggests.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Raises
        ------
        InputError
            If the format is unknown, or the file cannot be written.
        """
        from stvlab.ballots.writing import write_ballots

        return write_ballots(self, path, format)

    def plot(self, kind: str = "first_preferences") -> "Plot":
        """Chart the ballots.

        Parameters
        ----------
        kind : {"first_preferences", "lengths", "transfers", "pairwise", "parties"}
            Which chart to draw.

        Returns
        -------
        Plot
            The chart, which shows itself in a notebook.
        """
        from stvlab.plots.kinds import draw

        return draw(self, kind)

    def _summary(self) -> Summary:
        table = self.first_preferences.to_frame()
        if any(
            f"({p})" not in n for n, p in zip(self.candidates, self.parties or (), strict=False)
        ):
            table.insert(0, "party", self.parties)
        sizes = {"ballot": self.total, "candidate": len(self.candidates), "seat": self.seats}
        lines = [", ".join(plural(n, noun) for noun, n in sizes.items() if n)]
        if self.rules:
            lines.append(f"Counted by the {self.rules!r} rules")
        if self.covariates is not None:
            lines.append(f"Covariates: {listed(self.covariates.columns)}")
        lines += self.report.sentences
        if self.credit:
            lines.append(f"Source: {self.credit}")
        return Summary(self.title or "Ballots", lines, {"Candidates": table})


def _transfer_frame(table: Array, names: Sequence[str]) -> pd.DataFrame:
    seconds = pd.Index(distinct_names([*names, _NO_SECOND]), name="second")
    return pd.DataFrame(table, pd.Index(names, name="first"), seconds)


def checked_ballots(ballots: object, user: str = "This model") -> Ballots:
    if not isinstance(ballots, Ballots):
        raise InputError(
            f"{user} needs Ballots, not {type(ballots).__name__}. Get them from sl.read_ballots, "
            "sl.datasets.load or sl.Ballots.from_rankings."
        )
    return ballots
