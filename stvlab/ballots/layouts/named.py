"""Layouts whose cells hold candidates' names."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from stvlab.ballots.checks import check_candidate_count
from stvlab.ballots.layouts import labels
from stvlab.ballots.layouts.columns import Column
from stvlab.ballots.layouts.numbered import checked_ranks, empty_places
from stvlab.ballots.layouts.questions import separator
from stvlab.ballots.marks import SHARED, SKIPPED, Rows, one_mark
from stvlab.ballots.options import TableOptions
from stvlab.core.arguments import listed, one_of
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.tables.cells import tidy
from stvlab.tables.limits import check_shape

_WHOLE = re.compile(r"0*(\d+)(?:[.,]0+)?", re.ASCII)


class Roll:
    """The candidates behind some cells, whatever their spacing and letter case."""

    def __init__(
        self, source: str, cells: Mapping[str, int], options: TableOptions, notes: list[str]
    ) -> None:
        given = options.candidates or []
        self._exact = {tidy(name): number for number, name in enumerate(given)}
        self._listed = {_key(name) for name in self._exact}
        self._unranked = {_key(word) for word in options.unranked or ()} | {"0"}
        self._alone = self._listed | {_key(text) for text in cells}
        check_candidate_count(sum(not re.search("[=|;,]", key) for key in self._alone), source)
        spellings: Counter[str] = Counter()
        for text, times in cells.items():
            for name in self._parts(text):
                spellings[name] += times
        usual: dict[str, str] = {}
        for name in sorted(
            spellings, key=lambda name: (-spellings[name], not name.istitle(), name)
        ):
            usual.setdefault(_key(name), _key(name) if _WHOLE.fullmatch(name) else name)
        self.names = given or sorted(usual.values(), key=_alphabetical)
        check_candidate_count(len(self.names), source)
        self._numbers = {_key(tidy(name)): number for number, name in enumerate(self.names)}
        if given and all(map(_WHOLE.fullmatch, usual)) and not usual.keys() & self._listed:
            self._numbers |= {str(number + 1): number for number in range(len(given))}
        others = [n for n in spellings if n != usual[_key(n)] and not _WHOLE.fullmatch(n)]
        if others and not given:
            notes.append(
                f"Merged, as they differ only in letter case or a final stop: {listed(others)}."
            )
        if skips := [t for t in cells if t and not self._parts(t) and not labels.is_overvote(t)]:
            notes.append(f"Read as a skipped rank: {listed(skips)}.")

    def _parts(self, text: str) -> list[str]:
        """The names in a cell: none for a skip or an overvote mark, several for a shared rank."""
        if _key(text) in self._listed:
            return [text]
        if labels.is_skip(text) or labels.is_overvote(text) or _key(text) in self._unranked:
            return []
        parts = [part.strip() for part in re.split("[=|]", text)]
        if len(parts) > 1 and all(parts) and "<" not in text:
            return parts
        parts = [part.strip() for part in re.split("[;,]", text.rstrip(";"))]
        return parts if all(part and _key(part) in self._alone for part in parts) else [text]

    def mark(self, text: str, column: Column, value: int) -> int:
        if text in self._exact:
            return self._exact[text]
        names = self._parts(text)
        if not names and labels.is_overvote(text):
            return SHARED
        try:
            for name in names:
                if _key(name) not in self._numbers:
                    one_of("candidate", name, self.names)
        except InputError as error:
            raise InputError(f"{column.where(value)}: {error}") from None
        return one_mark([self._numbers[_key(name)] for name in names])

    def marks(self, column: Column) -> Array:
        table = [self.mark(text, column, value) for value, text in enumerate(column.values)]
        return np.array(table, np.int16)[column.inverse]


def _key(name: str) -> str:
    number = _WHOLE.fullmatch(name)
    return number.group(1) if number else labels.folded(name).removesuffix(".")


def _alphabetical(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits.group().zfill(12), name.casefold())


def _tally(columns: Iterable[Column]) -> Counter[str]:
    cells: Counter[str] = Counter()
    for column in columns:
        cells.update(dict(zip(column.values, column.sizes.tolist(), strict=True)))
    return cells


def places_by_rank(
    columns: list[Column], options: TableOptions, notes: list[str]
) -> tuple[list[str], Array]:
    roll = Roll(columns[0].body.name, _tally(columns), options, notes)
    return roll.names, np.column_stack([roll.marks(column) for column in columns])


def places_from_lists(
    column: Column, options: TableOptions, notes: list[str]
) -> tuple[list[str], Array]:
    mark = separator(column) or ";"
    lists = [[tidy(n) for n in text.rstrip(mark + " ").split(mark)] for text in column.values]
    cells: Counter[str] = Counter()
    for names, size in zip(lists, column.sizes.tolist(), strict=True):
        cells.update(dict.fromkeys(names, size))
    roll, rows = Roll(column.body.name, cells, options, notes), Rows(column.body.name)
    marks: dict[str, int] = {}
    for value, names in enumerate(lists):
        marks |= {name: roll.mark(name, column, value) for name in names if name not in marks}
        rows.add([marks[name] for name in names], 0, 0)
    places = rows.arrays()[0]
    check_shape(column.body.name, len(column.inverse), places.shape[1])
    return roll.names, places[column.inverse]


def places_from_long(
    columns: list[Column], options: TableOptions, notes: list[str]
) -> tuple[list[str], Array]:
    """A ballot for each voter, in order of first appearance."""
    voter, candidate, rank = columns
    if "" in voter.values:
        place = voter.where(list(voter.values).index(""))
        raise InputError(f"{place}: the cell is empty. Give every row its voter's id.")
    roll = Roll(voter.body.name, _tally([candidate]), options, notes)
    [table] = checked_ranks([rank], len(roll.names), options.unranked, notes)
    entries = pd.DataFrame(
        {"voter": voter.inverse, "place": table[rank.inverse], "mark": roll.marks(candidate)}
    ).drop_duplicates()
    entries = entries[(entries["place"] >= 0) & (entries["mark"] != SKIPPED)]
    is_shared = entries.duplicated(["voter", "place"], keep=False)
    places = empty_places(voter, len(voter.values), table.max())
    places[entries["voter"], entries["place"]] = np.where(is_shared, SHARED, entries["mark"])
    return roll.names, places
