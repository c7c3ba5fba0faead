"""Choices from a file, and a guess at which of its columns is which."""

import inspect
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from stvlab.core.arguments import listed, one_of
from stvlab.core.errors import InputError
from stvlab.tables import Source, read_frame
from stvlab.tables.columns import find, is_numeric, truth_values, typed, with_role
from stvlab.tables.proposal import Proposal
from stvlab.tactical.choices import Choices
from stvlab.tactical.tidying import without_summaries
from stvlab.tactical.wide import headings

_VOTER = re.compile(r"(.* )?(id|serial|number|no)|voter|respondent|person|case|row ?names?")
_CHOSEN = re.compile(r"(.* )?(vote[ds]?|voting|choice|chosen?|selected|picked)( .*|\d+)?")
_NOT_THE_VOTE = re.compile(r".*\b(past|previous|last|prev|recall\w*|id|pid|prefer\w*)\b.*")
_WEIGHT = re.compile(r"(.* )?(weights?|wt|wgt)( .*)?")
_BALLOT = re.compile(r"ballot|paper|tier|vote type")
_ROLES = ("voter", "alternative", "chosen", "weight", "ballot")
_MAX_ALTERNATIVES = 60


def read_choices(
    source: Any, sheet: str | None, encoding: str | None, columns: Mapping[str, Any]
) -> Choices:
    build = Choices if "alternative" in columns else Choices.from_wide
    arguments = dict(list(inspect.signature(build).parameters.items())[1:])
    for name in columns:
        one_of("argument", name, arguments)
    text = read_frame(source, sheet=sheet, encoding=encoding)
    file = text.attrs["source"]
    if needed := [n for n, a in arguments.items() if a.default is a.empty and n not in columns]:
        raise InputError(
            f"{file}: say which column is which, with {', '.join(f'{n}=' for n in needed)}. "
            f"The columns are {listed(text.columns)}."
        )
    columns = {
        role: find(name, text.columns) or name if role in _ROLES and isinstance(name, str) else name
        for role, name in columns.items()
    }
    chosen, notes = columns["chosen"], list(text.attrs["notes"])
    # Names stay as typed: voter 007 is not voter 7.
    names = [columns.get(role) for role in ("voter", "alternative", "ballot")]
    names += chosen.values() if isinstance(chosen, Mapping) else [chosen]
    labels = [] if columns.get("strict") else [columns.get("voter") or text.columns[0]]
    table = without_summaries(text, labels, notes)
    table = table.assign(**{n: typed(table[n], file, truth=True) for n in table if n not in names})
    try:
        choices = build(table, **{"title": file, **columns})
    except InputError as error:
        raise InputError(f"{file}: {error}") from error
    return replace(choices, notes=(*notes, *choices.notes)) if notes else choices


def propose_survey(
    source: Source, *, sheet: str | None = None, encoding: str | None = None
) -> Proposal:
    """How to read a file: ``Choices.read(source, **proposal.arguments)``.

    The layout is "long" or "wide". The roles are those arguments' names, and otherwise "describes
    the voter" or "describes the alternative".
    """
    text = read_frame(source, sheet=sheet, encoding=encoding)
    table = without_summaries(text, text.columns[:1], [])
    # A few rows can look long by chance, and a long table's dummies can look wide.
    one, other = (_as_long, _as_wide) if len(table) > 40 else (_as_wide, _as_long)
    if (found := one(table) or other(table)) is None:
        raise InputError(
            f"{text.attrs['source']} does not look like a survey of votes. It needs a row for each "
            "voter and party, with the vote marked; or a row for each voter, with a column of "
            "votes and columns named after the parties, such as 'feeling_Lab'."
        )
    named, describing, rivals = found
    doubts = [f"The vote is taken from {named['chosen']!r}, and not {listed(rivals)}."] * bool(
        rivals
    )
    for weight in with_role(_WEIGHT, table.columns.difference(describing, sort=False))[:1]:
        if is_numeric(table[weight]):
            named["weight"] = weight
            doubts.append(f"The column {weight!r} is taken to weight the voters.")
    roles = {c: f"describes the {'alternative' if c in describing else 'voter'}" for c in table}
    roles |= {name: role for role, name in named.items()}
    options = {name: value for name, value in (("sheet", sheet), ("encoding", encoding)) if value}
    layout = "long" if "alternative" in named else "wide"
    return Proposal(layout, (text,), (roles,), named | options, tuple(doubts))


# The column for each role, the columns that describe alternatives, and others that could be votes.
_Found = tuple[dict[str, str], list[str], list[str]]


def _as_long(table: pd.DataFrame) -> _Found | None:
    """Some column groups the rows so that another never repeats, and a third picks one of them."""
    kinds = table.nunique()
    voters = [c for c in table if _MAX_ALTERNATIVES >= len(table) / max(kinds[c], 1) >= 1.5]
    voters.sort(key=lambda c: bool(table[c].str.contains(r"\d[.,]\d").any()))  # ids are whole
    most = min(_MAX_ALTERNATIVES, len(table) - 1)
    parties = [c for c in table if 1 < kinds[c] <= most and table[c].notna().all()]
    parties.sort(key=lambda c: (is_numeric(table[c]), (truth_values(table[c]) >= 0).all()))
    ballots = with_role(_BALLOT, table.columns)[:1]
    for voter in _named_first(_VOTER, voters)[:5]:
        groups = table.groupby([voter, *ballots], sort=False, observed=True).ngroup()
        varying = table.groupby(groups).nunique().max().loc[lambda each: each > 1].index
        for party in [c for c in parties if c in varying][:5]:
            if pd.DataFrame({"group": groups, "party": table[party]}).duplicated().any():
                continue
            picks = {
                c: truth_values(table[c]) == 1 if c in varying else table[c] == table[party]
                for c in table
                if c not in (voter, party)
            }
            times = pd.DataFrame(picks, table.index).groupby(groups).sum()
            if votes := _votes_first(
                list(times.columns[(times.max() == 1) & (times.mean() > 0.4)])
            ):
                named = {"voter": voter, "alternative": party, "chosen": votes[0]}
                named |= dict(zip(["ballot"], ballots, strict=False))
                return named, list(varying), votes[1:]
    return None


def _as_wide(table: pd.DataFrame) -> _Found | None:
    """Some column's answers are the names in other columns' headings."""
    parts = {}
    for name in _votes_first([c for c in table if 1 < table[c].nunique() <= _MAX_ALTERNATIVES]):
        if not is_numeric(table[name]) or with_role(_CHOSEN, [name]):
            found = headings(
                [c for c in table if c != name], table[name].dropna().unique().tolist()
            )
            if len({part.alternative for part in found.values()} & set(table[name])) > 1:
                parts[name] = list(found)
        if len(parts) > 3:
            break
    if not parts:
        return None
    chosen, *rivals = parts
    ids = [
        c for c in with_role(_VOTER, table) if table[c].nunique() == len(table) and c not in parts
    ]
    return {"chosen": chosen} | dict(zip(["voter"], ids, strict=False)), parts[chosen], rivals


def _votes_first(names: list[str]) -> list[str]:
    return sorted(_named_first(_CHOSEN, names), key=lambda n: bool(with_role(_NOT_THE_VOTE, [n])))


def _named_first(role: re.Pattern[str], names: list[str]) -> list[str]:
    return list(dict.fromkeys([*with_role(role, names), *names]))
