"""Layouts whose cells hold ranks."""

from collections.abc import Sequence

import numpy as np

from stvlab.ballots.layouts import labels
from stvlab.ballots.layouts.columns import Column
from stvlab.ballots.marks import SHARED, SKIPPED
from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.tables import AmbiguityError
from stvlab.tables.limits import check_shape

_MAX_CODES_OFFERED = 5


def ranks_of(column: Column, unranked: Sequence[str] | None) -> Array:
    """`Column.numbers`, with NaN also for whatever the user says is unranked."""
    if not unranked:
        return column.numbers
    words = {word.casefold() for word in unranked}
    numbers = [number for number in map(labels.rank_value, unranked) if np.isfinite(number)]
    is_unranked = np.isin(column.numbers, numbers) | [v.casefold() in words for v in column.values]
    return np.where(is_unranked, np.nan, column.numbers)


def checked_ranks(
    columns: list[Column], size: int, unranked: Sequence[str] | None, notes: list[str]
) -> list[Array]:
    """For each column, each value's place on the ballot from 0, or -1 for none."""
    tables = [ranks_of(column, unranked) for column in columns]
    if any((table == 0).any() for table in tables):
        if unranked is None:
            _check_zero_is_no_rank(columns, tables)
        notes.append("A rank of 0 was read as not ranked.")
    tables = [np.where(np.isnan(table), 0, table) for table in tables]
    most = np.finfo(float).max if unranked is not None and not unranked else size
    odd = [
        (column, int(value))
        for column, table in zip(columns, tables, strict=True)
        for value in np.flatnonzero((table < 0) | (table > most) | (table != table.round()))[:20]
    ]
    if odd:
        raise _odd_rank(odd, size, unranked)
    if several := sum(
        int(column.sizes[[labels.has_several_ranks(value) for value in column.values]].sum())
        for column in columns
    ):
        notes.append(f"Cells with several ranks, of which the highest was kept: {several:,}.")
    # However wide a gap is, one place is enough to stand for it.
    used = np.unique(np.concatenate([[0], *tables]))
    places = np.concatenate([[0], np.cumsum(np.minimum(np.diff(used), 3))]).astype(np.intp) - 1
    return [places[np.searchsorted(used, table)] for table in tables]


def places_by_candidate(
    columns: list[Column], unranked: Sequence[str] | None, notes: list[str]
) -> Array:
    tables = checked_ranks(columns, len(columns), unranked, notes)
    places = empty_places(columns[0], len(columns[0].inverse), max(map(np.max, tables)))
    for candidate, (column, table) in enumerate(zip(columns, tables, strict=True)):
        rows = np.flatnonzero((table >= 0)[column.inverse])
        cells = rows, table[column.inverse[rows]]
        places[cells] = np.where(places[cells] == SKIPPED, candidate, SHARED)
    return places


def empty_places(column: Column, height: int, last: int) -> Array:
    check_shape(column.body.name, height, int(last) + 1)
    return np.full((height, max(last + 1, 1)), SKIPPED, np.int16)


def _check_zero_is_no_rank(columns: list[Column], tables: list[Array]) -> None:
    ranks = np.column_stack([t[c.inverse[:1000]] for c, t in zip(columns, tables, strict=True)])
    ranks = ranks[~np.isnan(ranks).all(axis=1)]
    if len(ranks) > 2 and ((ranks == 0).sum(axis=1) == 1).all():
        raise AmbiguityError(
            f"{columns[0].body.name}: every ballot has exactly one 0, which could be its first "
            "choice. If ranks start at 0, add 1 to them all. If 0 means not ranked, pass "
            "unranked=0.",
            "unranked",
            {"0 means not ranked": ["0"]},
        )


def _odd_rank(
    odd: list[tuple[Column, int]], size: int, unranked: Sequence[str] | None
) -> AmbiguityError:
    column, value = min(odd, key=lambda pair: np.argmax(pair[0].inverse == pair[1]))
    text = column.values[value]
    codes = list(dict.fromkeys([text, *(c.values[v] for c, v in odd)]))[:_MAX_CODES_OFFERED]
    choices = {f"Not ranked: {listed(codes)}": [*(unranked or ()), *codes]}
    remedy = f"If it means not ranked, pass unranked={text if text.isdigit() else repr(text)}"
    numbers = np.array([c.numbers[v] for c, v in odd])
    if not unranked and (np.isfinite(numbers) & (numbers > 0) & (numbers == numbers.round())).all():
        choices["They are ranks, after a gap"] = []
        remedy += "; if it is a rank after a gap, pass unranked=[]"
    return AmbiguityError(
        f"{column.where(value)}: {text[:40]!r} is not a rank among {size} candidates. {remedy}. "
        "If the column is not a candidate's, name it in covariates=.",
        "unranked",
        choices,
    )
