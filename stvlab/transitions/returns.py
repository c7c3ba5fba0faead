"""Two elections' totals in the same units."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from stvlab.core.arguments import listed, one_of
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.recipes import Recorded, recorded
from stvlab.core.results import Result, Summary
from stvlab.tables import Source
from stvlab.tables.columns import find, key, require, usual_spellings
from stvlab.tables.matching import hint, match_districts, notes_on_matches
from stvlab.transitions.frames import cell_table
from stvlab.transitions.reading import (
    MAX_PARTIES,
    MAX_VOTES,
    Election,
    Layout,
    is_non_voters,
    read_election,
)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Returns(Result, Recorded):
    """The votes at two elections, with a row for each unit and a column for each party.

    The parties may differ between the elections. A party with no votes in a unit is taken not to
    have stood there. Whatever is done to the tables is told in ``notes``.

    Parameters
    ----------
    before, after : pandas.DataFrame, str, path-like or file
        Each election's table: text or a workbook, which may be gzipped or zipped. Units are
        matched by name, whatever their order, capitals, punctuation or order of words.
    unit : str, optional
        The column of units' names. By default a frame's index, or a file's first column of names.
    parties : sequence of str, optional
        The columns of votes. By default all that hold numbers, but for totals and the like.
    votes : str, optional
        For a table with a row for each unit and party, its column of votes. ``parties`` is then
        the column that names the party.
    elections : tuple of str, optional
        For one table that holds both, given twice: each election's label, such as its year, as
        a column has it or as it stands in headings such as "Lab 2017".
    electorate : str, optional
        The column from which "Non-voters" is derived. One named "Electorate" is found anyway.
    covariates : sequence of str or pandas.DataFrame, optional
        Names of columns that describe the units, or a table of them indexed by unit.
    unmatched : {"error", "drop"}, default "error"
        "drop" leaves out units that are at one election only.
    sheets : tuple of str, optional
        A workbook's sheet for each election.
    encoding : str, optional
        A text file's encoding, if it is misjudged.
    title, credit : str, optional
        A name for summaries and charts, and whose data these are.
    notes : sequence of str, optional
        What has been done to the data already.

    Raises
    ------
    InputError
        If a count is no number, a unit is repeated or unmatched, or votes exceed electors.

    References
    ----------
    Duncan, O. D. and Davis, B. (1953). An alternative to ecological correlation. *American
    Sociological Review*, 18, 665-666.

    Examples
    --------
    >>> import pandas as pd
    >>> may = pd.DataFrame({"A": [60, 30], "B": [40, 70]}, ["North", "South"])
    >>> june = pd.DataFrame({"A": [35, 55], "B": [65, 45]}, ["SOUTH", "NORTH"])
    >>> sl.Returns(may, june).after["A"].to_dict()
    {'North': 55.0, 'South': 35.0}
    """

    before: pd.DataFrame
    after: pd.DataFrame
    covariates: pd.DataFrame
    title: str
    credit: str
    notes: tuple[str, ...]

    @recorded("Returns")
    def __init__(
        self,
        before: pd.DataFrame | Source,
        after: pd.DataFrame | Source,
        *,
        unit: str | None = None,
        parties: Sequence[str] | None = None,
        votes: str | None = None,
        elections: tuple[str, str] | None = None,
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
        if elections is not None and len(_names(elections)) != 2:
            raise InputError(f"elections must label the two elections, not {elections!r}.")
        labels = (None, None) if elections is None else _names(elections)
        named = None if parties is None else _names(parties)
        layout = Layout(unit, named, electorate, columns, votes)
        first, second = (
            read_election(source, role, layout, label=label, sheet=sheet, encoding=encoding)
            for source, role, label, sheet in zip(
                (before, after), ("first", "second"), labels, sheets, strict=True
            )
        )
        for name in (*(named or ()), *columns):
            require(name, dict.fromkeys(first.headings + second.headings))
        _check_parties(first, second)
        notes = [*notes, *first.notes, *second.notes]
        _spell_alike(first, second, notes)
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
            notes=tuple(dict.fromkeys(notes)),
        )

    @classmethod
    def verbatim(
        cls, before: pd.DataFrame, after: pd.DataFrame, covariates: pd.DataFrame, **texts: Any
    ) -> Self:
        """Tables that have been read already, as in a saved fit: checked, but never reread."""
        for votes in (before, after):
            figures = votes.to_numpy(float)
            is_sound = (figures >= 0).all() and (figures <= MAX_VOTES).all()
            if not (
                is_sound and figures.any(axis=1).all() and 0 < votes.shape[1] <= MAX_PARTIES + 1
            ):
                raise InputError("The returns' votes are negative, missing or too many.")
        tables = (before, after, covariates)
        alike = all(t.index.equals(before.index) and t.columns.is_unique for t in tables)
        if not (alike and len(before) and before.index.is_unique and after.shape[1] > 1):
            raise InputError("The returns' tables do not have the same units, each once.")
        made = object.__new__(cls)
        made._set(before=before.astype(float), after=after.astype(float), covariates=covariates)
        made._set(**texts)
        return made

    @property
    def units(self) -> tuple[str, ...]:
        """Their names, as the first election spells them."""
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
        """Keep only some units.

        Parameters
        ----------
        units : iterable of str or of bool
            Their names, in the order wanted, or a true or false for each unit.

        Returns
        -------
        Returns
            Those units at both elections.

        Raises
        ------
        InputError
            If a name is unknown, or no unit is chosen.
        """
        rows = self._rows(units)
        if not len(rows):
            raise InputError("That selects no units. Choose at least one.")
        tables = (table.iloc[rows] for table in (self.before, self.after, self.covariates))
        return Returns.verbatim(*tables, title=self.title, credit=self.credit, notes=self.notes)

    def bounds(self, unit: str | None = None) -> pd.DataFrame:
        """Give the least and most that each rate can be, by arithmetic alone (Duncan and Davis).

        Parameters
        ----------
        unit : str, optional
            One unit. By default, all of them together.

        Returns
        -------
        pandas.DataFrame
            A row for each pair of parties, with ``low`` and ``high``.

        Raises
        ------
        InputError
            If the unit is unknown.
        """
        units = self if unit is None else self.select(unit)
        before, after = units.scaled.to_numpy()[:, :, None], units.after.to_numpy()[:, None, :]
        low = np.maximum(before + after - after.sum(axis=2, keepdims=True), 0).sum(axis=0)
        voters = before.sum(axis=0)
        voters = np.where(voters > 0, voters, np.nan)
        return cell_table(
            self, low=low / voters, high=np.minimum(before, after).sum(axis=0) / voters
        )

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
            rows[missing] = self.units.index(require(wanted[missing], self.units, "unit"))
        return pd.unique(rows)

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
    names = pd.Index([str(unit).strip() for unit in covariates.index])
    if names.has_duplicates or covariates.columns.has_duplicates:
        raise InputError("covariates repeats a unit or a column. Give each of them once.")
    found = match_districts(units, names)
    rows = names.get_indexer([found.get(unit) for unit in units])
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


def _spell_alike(first: Election, second: Election, notes: list[str]) -> None:
    """Give a party one name at both elections."""
    ours, theirs = (Counter(map(key, each.votes.columns)) for each in (first, second))
    usual = usual_spellings([*first.votes.columns, *second.votes.columns])
    usual = {a: b for a, b in usual.items() if a != b and ours[key(a)] == theirs[key(a)] == 1}
    notes += [f"Read {name!r} as {other!r}." for name, other in usual.items()]
    first.votes, second.votes = (each.votes.rename(columns=usual) for each in (first, second))


def _matched(
    first: Election, second: Election, drop: bool, notes: list[str]
) -> tuple[pd.Index, list[str]]:
    """The units with people at both elections, as each election spells them."""
    earlier, later = (list(e.votes.index[e.votes.sum(axis=1) > 0]) for e in (first, second))
    found = match_districts(earlier, later)
    # Of two units that could be the same one, only the one that is spelt so is.
    times = Counter(found.values())
    found = {a: found[a] for a in earlier if a in found and (times[found[a]] == 1 or found[a] == a)}
    lost = [unit for unit in earlier if unit not in found]
    new = list(pd.Index(later).difference(list(found.values()), sort=False))
    problems = [
        f"{election.name} alone has results for {listed(units)}."
        for election, units in ((first, lost), (second, new))
        if units
    ]
    if problems and not drop:
        raise InputError(
            f"Some units do not match. {' '.join(problems)}{hint(lost, new)} Make the names "
            "agree, or pass unmatched='drop' to leave these units out."
        )
    notes += [f"{problem} They are left out." for problem in problems]
    notes += notes_on_matches("unit", found)
    empty = first.votes.index.difference(earlier, sort=False)
    if unused := [unit for unit in empty if find(unit, new) is None]:
        notes.append(f"Left out, as nobody is counted there: {listed(unused)}.")
    if not found:
        raise InputError("No unit has results at both elections. Check the units' names.")
    return pd.Index(list(found), name="unit"), list(found.values())
