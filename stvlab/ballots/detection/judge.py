"""The judge: it takes a clear winner among the layouts' readings, asks, or refuses."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from stvlab.ballots.detection import extras, labels, sense
from stvlab.ballots.detection.columns import Column
from stvlab.ballots.detection.proposals import Decoded, Findings, Reading, Strength
from stvlab.ballots.detection.table import Table, table_of
from stvlab.ballots.layouts import all_layouts
from stvlab.ballots.marks import Marks
from stvlab.ballots.options import Options
from stvlab.core.arguments import listed, one_of
from stvlab.core.errors import InputError
from stvlab.tables.ambiguity import ask
from stvlab.tables.cells import Cells, tidy
from stvlab.tables.frames import distinct_names


class Role(NamedTuple):
    """What a column was taken for, and why."""

    kind: str
    evidence: str


@dataclass
class Verdict:
    """The marks or the problem, and as much as was understood on the way."""

    cells: Cells | None = None
    table: Table | None = None
    readings: list[Reading] = field(default_factory=list)
    chosen: Reading | None = None
    roles: dict[Column, Role] = field(default_factory=dict)
    outcome: Marks | InputError = field(default_factory=InputError)

    @property
    def holds_a_ranking(self) -> bool:
        """False if a workbook's other sheets are a better bet."""
        if self.table is None:
            return self.cells is not None and len(self.cells.codes) > 1
        return isinstance(self.outcome, Marks) or any(
            reading.strength > Strength.POSSIBLE
            or (
                reading.strength > Strength.FAINT
                and not (reading.doubt and reading.layout != "candidates")
            )
            for reading in self.readings
        )


def judge(
    cells: Cells, kind: str, options: Options, original: pd.DataFrame | None = None
) -> Verdict:
    verdict = Verdict(cells)
    try:
        table = verdict.table = table_of(cells, options)
        verdict.readings = _proposed(table)
        for each in verdict.readings:
            verdict.roles |= dict.fromkeys(each.roles, Role("other question", each.evidence))
        reading = verdict.chosen = _chosen(verdict.readings, table)
        verdict.roles |= {c: Role(role, reading.evidence) for c, role in reading.roles.items()}
        found = Findings(list(table.notes))
        unread = [other for other in verdict.readings if other is not reading]
        decoded = _tested(reading, table, found, [c for c in table.free if c not in verdict.roles])
        if unread:
            found.notes.append(f"Other questions, not read: {listed(map(_title, unread))}.")
        description = f"{kind}, {all_layouts()[reading.layout].description}"
        marks = _with_other_columns(table, decoded, verdict.roles, found, original)
        verdict.outcome = replace(marks, format=description, title=reading.name)
    except InputError as error:
        verdict.outcome = error
    return verdict


def _proposed(table: Table) -> list[Reading]:
    """The strongest readings, in the order of the file. Only equals share a column."""
    asked = table.options.layout
    layouts = [each for name, each in all_layouts().items() if asked in (None, name)]
    readings = [reading for layout in layouts for reading in layout.announced(table)]
    if not readings:
        readings = [reading for layout in layouts for reading in layout.guessed(table)]
    best = max((reading.strength for reading in readings), default=Strength.FAINT)
    if best == Strength.GIVEN:
        return [reading for reading in readings if reading.strength == best]
    readings = [
        reading
        for reading in readings
        if reading.strength >= min(best, Strength.CLEAR)
        and not any(o.strength > reading.strength and _overlap(o, reading) for o in readings)
    ]
    taken = {column for reading in readings for column in reading.roles}
    if readings and (rest := [column for column in table.free if column not in taken]):
        beside = replace(table, free=rest, beside=True)
        readings += [
            reading
            for layout in layouts
            for reading in layout.guessed(beside)
            if reading.strength >= Strength.CLEAR and not _restates(reading, readings[0])
        ]
    if not readings:
        raise _no_ranking(table)
    return sorted(readings, key=lambda reading: min(column.place for column in reading.roles))


def _overlap(one: Reading, other: Reading) -> bool:
    return one.layout != other.layout and not one.roles.keys().isdisjoint(other.roles)


def _restates(one: Reading, other: Reading) -> bool:
    """Whether two readings are one vote, which some exports write out in two ways."""
    firsts = []
    with suppress(InputError):
        for reading in (one, other):
            decoded = reading.decode(Findings())
            block = decoded.entries.take(np.arange(min(200, len(decoded.entries.lengths))))
            top = next(block.blocks())
            top = top.only((top.ranks == 0) & ~top.shared)
            names = (decoded.candidates[number] for number in top.candidates)
            firsts.append(set(zip(top.rows.tolist(), names, strict=True)))
    return len(firsts) == 2 and len(firsts[0]) > 4 and firsts[0] == firsts[1]


def _title(reading: Reading) -> str:
    return reading.name or f"{(reading.items or [reading.columns[0].name])[0]} ..."


