"""Working out how uploaded files hold two elections' results."""

import re
from collections import defaultdict
from typing import Any

import pandas as pd

from stvlab.core.errors import InputError
from stvlab.tables import AmbiguityError, Source, read_frame
from stvlab.tables.columns import key, with_role, words
from stvlab.tables.proposal import Proposal
from stvlab.tables.results import holds_votes, party_columns
from stvlab.transitions.reading import Layout, election_in, without_label

_PARTY = re.compile(r"party( (name|abbreviation|label))?|option|list|partei|parti(do|to|j)?")
_VOTES = re.compile(r"((number of|total|valid|party|candidate) ?)?votes?|count|stimmen|voix|votos")
_ELECTION = re.compile(r"(election )?(year|date)|election|round|side|when|time|period|wave")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_EARLY = ("before", "first", "old", "previous", "then", "from", "pre")


def propose_returns(
    first: Source,
    second: Source | None = None,
    *,
    sheets: tuple[str | None, str | None] = (None, None),
    encoding: str | None = None,
) -> Proposal:
    """How to read one file or two: ``Returns(first, second or first, **proposal.arguments)``.

    The roles are "unit", "election", "party", "votes", "electorate", "covariate" and "unused".
    """
    doubts, sources = [], (first, second or first)
    if second is None and sheets == (None, None):
        try:
            read_frame(first, encoding=encoding)
        except AmbiguityError as error:
            if error.option != "sheet":
                raise
            names = _in_time_order(list(error.choices.values()))[-2:]
            sheets = (names[0], names[1])
            doubts.append(f"The sheet {names[0]!r} is taken to come before {names[1]!r}.")
    tables = [
        read_frame(s, sheet=n, encoding=encoding) for s, n in zip(sources, sheets, strict=True)
    ]
    one_table = second is None and sheets[0] == sheets[1]
    layout = "a table for each election"
    labels: tuple[str | None, str | None] = (None, None)
    if one_table:
        layout, found = _elections(tables[0])
        labels = (found[-2], found[-1])
        doubts.append(f"The election {labels[0]!r} is taken to come before {labels[1]!r}.")
    party, votes = _long_columns(tables[0])
    is_long = party is not None and votes is not None
    columns = Layout(parties=(str(party),), votes=votes) if is_long else Layout()
    read = [election_in(t, columns, label) for t, label in zip(tables, labels, strict=True)]
    roles = [
        dict.fromkeys(t.columns, "unused") | e.roles for t, e in zip(tables, read, strict=True)
    ]
    voted = {key(party) for e in read for party in e.votes.columns[e.votes.any()]}
    blank = {party for e in read for party in e.parties if key(party) not in voted}
    parties = [p for p in dict.fromkeys(read[0].parties + read[1].parties) if p not in blank]
    arguments: dict[str, Any] = {
        "unit": read[0].unit if read[0].unit == read[1].unit else None,
        "parties": party if is_long else parties,
        "votes": votes if is_long else None,
        "elections": labels if one_table else None,
        "sheets": None if sheets == (None, None) else sheets,
        "encoding": encoding,
    }
    if one_table:
        tables, roles = tables[:1], [roles[0] | read[1].roles]
    roles = [each | {c: "covariate" for c in blank if c in each} for each in roles]
    given = {name: value for name, value in arguments.items() if value is not None}
    layout += ", with a row for each unit and party" * is_long
    return Proposal(layout, tuple(tables), tuple(roles), given, tuple(doubts))


def _long_columns(table: pd.DataFrame) -> tuple[str | None, str | None]:
    """The columns of parties and of votes, if the table has a row for each unit and party."""
    names = list(table.columns.difference(with_role(_ELECTION, table.columns), sort=False))
    texts, figures = [n for n in names if not holds_votes(table[n])], party_columns(table[names])
    votes = sorted(with_role(_VOTES, names), key=lambda name: "total" in words(name)) or figures
    parties = with_role(_PARTY, texts)
    if len({*figures, *votes[:1]}) == 1:
        # One column of figures can only be every party's, and the last label before it says whose.
        parties += [name for name in texts if 2 * table[name].nunique() <= len(table)][::-1]
    elif votes is figures:
        return None, None
    return next(iter(parties), None), next(iter(votes), None)


def _elections(table: pd.DataFrame) -> tuple[str, list[str]]:
    """How one table holds several elections, and their labels in order of time."""
    for name in sorted(with_role(_ELECTION, table.columns), key=lambda n: "date" in words(n)):
        if 1 < table[name].nunique() <= len(table) / 2:
            return "one election above the other", _in_time_order(table[name].dropna().unique())
    # Side by side, an election's label is a word that stands beside the same parties' names.
    beside = defaultdict(set)
    for heading in (name for name, column in table.items() if holds_votes(column)):
        parts = re.findall(r"[^\W\d_]+|\d+", heading)
        for label in {parts[0], parts[-1]} if len(parts) > 1 else ():
            beside[label].add(key(without_label(heading, label)))
    labels = [a for a in beside if any(a != b and len(beside[a] & beside[b]) > 1 for b in beside)]
    if len(dated := [label for label in labels if _time(label)[0] or label.isdigit()]) > 1:
        late = [label for label in labels if label.isdigit()]
        return "the elections side by side", _in_time_order(late if len(late) > 1 else dated)
    for name, column in table.items():
        sizes = column.value_counts()
        if len(sizes) == 2 and sizes.min() > 1 and sizes.min() >= 0.9 * sizes.max():
            halves = [table[column == value].drop(columns=name).iloc[:, 0] for value in sizes.index]
            if not holds_votes(halves[0]) and halves[0].isin(halves[1]).mean() > 0.5:
                return "one election above the other", _in_time_order(column.dropna().unique())
    raise InputError(
        f"{table.attrs['source']} seems to hold one election. Add a file for the other, or give "
        "this one a column of years, or headings such as 'Lab 2017' and 'Lab 2019'."
    )


def _in_time_order(labels: Any) -> list[str]:
    """By year and month where the labels give them, and otherwise as they come."""
    return sorted(labels, key=lambda label: _time(label)[1:])


def _time(label: str) -> tuple[bool, list[int], int]:
    """Whether a label speaks of time, its numbers from the year down, and its month or turn."""
    text = words(label)
    numbers = [int(number) for number in re.findall(r"\d{1,9}", text)]
    numbers = numbers[::-1] if numbers and numbers[-1] > 999 else numbers
    month = next((n for n, name in enumerate(_MONTHS, 1) if re.search(rf"\b{name}", text)), 0)
    late = text in ("after", "second", "new", "current", "now", "to", "post")
    return bool(month or late or text in _EARLY), numbers, month or late - (text in _EARLY)
