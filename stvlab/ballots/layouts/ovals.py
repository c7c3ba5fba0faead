"""Cast-vote records with a column for each oval on the paper: each candidate at each rank."""

import re
from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np

from stvlab.ballots.checks import check_candidate_count
from stvlab.ballots.detection import labels
from stvlab.ballots.detection.columns import Column
from stvlab.ballots.detection.numbered import ranks_of
from stvlab.ballots.detection.proposals import Decoded, Findings, Layout, Reading, Strength
from stvlab.ballots.detection.table import Table
from stvlab.ballots.marks import Entries
from stvlab.core.arrays import Array
from stvlab.tables.ambiguity import ask

# A serial number, the contest, the rank, what the contest elects, the name, and the party.
_FIELDS = re.compile(r"(?:Choice[_\d]+:)?(.+?):(\d{1,4}):(?:[^:]*\d[^:]*:)?([^:]+)(?::[^:]*)?")
_NUMBERED = re.compile(r"(.+?)(?: ?\((\d{1,4})\)|[_. ](\d{1,4})| \[(\d{1,4})\])")


class Oval(NamedTuple):
    contest: str
    candidate: str
    rank: int


def _ovals_of(label: str) -> list[Oval]:
    """What ``Mayor [A(2)]``, ``A(2)``, ``A_2`` or ``A 2nd choice`` could stand for."""
    ovals = []
    if found := _FIELDS.fullmatch(label[:500]):
        ovals.append(Oval(found[1], found[3].strip(), int(found[2])))
    if (ranked := labels.rank_label(label)) and not ranked.is_bare:
        contest, name = labels.grid_label(ranked.question) or ("", ranked.question)
        ovals.append(Oval(contest.strip(" -"), name.strip(" -"), ranked.rank))
    for contest, choice in filter(None, [labels.grid_label(label), ("", label)]):
        if found := _NUMBERED.fullmatch(choice[:500]):
            ovals.append(Oval(contest, found[1], int(found[2] or found[3] or found[4])))
    return ovals


def _announced(table: Table) -> list[Reading]:
    """The contests in which every candidate has an oval at every rank, or very nearly."""
    found: defaultdict[str, dict[Column, Oval]] = defaultdict(dict)
    for column in table.free:
        if (ovals := _ovals_of(column.label)) and column.is_ticks:
            found[ovals[0].contest][column] = ovals[0]
    evidence = "Its label names a candidate and a rank, and it holds marks."
    return [
        Reading(
            "ovals",
            Strength.SURE,
            evidence,
            dict.fromkeys(ovals, "oval"),
            partial(_decode, ovals, table),
            contest,
        )
        for contest, ovals in found.items()
        if _is_grid(ovals)
    ]


def _is_grid(ovals: dict[Column, Oval]) -> bool:
    names = {oval.candidate for oval in ovals.values()}
    ranks = {oval.rank for oval in ovals.values()}
    if min(len(names), len(ranks)) < 2 or ranks != set(range(1, len(ranks) + 1)):
        return False
    if len(set(ovals.values())) < 0.8 * len(names) * len(ranks):
        return False
    # Two questions, Q1_1 to Q2_3, have such labels too, but hold names.
    odd = sum(c.sizes[_odd(c, None)].sum() for c in ovals)
    return bool(odd < sum(c.sizes[_filled(c)].sum() for c in ovals))


def _filled(column: Column) -> Array:
    ticks = [labels.is_tick(value) or value.casefold() == "yes" for value in column.values]
    return np.asarray((column.numbers == 1) | ticks)


def _odd(column: Column, unranked: list[str] | None) -> Array:
    is_empty = np.nan_to_num(ranks_of(column, unranked)) == 0
    is_empty |= [value.casefold() in {"false", "no"} for value in column.values]
    return np.asarray(~is_empty & ~_filled(column))


def _decode(ovals: dict[Column, Oval], table: Table, found: Findings) -> Decoded:
    names = list(dict.fromkeys(oval.candidate for oval in ovals.values()))
    check_candidate_count(len(names), table.name)
    parts, unranked = [], table.options.unranked
    for column, oval in ovals.items():
        if (odd := _odd(column, unranked)).any():
            text = str(column.values[odd.argmax()])
            raise ask(
                f"{column.where(int(odd.argmax()))}: {text[:40]!r} is neither a mark (1) nor an "
                "empty oval (0). If it is a mark, write 1 for it.",
                "unranked",
                {f"No mark: {text[:40]!r}": table.options.unranked_with(text)},
            )
        filled = _filled(column) & ~np.isin(column.values, unranked or [])
        rows = np.flatnonzero(filled[column.inverse])
        parts.append((rows, oval.rank - 1, names.index(oval.candidate)))
    return Decoded(names, Entries.gather(len(table.columns[0].inverse), parts), ties_last=False)


LAYOUT = Layout(
    "a column for each candidate at each rank",
    "Head the columns 'A(1)', 'B(1)', 'A(2)', 'B(2)' and so on, and write 1 for a mark.",
    _announced,
    numbered=True,
)
