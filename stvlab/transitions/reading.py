"""One election's results, from a frame or a file, as units by parties."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stvlab.core.arguments import listed
from stvlab.core.errors import InputError
from stvlab.tables import Source, parse_numbers, read_frame
from stvlab.tables.columns import find, key, require, typed, usual_spellings, with_role, words
from stvlab.tables.results import (
    ELECTORATE,
    absent_cells,
    aggregate_rows,
    derived_columns,
    holds_votes,
    party_columns,
)

NON_VOTERS = "Non-voters"
MAX_PARTIES = 40
MAX_VOTES = 2 * 10**9

_ABSTAINERS = re.compile(r"non ?voters?|nv|no vote|did not vote|abstain(ed|ers)?|abstentions?")
_UNIT = re.compile(
    r"(.* )?(id|code|number)|unit|seat|constituency|ward|precinct|district|(polling )?station"
)


def is_non_voters(party: str) -> bool:
    return bool(_ABSTAINERS.fullmatch(words(party)))


@dataclass(frozen=True)
class Layout:
    """Which columns hold what. Whatever is None is worked out from the table."""

    unit: str | None = None
    parties: Sequence[str] | None = None
    electorate: str | None = None
    covariates: Sequence[str] = ()
    votes: str | None = None  # in a long table, where ``parties`` is the column that names them


@dataclass
class Election:
    name: str
    headings: list[str]
    votes: pd.DataFrame
    covariates: pd.DataFrame
    notes: list[str]
    unit: str | None  # the column that named the units
    parties: list[str]  # the columns that held votes
    roles: dict[str, str]  # by the file's own headings


def read_election(
    source: pd.DataFrame | Source,
    role: str,
    layout: Layout,
    *,
    label: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Election:
    """``role`` is "first" or "second", and names a frame in messages."""
    if isinstance(source, pd.DataFrame):
        return _Table(source, f"The {role} election", layout, label, from_file=False).election()
    if not isinstance(source, str) and not any(hasattr(source, a) for a in ("read", "__fspath__")):
        raise InputError(
            f"The {role} election must be a DataFrame of units by parties, or a "
            f"file, not {type(source).__name__}."
        )
    return election_in(read_frame(source, sheet=sheet, encoding=encoding), layout, label)


def election_in(cells: pd.DataFrame, layout: Layout, label: str | None) -> Election:
    """The election in a file's table; or, of several there, the one with this label."""
    name = cells.attrs["source"]
    election = _Table(cells, name, layout, label, from_file=True).election()
    election.notes[:0] = [f"{name}: {note}" for note in cells.attrs["notes"]]
    return election


def without_label(heading: str, label: str) -> str:
    """``Lab`` from ``Lab 2017``, ``2017_Lab`` or ``Lab (2017)``; otherwise the heading itself."""
    kind = r"\d" if label[:1].isdigit() else r"[^\W\d_]"
    found = re.search(rf"(?<!{kind}){re.escape(label)}(?!{kind})", heading, re.IGNORECASE)
    rest = heading if found is None else heading[: found.start()] + heading[found.end() :]
    return re.sub(r"\(\)|\[\]", "", rest).strip(" _.:,-") if found else heading


