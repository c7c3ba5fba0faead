"""Cast-vote records with a column for each oval on the paper: each candidate at each rank."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from stvlab.ballots.checks import check_candidate_count
from stvlab.ballots.layouts import labels
from stvlab.ballots.layouts.columns import Column
from stvlab.ballots.layouts.numbered import empty_places, ranks_of
from stvlab.ballots.marks import SHARED, SKIPPED
from stvlab.core.arrays import Array
from stvlab.tables import AmbiguityError

_CLEAR_BALLOT = re.compile(r"Choice_\w+:(.+?):(\d{1,4}):Number of Winners \d+:(.+):[^:]*")
_NUMBERED = re.compile(r"(.+?)(?: ?\((\d{1,4})\)|[_.](\d{1,4}))")


class Oval(NamedTuple):
    contest: str
    candidate: str
    rank: int


def oval_of(label: str) -> Oval | None:
    """What ``Mayor [A(2)]``, ``A(2)``, ``A_2`` or ``A 2nd choice`` stands for."""
    if found := _CLEAR_BALLOT.fullmatch(label[:500]):
        return Oval(found[1], found[3], int(found[2]))
    contest, choice = labels.grid_label(label) or ("", label)
    if found := _NUMBERED.fullmatch(choice):
        return Oval(contest, found[1], int(found[2] or found[3]))
    ranked = labels.rank_label(label)
    return Oval("", ranked.question.strip(" -"), ranked.rank) if ranked else None


def contests(columns: list[Column]) -> dict[str, list[Column]]:
    """The columns of each contest in which every candidate has an oval at every rank."""
    found: defaultdict[str, dict[Column, Oval]] = defaultdict(dict)
    for column in columns:
        if oval := oval_of(column.label):
            found[oval.contest][column] = oval
    return {contest: list(ovals) for contest, ovals in found.items() if _is_grid(ovals)}


def _is_grid(ovals: dict[Column, Oval]) -> bool:
    names = {oval.candidate for oval in ovals.values()}
    ranks = {oval.rank for oval in ovals.values()}
    if min(len(names), len(ranks)) < 2 or ranks != set(range(1, len(ranks) + 1)):
        return False
    if len(set(ovals.values())) != len(names) * len(ranks):
        return False
    # Two questions, Q1_1 to Q2_3, have such labels too, but hold ranks or names.
    odd = sum(c.sizes[_odd(c, None)].sum() for c in ovals)
    return bool(
        odd < sum(c.sizes[_filled(c)].sum() for c in ovals)
        and not any((column.numbers[np.isfinite(column.numbers)] > 1).any() for column in ovals)
    )


def _filled(column: Column) -> Array:
    return np.asarray((column.numbers == 1) | [labels.is_tick(value) for value in column.values])


def _odd(column: Column, unranked: list[str] | None) -> Array:
    is_empty = np.nan_to_num(ranks_of(column, unranked)) == 0
    is_empty |= [value.casefold() == "false" for value in column.values]
    return np.asarray(~is_empty & ~_filled(column))


def places_from_ovals(columns: list[Column], unranked: list[str] | None) -> tuple[list[str], Array]:
    ovals = {column: oval for column in columns if (oval := oval_of(column.label))}
    names = list(dict.fromkeys(oval.candidate for oval in ovals.values()))
    check_candidate_count(len(names), columns[0].body.name)
    last = max(oval.rank for oval in ovals.values()) - 1
    places = empty_places(columns[0], len(columns[0].inverse), last)
    for column, oval in ovals.items():
        if (odd := _odd(column, unranked)).any():
            text = column.values[odd.argmax()]
            raise AmbiguityError(
                f"{column.where(int(odd.argmax()))}: {text[:40]!r} is neither a mark (1) nor an "
                f"empty oval (0). If it means no mark, pass unranked={text!r}.",
                "unranked",
                {f"No mark: {text!r}": [*(unranked or ()), text]},
            )
        cells = np.flatnonzero(_filled(column)[column.inverse]), oval.rank - 1
        places[cells] = np.where(places[cells] == SKIPPED, names.index(oval.candidate), SHARED)
    return names, places
