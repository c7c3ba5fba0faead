"""One election's results, from a frame or a file, as units by parties."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stvlab.core.arguments import listed, one_of
from stvlab.core.errors import InputError
from stvlab.tables import Source, parse_numbers, read_frame

NON_VOTERS = "Non-voters"
MAX_PARTIES = 40
MAX_VOTES = 2 * 10**9

_ELECTORATE = re.compile(r"electorate|electors|eligible( voters)?|registered( voters| electors)?")
_ABSTAINERS = re.compile(r"non ?voters?|nv|no vote|did not vote|abstain(ed|ers)?|abstentions?")
_UNIT = re.compile(
    r"(.* )?(id|code|number)|unit|seat|constituency|ward|precinct|district|(polling )?station"
)
_TOTAL = re.compile(r"(grand )?totals?|sum|all")
_NOT_A_PARTY = re.compile(
    r"(grand )?total( valid)?( votes)?|(valid )?votes( cast)?|turnout|majority|swing|year|seats"
    r"|(.* )?(id|code|number)|area|region|county|column \d+|unnamed:.*|.*%.*"
)


def key(name: object) -> str:
    """What two spellings of a name share: capitals, spacing and hyphens do not count."""
    text = unicodedata.normalize("NFKC", str(name)).casefold().replace("’", "'")
    return " ".join(re.sub(r"[-_‐–]", " ", text).split()) or text


def is_non_voters(party: str) -> bool:
    return bool(_ABSTAINERS.fullmatch(key(party)))


@dataclass(frozen=True)
class Layout:
    """Which columns hold what. Whatever is None is worked out from the table."""

    unit: str | None = None
    parties: Sequence[str] | None = None
    electorate: str | None = None
    covariates: Sequence[str] = ()


@dataclass
class Election:
    name: str
    headings: list[str]
    votes: pd.DataFrame
    covariates: pd.DataFrame
    notes: list[str] = field(default_factory=list)


def read_election(
    source: pd.DataFrame | Source,
    role: str,
    layout: Layout,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Election:
    """``role`` is "first" or "second", and names a frame in messages."""
    if isinstance(source, pd.DataFrame):
        return _Table(source, f"The {role} election", layout, from_file=False).election()
    if not isinstance(source, str) and not any(hasattr(source, a) for a in ("read", "__fspath__")):
        raise InputError(
            f"The {role} election must be a DataFrame of units by parties, or a CSV or xlsx "
            f"file, not {type(source).__name__}."
        )
    frame = read_frame(source, sheet=sheet, encoding=encoding)
    name = frame.attrs["source"]
    election = _Table(frame, name, layout, from_file=True).election()
    election.notes[:0] = [f"{name}: {note}" for note in frame.attrs["notes"]]
    return election


def find_column(wanted: object, columns: Iterable[str]) -> str | None:
    matches = [column for column in columns if key(column) == key(wanted)]
    return str(wanted) if wanted in matches else next(iter(matches), None)


class _Table:
    def __init__(self, frame: pd.DataFrame, name: str, layout: Layout, *, from_file: bool) -> None:
        self.name, self.layout, self.from_file = name, layout, from_file
        self.notes: list[str] = []
        if frame.empty:
            raise InputError(f"{name} has no results. It needs a row for each unit.")
        self.frame = frame.set_axis([str(label).strip() for label in frame.columns], axis=1)
        self.headings = list(self.frame.columns)
        if len(repeated := self.frame.columns[self.frame.columns.duplicated()]):
            raise InputError(f"{name} has two columns named {repeated[0]!r}. Rename or merge them.")
        self.units = self._unit_names()
        if not from_file:
            self.frame = self.frame.set_axis(pd.RangeIndex(1, len(frame) + 1))

    def election(self) -> Election:
        electorate = self._electorate_column()
        named = [find_column(name, self.frame.columns) for name in self.layout.covariates]
        others = [column for column in self.frame.columns if column not in (electorate, *named)]
        parties = self._party_columns(others)
        votes = pd.DataFrame({party: self._numbers(party, whole=True) for party in parties})
        votes = self._without_stray_rows(votes)
        self._check_units()
        self._check_votes(votes := votes.fillna(0.0))
        if electorate is not None:
            votes = self._with_non_voters(votes, electorate)
        kept = [column for column in self.frame.columns if column not in (electorate, *parties)]
        covariates = pd.DataFrame({c: self._covariate(c) for c in kept}, index=self.frame.index)
        if unasked := [column for column in kept if column not in named]:
            self.notes.append(f"{self.name}: kept as covariates, not parties: {listed(unasked)}.")
        index = pd.Index(self.units, name="unit")
        return Election(
            self.name, self.headings, votes.set_axis(index), covariates.set_axis(index), self.notes
        )

    def _unit_names(self) -> list[str]:
        frame, column = self.frame, self.layout.unit
        if column is not None:
            column = None if column == frame.index.name else self._column(column)
        elif self.from_file:
            column = self._likeliest_unit_column()
        elif frame.index.name is None and pd.api.types.is_integer_dtype(frame.index):
            column = next((name for name in frame.columns if self._is_text(name)), None)
        labels = frame.index if column is None else frame[column]
        self.frame = frame if column is None else frame.drop(columns=column)
        parts = [label if isinstance(label, tuple) else (label,) for label in labels]
        return [", ".join(str(p).strip() for p in part if not pd.isna(p)) for part in parts]

    def _likeliest_unit_column(self) -> str:
        """The first that names units, or failing that holds words, or failing that anything."""
        columns = [name for name, values in self.frame.items() if values.notna().any()]
        naming = [name for name in columns if self._is_text(name) or _UNIT.fullmatch(key(name))]
        varied = [
            name for name in naming if self.frame[name].nunique() > 0.9 * self.frame[name].count()
        ]
        if not naming and columns:
            self.notes.append(f"{self.name}: the column {columns[0]!r} is taken to name the units.")
        return str((varied or naming or columns or self.headings)[0])

    def _column(self, wanted: str) -> str:
        columns = self.frame.columns
        return find_column(wanted, columns) or one_of(f"column of {self.name}", wanted, columns)

    def _electorate_column(self) -> str | None:
        if self.layout.electorate is not None:
            return self._column(self.layout.electorate)
        return next((c for c in self.frame.columns if _ELECTORATE.fullmatch(key(c))), None)

    def _party_columns(self, columns: list[str]) -> list[str]:
        if self.layout.parties is not None:
            found = [find_column(party, columns) for party in self.layout.parties]
            parties = list(dict.fromkeys(party for party in found if party is not None))
        else:
            parties = [
                column
                for column in columns
                if not _NOT_A_PARTY.fullmatch(key(column)) and not self._is_text(column)
            ]
        if not 1 <= len(parties) <= MAX_PARTIES:
            raise InputError(
                f"{self.name} has {len(parties):,} columns of votes, and needs from 1 to "
                f"{MAX_PARTIES}. Give it a row for each unit and a column for each party, merge "
                "small parties, or name the columns with parties=[...]."
            )
        return parties

    def _is_text(self, column: str) -> bool:
        """Mostly words. One slip among numbers is an error to report, not a column of text."""
        values = self.frame[column].dropna()
        if pd.api.types.is_numeric_dtype(values) or values.empty:
            return pd.api.types.is_bool_dtype(values)
        with suppress(InputError):
            parse_numbers(values, self.name)
            return False
        numeric = values.astype(str).str.fullmatch(r"[-+−]?[\d\s.,'’]+")
        return bool(numeric.mean() < 0.5)

    def _numbers(self, column: str, *, whole: bool) -> pd.Series:
        values = self.frame[column]
        return parse_numbers(values, self.name, whole=whole)

    def _covariate(self, column: str) -> pd.Series:
        if not pd.api.types.is_string_dtype(self.frame[column].dtype):
            return self.frame[column]
        try:
            return self._numbers(column, whole=False)
        except InputError:
            if column in self.layout.covariates and not self._is_text(column):
                raise
            return self.frame[column]

    def _without_stray_rows(self, votes: pd.DataFrame) -> pd.DataFrame:
        """Drop rows with no figures, such as footnotes, and a row of totals."""
        empty = votes.isna().all(axis=1).to_numpy()
        if empty.any():
            names = listed(unit for unit, blank in zip(self.units, empty, strict=True) if blank)
            self.notes.append(f"{self.name}: skipped rows with no votes given: {names}.")
        figures = votes.fillna(0.0).to_numpy()
        sums_the_rest = (2 * figures == figures.sum(axis=0)).all(axis=1) & (len(votes) > 3)
        total = (sums_the_rest | [bool(_TOTAL.fullmatch(key(u))) for u in self.units]) & ~empty
        for row in np.flatnonzero(total):
            self.notes.append(f"{self.name}: skipped the row of totals, {self.units[row]!r}.")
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
                    "a column for each party, or name the column of units with unit=."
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
        electors, cast = self._numbers(column, whole=True).to_numpy(), votes.sum(axis=1).to_numpy()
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