def _chosen(readings: list[Reading], table: Table) -> Reading:
    for reading in readings:
        if rivals := [other for other in readings if _overlap(reading, other)]:
            ways = {all_layouts()[r.layout].description: r.layout for r in (reading, *rivals)}
            raise ask(
                f"{table.name} can be read in {len(ways)} ways, since the numbers could be ranks "
                "or candidates. What does it have?",
                "layout",
                {description.capitalize(): name for description, name in ways.items()},
            )
    names = distinct_names(map(_title, readings))
    by_name = dict(zip(names, readings, strict=True))
    if (wanted := table.options.question) is not None:
        part = tidy(wanted).casefold()
        matches = [name for name in names if name.casefold() == part]
        matches = matches or [name for name in names if part in name.casefold()]
        matches = matches or [n for n, r in by_name.items() if part in map(str.casefold, r.items)]
        return by_name[matches[0] if len(matches) == 1 else one_of("question", wanted, names)]
    rankings = [reading for reading in readings if len(names) == 1 or not _is_rated(reading, table)]
    if len(rankings) == 1:
        return rankings[0]
    raise ask(
        f"{table.name} holds {len(names)} ranking questions: {listed(names)}. Which is wanted?",
        "question",
        {name: name for name in names},
    )


def _is_rated(reading: Reading, table: Table) -> bool:
    """Whether its label and its cells both say that a question is not a ranking."""
    if table.options.layout or not labels.names_scores(reading.name):
        return False
    with suppress(InputError):
        return bool(sense.ratings(replace(reading, name=""), reading.decode(Findings()), table))
    return False


def _tested(reading: Reading, table: Table, found: Findings, others: list[Column]) -> Decoded:
    """Decode a reading, and raise the most basic objection to it."""
    try:
        decoded = reading.decode(found)
    except InputError as error:
        raise reading.doubt or error from None
    may_be_rated = all_layouts()[reading.layout].numbered and table.options.layout is None
    objection = (
        sense.fragments(reading, decoded, table)
        or reading.doubt
        or sense.one_more_candidate(reading, others, table)
        or sense.one_more_rank(reading, others, table)
        or (sense.ratings(reading, decoded, table) if may_be_rated else None)
        or sense.worst_first(reading, table)
        or next(iter(found.doubts), None)
        or sense.padding(decoded, table)
    )
    if objection:
        raise objection
    return decoded


def _with_other_columns(
    table: Table,
    decoded: Decoded,
    roles: dict[Column, Role],
    found: Findings,
    original: pd.DataFrame | None,
) -> Marks:
    """Give every remaining column a role, and put the marks together."""
    options, notes, entries = table.options, found.notes, decoded.entries
    others = [c for c in table.free if c not in roles and (c.label or not c.is_empty)]
    rows, varying = np.arange(len(entries.lengths)), []
    if (ballot_of := decoded.ballot_of) is not None:
        used = np.flatnonzero(ballot_of >= 0)
        rows = used[np.unique(ballot_of[used], return_index=True)[1]]
        varying = [c for c in others if (c.inverse[used] != c.inverse[rows][ballot_of[used]]).any()]
    steady = [column for column in others if column not in varying]
    sampling = extras.sampling_column(table, steady)
    count = extras.count_column(table, [c for c in steady if c is not sampling], entries, rows)
    counts = np.ones(len(rows), np.int64)
    if count and count is not sampling:
        roles[count] = Role("count", "Its label says how many ballots each row stands for.")
        counts = extras.counts_in(count, isinstance(options.weight, str))[rows]
        notes.append(f"Each row counts as many times as {count.name!r} says.")
    covariates = table.named(*options.covariates or ())
    if options.covariates is None:
        covariates = [
            c for c in steady if c not in (count, sampling) and not (c.is_empty or extras.is_id(c))
        ]
        if covariates:
            notes.append(
                f"Kept as covariates, not candidates: {listed(c.name for c in covariates)}."
            )
    for column in covariates:
        roles.setdefault(column, Role("covariate", "It describes voters, and is not a rank."))
    series = {column.name: extras.covariate(column, original) for column in covariates}
    if sampling:
        roles[sampling] = Role("sampling weight", "It holds weights that do not count ballots.")
        marked, is_named = rows[entries.lengths > 0], options.sampling_weights is not None
        series[sampling.name] = pd.Series(extras.sampling_weights(sampling, marked, is_named))
    if unused := [column.name for column in others if column not in roles]:
        notes.append(f"Columns left out, as not candidates: {listed(unused)}.")
    for column in table.columns:
        if column not in roles:
            roles[column] = Role("ignored", _why_left_out(column, column in varying))
    return Marks(
        table.name,
        "",
        decoded.candidates,
        entries,
        counts,
        parties=decoded.parties,
        covariates=pd.DataFrame(series).iloc[rows] if series else None,
        notes=notes,
        rules=decoded.rules,
        weights=sampling.name if sampling else None,
        typed=decoded.typed,
        ties_last=decoded.ties_last,
    )


def _why_left_out(column: Column, varies: bool) -> str:
    if column.is_empty:
        return "It is empty."
    if varies:
        return "It changes within a ballot, so it does not describe the voter."
    if extras.is_id(column):
        return "It tells voters apart, as an id, a time or a name does."
    return "The options leave it out."


def _no_ranking(table: Table) -> InputError:
    names = listed(column.name[:40] for column in table.columns)
    ticked = [
        column.name[:40]
        for column in table.columns
        if not column.is_empty and all(map(labels.is_tick, filter(None, column.values)))
    ]
    if len(ticked) > 1:
        return InputError(
            f"{table.name}: {listed(ticked)} hold ticks, not ranks. Number each voter's choices "
            "1, 2, 3."
        )
    needs = (
        "Give each candidate a column of ranks (1, 2, 3); or each rank a column of names, headed "
        "'Rank 1', 'Rank 2' and so on; or each preference a row, under 'voter', 'candidate' and "
        "'rank'."
    )
    if table.options.layout:
        needs = all_layouts()[table.options.layout].needs
    return InputError(f"{table.name}: found no ranking in the columns {names}. {needs}")