class _Table:
    def __init__(
        self, frame: pd.DataFrame, name: str, layout: Layout, label: str | None, *, from_file: bool
    ) -> None:
        self.name, self.layout, self.from_file = name, layout, from_file
        self.notes: list[str] = []
        self.roles: dict[str, str] = {}
        if frame.empty:
            raise InputError(f"{name} has no results. It needs a row for each unit.")
        self.frame = frame.set_axis([str(label).strip() for label in frame.columns], axis=1)
        if len(repeated := self.frame.columns[self.frame.columns.duplicated()]):
            raise InputError(f"{name} has two columns named {repeated[0]!r}. Rename or merge them.")
        self.original = {column: column for column in self.frame.columns}
        if label is not None:
            self._keep_election(label)
        self.headings = list(self.frame.columns)
        self.units = self._unit_names()
        if not from_file:
            self.frame = self.frame.set_axis(pd.RangeIndex(1, len(self.frame) + 1))

    def election(self) -> Election:
        electorate = self._electorate_column()
        named = [find(name, self.frame.columns) for name in self.layout.covariates]
        others = [column for column in self.frame.columns if column not in (electorate, *named)]
        votes = self._wide_votes(others) if self.layout.votes is None else self._long_votes()
        parties = list(votes.columns)
        votes = self._without_stray_rows(self._one_column_each(votes))
        self._check_units()
        self._check_votes(votes := votes.fillna(0.0))
        if electorate is not None:
            votes = self._with_non_voters(votes, electorate)
        kept = [column for column in self.frame.columns if column not in (electorate, *parties)]
        covariates = pd.DataFrame({c: self._covariate(c) for c in kept}, index=self.frame.index)
        if unasked := [column for column in kept if column not in named]:
            self._note(f"kept as covariates, not parties: {listed(unasked)}")
        found = self.roles | dict.fromkeys(kept, "covariate") | {electorate: "electorate"}
        roles = {heading: found[c] for c, heading in self.original.items() if c in found}
        index, unit = pd.Index(self.units, name="unit"), self.unit
        tables = votes.set_axis(index), covariates.set_axis(index)
        return Election(self.name, self.headings, *tables, self.notes, unit, parties, roles)

    def _note(self, text: str) -> None:
        self.notes.append(f"{self.name}: {text}.")

    def _keep_election(self, label: str) -> None:
        """Of several elections, the rows that a column gives this label, or the columns with it."""
        frame, name = self.frame, self.name
        self.name = f"{name} ({label})"
        shortened = {column: without_label(column, label) for column in frame.columns}
        own = {column: short for column, short in shortened.items() if short not in ("", column)}
        if len(own) > 1 or (own and self.layout.votes):
            # Figures without the label are another election's, unless they are asked for by name.
            asked = [self.layout.unit, self.layout.electorate, *self.layout.covariates]
            asked += [*with_role(ELECTORATE, frame.columns), *with_role(_UNIT, frame.columns)]
            shared = [c for c in frame if find(c, asked) or not holds_votes(frame[c])]
            kept = {c: c for c in shared if c not in own.values()} | own
            self.original = {short: column for column, short in kept.items()}
            self.frame = frame[[c for c in frame if c in kept]].rename(columns=kept)
            return
        for column in sorted(frame.columns, key=lambda column: frame[column].nunique()):
            values = frame[column].dropna().unique()
            if len(values) > 1 and (same := find(label, values)) is not None:
                self.frame = frame[frame[column] == same].drop(columns=column)
                self.roles[column] = "election"
                return
        raise InputError(
            f"{name} has no election {label!r}, in a column or in its headings: "
            f"{listed(frame.columns)}. Give elections= the labels as the table has them."
        )

    def _unit_names(self) -> list[str]:
        frame, column = self.frame, self.layout.unit
        if column is not None:
            column = None if column == frame.index.name else self._column(column)
        elif self.from_file:
            column = self._likeliest_unit_column()
        elif frame.index.name is None and pd.api.types.is_integer_dtype(frame.index):
            column = next((name for name in frame.columns if not holds_votes(frame[name])), None)
        self.unit = column
        self.roles |= {} if column is None else {column: "unit"}
        labels = frame.index if column is None else frame[column]
        self.frame = frame if column is None else frame.drop(columns=column)
        parts = [label if isinstance(label, tuple) else (label,) for label in labels]
        return [", ".join(str(p).strip() for p in part if not pd.isna(p)) for part in parts]

    def _likeliest_unit_column(self) -> str:
        """The first that names units, or failing that holds words, or failing that anything."""
        frame, long = self.frame, [*(self.layout.parties or ()), self.layout.votes]
        columns = [name for name, values in frame.items() if values.notna().any()]
        naming = [c for c in columns if _UNIT.fullmatch(words(c)) or not holds_votes(frame[c])]
        if self.layout.votes is None:
            varied = [name for name in naming if frame[name].nunique() > 0.9 * frame[name].count()]
        else:
            naming = [name for name in naming if find(name, long) is None]
            varied = [name for name in naming if 1 < frame[name].nunique() <= 0.6 * len(frame)]
            varied.sort(key=lambda name: -frame[name].nunique())
        if not naming and columns:
            self._note(f"the column {columns[0]!r} is taken to name the units")
        return str((varied or naming or columns or self.headings)[0])

    def _column(self, wanted: str) -> str:
        return str(require(wanted, self.frame.columns, f"column of {self.name}"))

    def _electorate_column(self) -> str | None:
        if self.layout.electorate is not None:
            return self._column(self.layout.electorate)
        return next(iter(with_role(ELECTORATE, self.frame.columns)), None)

    def _wide_votes(self, columns: list[str]) -> pd.DataFrame:
        if self.layout.parties is None:
            parties = party_columns(self.frame[columns])
        else:
            found = [find(party, columns) for party in self.layout.parties]
            parties = list(dict.fromkeys(party for party in found if party is not None))
        votes = pd.DataFrame({party: self._counts(party) for party in parties})
        if self.layout.parties is None:
            votes = votes.drop(columns=derived_columns(votes))
        if not 1 <= votes.shape[1] <= MAX_PARTIES:
            raise InputError(
                f"{self.name} has {votes.shape[1]:,} columns of votes, and needs from 1 to "
                f"{MAX_PARTIES}. Give it a row for each unit and a column for each party, merge "
                "small parties, or name the columns with parties=[...]. For a row for each unit "
                "and party, name their columns, as in parties='Party', votes='Votes'."
            )
        self.roles |= dict.fromkeys(votes.columns, "votes")
        return votes

    def _long_votes(self) -> pd.DataFrame:
        """Gather each unit's rows into one, and keep the columns that describe whole units."""
        if len(self.layout.parties or ()) != 1:
            raise InputError("With votes=, parties must be the one column that names the parties.")
        party, count = map(self._column, [*(self.layout.parties or ()), str(self.layout.votes)])
        self.roles |= {party: "party", count: "votes"}
        names = self.frame[party].fillna("Other").astype(str)
        units = pd.Series(self.units, self.frame.index)
        units = units.map(usual_spellings(units))
        cells = self._counts(count).groupby([units, names], sort=False, observed=True)
        if (shared := cells.size() > 1).any():
            self._note(f"added up rows with the same unit and party, first {shared.idxmax()}")
        votes = cells.sum(min_count=1).unstack().reindex(units.unique(), columns=names.unique())
        votes = votes.rename_axis(columns=None)
        if totals := [*votes.columns.difference(party_columns(votes)), *derived_columns(votes)]:
            self._note(f"skipped as no party: {listed(totals)}")
            votes = votes.drop(columns=totals)
        if votes.shape[1] > MAX_PARTIES:
            small = (
                votes.sum().drop("Other", errors="ignore").sort_values()[: 2 - MAX_PARTIES].index
            )
            self._note(f"pooled the {len(small):,} smallest parties as 'Other'")
            pooled = votes[[*small, *votes.columns.intersection(["Other"])]].sum(axis=1)
            votes = votes.drop(columns=small).assign(Other=pooled)
        constant = self.frame.groupby(units).nunique().max() <= 1
        kept = [c for c in self.frame if constant[c] and c not in (party, count)]
        self.frame, self.units = self.frame.loc[~units.duplicated(), kept], list(votes.index)
        return votes.set_axis(self.frame.index)

    def _counts(self, column: str) -> pd.Series:
        values = self.frame[column]
        if (absent := absent_cells(values)).any():
            self._note(f"read {listed(values[absent].unique())} as no candidate, in {column!r}")
        try:
            return parse_numbers(values.mask(absent), self.name, whole=True)
        except InputError as error:
            raise InputError(
                f"{error} If the column holds no votes, name those that do with parties=[...]."
            ) from error

    def _one_column_each(self, votes: pd.DataFrame) -> pd.DataFrame:
        """Merge the columns of one party whose name is spelt in two ways."""
        for name, usual in usual_spellings(votes.columns).items():
            both = name != usual and ((votes[name] > 0) & (votes[usual] > 0)).any()
            if both and not {name, usual} <= set(self.layout.parties or ()):
                raise InputError(
                    f"{self.name}: are {usual!r} and {name!r} one party? Some unit has votes for "
                    "both. Add the columns together if so; if not, list both in parties=[...]."
                )
            if name != usual and not both:
                self._note(f"read {name!r} as {usual!r}")
                votes[usual] = votes[usual].add(votes.pop(name), fill_value=0)
        return votes

    def _covariate(self, column: str) -> pd.Series:
        values = self.frame[column]
        if column in self.layout.covariates and values.dtype == object and holds_votes(values):
            return parse_numbers(values, self.name)
        read = typed(values, self.name)
        return read.astype(float) if read.dtype != values.dtype and read.dtype.kind == "i" else read

    def _without_stray_rows(self, votes: pd.DataFrame) -> pd.DataFrame:
        """Drop rows with no figures, such as footnotes, and totals and averages."""
        empty = votes.isna().all(axis=1).to_numpy()
        if empty.any():
            names = listed(unit for unit, blank in zip(self.units, empty, strict=True) if blank)
            self._note(f"skipped rows with no votes given: {names}")
        if (total := aggregate_rows(self.units, votes.to_numpy()) & ~empty).any():
            names = listed(np.array(self.units, object)[total])
            self._note(f"skipped the rows of totals or averages: {names}")
        kept = ~(empty | total)
        self.frame = self.frame[kept]
        self.units = [unit for unit, keep in zip(self.units, kept, strict=True) if keep]
        return votes[kept]

    def _where(self, row: int) -> str:
        line = f"{'line' if self.from_file else 'row'} {self.frame.index[row]}"
        return f"{self.name}, {line}" + (f" ({self.units[row]!r})" if self.units[row] else "")

    def _check_units(self) -> None:
        seen: set[str] = set()
        for row, unit in enumerate(self.units):
            if not unit:
                raise InputError(f"{self._where(row)}: the unit has no name. Give it one.")
            if key(unit) in seen:
                raise InputError(
                    f"{self._where(row)}: this unit appears twice. Give each unit one row, with "
                    "a column for each party, or name the column of units with unit=. For a row "
                    "for each party, give votes=; for two elections in one table, elections=."
                )
            seen.add(key(unit))

    def _check_votes(self, votes: pd.DataFrame) -> None:
        figures = votes.to_numpy()
        for wrong, problem in ((figures < 0, "negative"), (figures > MAX_VOTES, "too large")):
            if wrong.any():
                row, column = np.argwhere(wrong)[0]
                raise InputError(
                    f"{self._where(row)}, column {votes.columns[column]!r}: the count "
                    f"{figures[row, column]:,.10g} is {problem}. Correct it."
                )
        if figures.size and (figures % 1).any() and figures.sum(axis=1).max() < 101.5:
            raise InputError(
                f"{self.name} seems to hold shares or percentages. Give numbers of votes: the "
                "models need to know how large each unit is."
            )

    def _with_non_voters(self, votes: pd.DataFrame, column: str) -> pd.DataFrame:
        electors = parse_numbers(self.frame[column], self.name, whole=True).to_numpy()
        cast = votes.sum(axis=1).to_numpy()
        if (unusable := ~(electors <= MAX_VOTES)).any():
            raise InputError(
                f"{self._where(int(unusable.argmax()))}, column {column!r}: the electorate is "
                "missing or too large. Fill it in, or leave the unit out."
            )
        if len(over := np.flatnonzero(cast > electors + 1e-6)):
            more = f" So do {listed(self.units[row] for row in over[1:])}." if len(over) > 1 else ""
            raise InputError(
                f"{self._where(over[0])} has more votes than electors: {cast[over[0]]:,.0f} "
                f"against {electors[over[0]]:,.0f}.{more} Correct the figures, or, if one of "
                f"{listed(votes.columns)} is no party, name the parties with parties=[...]."
            )
        if any(map(is_non_voters, votes.columns)):
            return votes
        return votes.assign(**{NON_VOTERS: np.maximum(electors - cast, 0)})
