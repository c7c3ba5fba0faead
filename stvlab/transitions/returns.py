"""Two elections' totals in the same units."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from stvlab.core.arguments import listed, one_of
from stvlab.core.arrays import Array, frozen
from stvlab.core.errors import InputError
from stvlab.core.results import Result, Summary
from stvlab.tables import Source
from stvlab.transitions.reading import (
    Election,
    Layout,
    find_column,
    is_non_voters,
    key,
    read_election,
)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Returns(Result):
    """The votes at two elections, with a row for each unit and a column for each party.

    The parties may differ between the elections. A party with no votes in a unit is taken not to
    have stood there.

    Parameters
    ----------
    before, after
        DataFrames, or CSV or xlsx files. Units are matched by name, whatever their order.
    unit
        The column of units' names. By default a frame's index, or a file's first column of names.
    parties
        The columns of votes. By default all that hold numbers, but for totals and the like.
    electorate
        The column from which "Non-voters" is derived. One named "Electorate" is found anyway.
    covariates
        Names of columns that describe the units, or a DataFrame indexed by unit.
    unmatched
        "drop" leaves out units that are at one election only, and says so in ``notes``.
    sheets, encoding
        A workbook's sheet for each election; a text file's encoding, if it is misjudged.
    """

    before: pd.DataFrame
    after: pd.DataFrame
    covariates: pd.DataFrame
    title: str
    credit: str
    notes: tuple[str, ...]

    def __init__(
        self,
        before: pd.DataFrame | Source,
        after: pd.DataFrame | Source,
        *,
        unit: str | None = None,
        parties: Sequence[str] | None = None,
        electorate: str | None = None,
        covariates: pd.DataFrame | Sequence[str] | None = None,
        unmatched: str = "error",
        sheets: tuple[str | None, str | None] = (None, None),
        encoding: str | None = None,
        title: str = "",
        credit: str = "",
        notes: Sequence[str] = (),
    ) -> None:
        one_of("value of unmatched", unmatched, ("error", "drop"))
        if not isinstance(sheets, tuple | list) or len(sheets) != 2:
            raise InputError(f"sheets must name a sheet for each election, not {sheets!r}.")
        given = isinstance(covariates, pd.DataFrame)
        columns = () if given or covariates is None else _names(covariates)
        layout = Layout(unit, None if parties is None else _names(parties), electorate, columns)
        first = read_election(before, "first", layout, sheet=sheets[0], encoding=encoding)
        second = read_election(after, "second", layout, sheet=sheets[1], encoding=encoding)
        headings = list(dict.fromkeys(first.headings + second.headings))
        for name in (*(layout.parties or ()), *columns):
            one_of("column", find_column(name, headings) or name, headings)
        _check_parties(first, second)
        notes = [*notes, *first.notes, *second.notes]
        units, partners = _matched(first, second, unmatched == "drop", notes)

        extra = second.covariates.drop(columns=first.covariates.columns, errors="ignore")
        described = first.covariates.loc[units].join(extra.loc[partners].set_axis(units))
        if given:
            supplied = rows_for(covariates, units)
            described = described.drop(columns=supplied.columns, errors="ignore").join(supplied)
        self._set(
            before=first.votes.loc[units],
            after=second.votes.loc[partners].set_axis(units),
            covariates=described,
            title=title,
            credit=credit,
            notes=tuple(notes),
        )

    @property
    def units(self) -> tuple[str, ...]:
        return tuple(self.before.index)

    @property
    def scaled(self) -> pd.DataFrame:
        """The first election, with each unit scaled to its size at the second."""
        return self.before.mul(self.after.sum(axis=1) / self.before.sum(axis=1), axis=0)

    @property
    def traits(self) -> pd.DataFrame:
        """What a formula can use: the covariates, ``size``, and shares such as ``Lab_share``."""
        return unit_traits(self.before, self.covariates)

    def select(self, units: Iterable[str] | Iterable[bool]) -> "Returns":
        """Only some units: by name, in the order given, or by a true or false for each."""
        rows = self._rows(units)
        if not len(rows):
            raise InputError("That selects no units. Choose at least one.")
        chosen = object.__new__(Returns)
        tables = {
            name: getattr(self, name).iloc[rows] for name in ("before", "after", "covariates")
        }
        chosen._set(**tables, title=self.title, credit=self.credit, notes=self.notes)
        return chosen

    def bounds(self, unit: str | None = None) -> pd.DataFrame:
        """The least and most that each rate can be, by arithmetic alone: overall or in a unit."""
        before, after = (self if unit is None else self.select(unit))._arrays()
        before, after = before[:, :, None], after[:, None, :]
        low = np.maximum(before + after - after.sum(axis=2, keepdims=True), 0).sum(axis=0)
        voters = before.sum(axis=0)
        voters = np.where(voters > 0, voters, np.nan)
        return self._cells(low=low / voters, high=np.minimum(before, after).sum(axis=0) / voters)

    def __len__(self) -> int:
        return len(self.before)

    def _set(self, **fields: Any) -> None:
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    def _rows(self, units: Any) -> Array:
        wanted = (
            list(units) if isinstance(units, Iterable) and not isinstance(units, str) else [units]
        )
        if wanted and all(isinstance(item, bool | np.bool_) for item in wanted):
            if len(wanted) != len(self):
                raise InputError(f"Give one true or false for each of the {len(self):,} units.")
            if isinstance(units, pd.Series) and set(units.index) == set(self.units):
                wanted = list(units[self.before.index])
            return np.flatnonzero(wanted)
        rows = self.before.index.get_indexer([str(name) for name in wanted])
        for missing in np.flatnonzero(rows < 0):
            name = find_column(wanted[missing], self.units) or wanted[missing]
            rows[missing] = self.units.index(one_of("unit", name, self.units))
        return pd.unique(rows)

    def _arrays(self) -> tuple[Array, Array]:
        before, after = self.before.to_numpy(float), frozen(self.after, float)
        return frozen(before * (after.sum(axis=1) / before.sum(axis=1))[:, None]), after

    def _matrix(self, values: Array) -> pd.DataFrame:
        rows, columns = self.before.columns.rename("from"), self.after.columns.rename("to")
        return pd.DataFrame(values, rows, columns, copy=True)

    def _cells(self, **matrices: Array) -> pd.DataFrame:
        parties = [self.before.columns, self.after.columns]
        index = pd.MultiIndex.from_product(parties, names=["from", "to"])
        return pd.DataFrame({name: matrix.ravel() for name, matrix in matrices.items()}, index)

    def _summary(self) -> Summary:
        lines = [f"{len(self):,} units, {self.after.to_numpy().sum():,.0f} people.", *self.notes]
        if len(self.covariates.columns):
            lines.append(f"Covariates: {listed(self.covariates.columns)}.")
        totals = pd.concat({"Before": self.before.sum(), "After": self.after.sum()}, axis=1)
        lines += [self.credit] if self.credit else []
        return Summary(
            self.title or "Returns of two elections", lines, {"Totals": totals.T.round()}
        )


def unit_traits(before: pd.DataFrame, covariates: pd.DataFrame) -> pd.DataFrame:
    size = before.sum(axis=1)
    derived = before.div(size, axis=0).add_suffix("_share").assign(size=size)
    return covariates.join(derived.drop(columns=covariates.columns, errors="ignore"))


def rows_for(covariates: pd.DataFrame, units: pd.Index) -> pd.DataFrame:
    """A table of covariates, in the order of these units."""
    keys = pd.Index([key(unit) for unit in covariates.index])
    if keys.has_duplicates or covariates.columns.has_duplicates:
        raise InputError("covariates repeats a unit or a column. Give each of them once.")
    rows = keys.get_indexer([key(unit) for unit in units])
    if (rows < 0).any():
        raise InputError(
            f"covariates has no row for {listed(units[rows < 0])}. Index it by the units' names."
        )
    return covariates.iloc[rows].set_axis(units).rename(columns=str)


def _names(names: Sequence[str]) -> tuple[str, ...]:
    single = isinstance(names, str) or not isinstance(names, Iterable)
    return (str(names),) if single else tuple(map(str, names))


def _check_parties(first: Election, second: Election) -> None:
    counted = [any(map(is_non_voters, election.votes.columns)) for election in (first, second)]
    if counted[0] != counted[1]:
        has, lacks = (first, second) if counted[0] else (second, first)
        raise InputError(
            f"{has.name} counts non-voters, but {lacks.name} does not. Give both a column named "
            "'Electorate' or 'Non-voters', or neither."
        )
    if second.votes.shape[1] < 2:
        raise InputError(f"{second.name} has one column of votes. It needs at least two.")


def _matched(
    first: Election, second: Election, drop: bool, notes: list[str]
) -> tuple[pd.Index, list[str]]:
    """The units with people at both elections, as each election spells them."""
    earlier, later = (
        {key(unit): unit for unit in election.votes.index[election.votes.sum(axis=1) > 0]}
        for election in (first, second)
    )
    lost = [unit for name, unit in earlier.items() if name not in later]
    new = [unit for name, unit in later.items() if name not in earlier]
    problems = [
        f"{election.name} alone has results for {listed(units)}."
        for election, units in ((first, lost), (second, new))
        if units
    ]
    if problems and not drop:
        near = [(a, b) for a in lost[:3] for b in get_close_matches(a, new[:2000], n=1)]
        hints = [f"Is {a!r} the same as {b!r}?" for a, b in near[:1]]
        remedy = "Make the names agree, or pass unmatched='drop' to leave these units out."
        raise InputError(" ".join(["Some units do not match.", *problems, *hints, remedy]))
    notes += [f"{problem} They are left out." for problem in problems]
    known = earlier.keys() | later.keys()
    if empty := [unit for unit in first.votes.index if key(unit) not in known]:
        notes.append(f"Left out, as nobody is counted there: {listed(empty)}.")
    shared = [name for name in earlier if name in later]
    if not shared:
        raise InputError("No unit has results at both elections. Check the units' names.")
    return pd.Index([earlier[name] for name in shared], name="unit"), [later[n] for n in shared]
