"""Making an election study fit to model. Each step adds a note of what it did."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.markup import plural
from stvlab.tables.columns import (
    key,
    like_a_number,
    look_alikes,
    names_a_summary,
    truth_values,
    typed,
    usual_spellings,
    where,
    words,
)
from stvlab.tables.matching import match_parties
from stvlab.tables.results import absent_cells
from stvlab.tactical.columns import column_of, label_of
from stvlab.tactical.occasions import Occasions, group_rows

if TYPE_CHECKING:
    from stvlab.tactical.choices import Choices

_NO_ANSWER = re.compile(
    r"(i )?(do ?n[o'’]?t|can ?n?[o'’]?t) (know|say|remember|recall).*|dk(/?[nr]a?)?|refus\w+"
    r"|(not|un) ?(sure|asked|answered|stated|rated)|no (answer|opinion|response)|missing|skipped"
    r"|prefer not.*|never heard.*|wei(ß|ss) nicht|keine angabe|ne sait pas"
)
_MAX_NAMED = 5


def left_out(voters: Iterable[object], reason: str) -> str:
    names = list(dict.fromkeys(voters))
    which = f": {listed(names)}" if len(names) <= _MAX_NAMED else ""
    return f"Left out {plural(len(names), 'voter')} {reason}{which}."


def without_summaries(frame: pd.DataFrame, names: Iterable[str], notes: list[str]) -> pd.DataFrame:
    """Without rows that one of these columns calls a total, an average or the like."""
    for name in names:
        if name in frame and not pd.api.types.is_numeric_dtype(frame[name]):
            # Most ids end in a digit, and need not be read as words.
            labels = [label for label in frame[name].unique() if not str(label)[-1:].isdigit()]
            if said := [label for label in labels if names_a_summary(label)]:
                notes.append(f"Skipped the rows that sum up the others: {listed(said)}.")
                frame = frame[~frame[name].isin(said)]
    return frame


def with_non_answers_blank(
    frame: pd.DataFrame, kept: Iterable[str | None], notes: list[str]
) -> pd.DataFrame:
    """Columns of numbers as numbers, where only "Don't know" and the like made them text."""
    changed = {}
    said: list[str] = []
    for name, column in frame.drop(columns=list(kept), errors="ignore").items():
        if pd.api.types.is_numeric_dtype(column):
            continue
        values = pd.Series(column.dropna().unique(), dtype=object)
        is_number = values.map(lambda value: like_a_number(str(value))).astype(bool)
        if not is_number.any() or not 0 < len(others := values[~is_number]) <= 10:
            continue
        blank = others.map(lambda value: bool(_NO_ANSWER.fullmatch(words(value)))).astype(bool)
        # Among a voter's answers, "none" is a quantity.
        if (blank | (absent_cells(others) & ~others.map(words).isin(["none", "nil"]))).all():
            numbers = typed(column.astype(object).mask(column.isin(others)), "")
            if pd.api.types.is_numeric_dtype(numbers):
                changed[name], said = numbers, [*said, *others]
    if changed:
        notes.append(f"Read {listed(dict.fromkeys(said))} as blank in {listed(changed)}.")
    return frame.assign(**changed)


def one_spelling(column: pd.Series, notes: list[str], voters: pd.Series | None = None) -> pd.Series:
    """Merge labels that differ by case or spacing, unless some voter has both."""
    times = {label: n for label, n in column.value_counts().items() if isinstance(label, str) and n}
    usual = {a: b for a, b in usual_spellings(times).items() if a.strip() != b.strip()}
    if not usual:
        return column
    merged = column.astype(object).replace(usual)
    if voters is not None:
        pairs = pd.DataFrame({"voter": voters, "given": column, "merged": merged}).drop_duplicates()
        distinct = set(pairs["merged"][pairs.duplicated(["voter", "merged"])])
        usual = {a: b for a, b in usual.items() if b not in distinct}
    notes += [f"Read {a!r} as {b!r}." for a, b in usual.items()]
    return column.astype(object).replace(usual) if usual else column


def tidied(choices: "Choices") -> tuple[pd.DataFrame, list[str]]:
    """The table without its summary rows, stray spellings, and voters with no vote or weight."""
    notes: list[str] = []
    frame, (voter, alternative, chosen) = choices.frame, _roles(choices)
    labels = [voter, *frame.columns[:1].difference([alternative, chosen])]
    frame = without_summaries(frame, labels if frame[voter].hasnans else [voter], notes)
    is_chosen = (truth_values(frame[chosen]) == 1) | frame[alternative].isin(frame[chosen].unique())
    if not any(map(names_a_summary, frame[alternative][is_chosen].unique())):
        frame = without_summaries(frame, [alternative], notes)
    frame = with_non_answers_blank(frame, [voter, alternative, chosen, choices.ballot], notes)
    frame[alternative] = one_spelling(frame[alternative], notes, frame[voter])
    if choices.ballot is not None:
        frame[choices.ballot] = one_spelling(column_of(frame, choices.ballot), notes)
    occasions = group_rows(frame, voter, alternative, choices.ballot)
    voted = occasions.total(occasions.picked(frame, chosen, strict=False)) > 0
    if not voted.any():
        occasions.chosen_rows(frame, chosen)
    if not voted.all():
        notes += _without_a_vote(frame, chosen, occasions, ~voted)
    if choices.weight is not None:
        weighted = occasions.total(
            column_of(frame, choices.weight).notna().to_numpy()[occasions.order]
        )
        if (unweighted := voted & (weighted == 0)).any() and weighted[voted].any():
            notes.append(left_out(occasions.voters(unweighted), "with no weight"))
            voted &= ~unweighted
    return frame if voted.all() else frame[occasions.ungrouped(voted[occasions.occasion])], notes


def refuse_misspelt(votes: pd.Series, alternatives: Iterable[str]) -> None:
    """A vote that is nearly an alternative's name is asked about, where any other is left out."""
    names, given = list(alternatives), votes.dropna().map(label_of)
    for vote in [vote for vote in given.unique()[:100] if vote not in names]:
        near = [a for a, b in look_alikes([*names, vote]) if b == vote and len(vote) - len(a) < 3]
        near += [n for n in names if len(n) > 2 and sorted(key(n)) == sorted(key(vote))]
        if near and not match_parties([vote], names):
            raise InputError(
                f"Is {vote!r}, in the column {votes.name!r}, the same as {near[0]!r}? If so, spell "
                "them alike. If not, make those cells blank, and those voters will be left out."
            )


def completed(
    choices: "Choices", columns: Iterable[str], rows: Array | None = None, sets: str | None = None
) -> "Choices":
    """Without the blanks of these columns, in these ``rows`` or in all.

    ``sets`` is a column of consideration sets, where a blank among other answers is a no.
    """
    frame, occasions, notes = choices.frame, choices.occasions, []
    rows = np.ones(len(frame), bool) if rows is None else rows
    names = dict.fromkeys([*columns, *([] if sets is None else [sets])])
    gappy = [name for name in names if (column_of(frame, name).isna() & rows).any()]
    if not gappy:
        return choices
    if sets in gappy:
        given = frame[sets].notna().to_numpy()
        answered = occasions.total(given[occasions.order]) > 0
        if (unmarked := ~given & rows & occasions.ungrouped(answered[occasions.occasion])).any():
            frame = frame.assign(**{str(sets): frame[sets].astype(object).mask(unmarked, False)})
            options = plural(int(unmarked.sum()), "option")
            notes.append(f"A blank in {sets!r} is read as false, for {options}.")
    for name in gappy:
        if name != sets and (none := _no_identification(choices, name)) is not None:
            filled = frame[name].astype(object if isinstance(none, str) else float).fillna(none)
            blank = occasions.total(frame[name].isna().to_numpy()[occasions.order]) > 0
            voters = plural(occasions.voters(blank).nunique(), "voter")
            notes.append(f"A blank in {name!r} is read as naming no party, for {voters}.")
            frame = frame.assign(**{name: filled})
    unfilled = [name for name in gappy if frame[name].hasnans]
    blank = (frame[unfilled].isna().any(axis="columns").to_numpy() & rows)[occasions.order]
    lost, which = blank[occasions.chosen], listed(unfilled)
    if lost.all():
        raise InputError(
            f"Every voter has a blank in {which}. Fill those cells in, or leave a term out."
        )
    if lost.any():
        notes.append(left_out(occasions.voters(lost), f"with a blank in {which} for their vote"))
    if (closed := blank & ~lost[occasions.occasion]).any():
        notes.append(options_left_out(occasions, closed, f"with a blank in {which}"))
    kept = occasions.ungrouped(~blank & ~lost[occasions.occasion])
    return replace(choices, frame=frame[kept], notes=(*choices.notes, *notes))


def options_left_out(occasions: Occasions, rows: Array, reason: str) -> str:
    names = np.array(occasions.alternatives, object)[occasions.alternative[rows]]
    return f"Left out {plural(len(names), 'option')} {reason}: {tally(names)}."


def tally(labels: Iterable[object]) -> str:
    times = pd.Series(list(labels), dtype=object).value_counts()
    shown = ", ".join(f"{str(label)!r} ({n:,})" for label, n in times[: 2 * _MAX_NAMED].items())
    return shown + " and others" * (len(times) > 2 * _MAX_NAMED)


def names_alternatives(choices: "Choices", name: str) -> bool:
    """Whether a column is text that gives each voter a party, as an identification does."""
    column = choices.frame[name]
    if pd.api.types.is_numeric_dtype(column) or choices.occasions.differs(column).any():
        return False
    return len(match_parties(map(label_of, column.dropna().unique()), choices.alternatives)) > 1


def _no_identification(choices: "Choices", name: str) -> str | float | None:
    """What stands for no party, in a column that names one or marks at most one for each voter."""
    if names_alternatives(choices, name):
        return "None"
    column, occasions = choices.frame[name], choices.occasions
    if not column.dropna().isin([0, 1]).all():
        return None
    marks = column.eq(1).fillna(False).to_numpy(bool)[occasions.order]
    return 0.0 if occasions.total(marks).max() == 1 else None


def _roles(choices: "Choices") -> list[str]:
    names = [choices.voter, choices.alternative, choices.chosen]
    return [str(column_of(choices.frame, name).name) for name in names]


def _without_a_vote(
    frame: pd.DataFrame, chosen: str, occasions: Occasions, which: Array
) -> list[str]:
    answers = frame[chosen].iloc[occasions.order[occasions.offsets[:-1]]]
    closed = which & (occasions.numbered(answers) >= 0) & (truth_values(answers) != 0)
    named = which & (truth_values(answers) == -2) & ~closed
    refuse_misspelt(answers[named], occasions.alternatives)
    if 2 * named.sum() > named.sum() + (~which).sum() > 20:
        raise InputError(
            f"Most answers in {chosen!r} are none of the voter's alternatives, first in "
            f"{where(answers, int(np.argmax(named)))}: {tally(answers[named])}. Spell them as "
            f"{listed(occasions.alternatives)}, or make them blank to leave those voters out."
        )
    other = f"whose answer is none of their alternatives ({tally(answers[named])})"
    reasons = {"with no vote": which & ~named & ~closed, other: named}
    reasons["whose vote is for an option that is blank or unavailable"] = closed
    return [left_out(occasions.voters(rows), why) for why, rows in reasons.items() if rows.any()]
