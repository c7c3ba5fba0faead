"""A column for each rank, holding candidates' names or numbers."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stvlab.ballots.detection import labels, runs, sense
from stvlab.ballots.detection.columns import Column
from stvlab.ballots.detection.proposals import Decoded, Findings, Layout, Reading, Strength
from stvlab.ballots.detection.roll import Roll, numbered_from_zero, tally
from stvlab.ballots.detection.table import Table
from stvlab.ballots.layouts import candidates, lists
from stvlab.ballots.marks import Entries
from stvlab.core.arguments import listed
from stvlab.core.errors import InputError
from stvlab.tables.ambiguity import Answer, ask
from stvlab.tables.columns import words

_SAMPLE = 500
_FEW_ROWS = 10
_TOP = re.compile(r"\b(top|best|favou?rite|main|preferred|first|winner)\b")
_NEXT = re.compile(r"\b(runner up|next|back ?up|reserve|alternat\w+|otherwise|else|fallback)\b")
_STEM = re.compile(r"(.*?)[ _.#-]*(\d{1,3})(\D*)")
_ITEM = re.compile(r"q\d.*|q|question|item|option|candidate")
_REMARK = re.compile(r"\b(reasons?|why|explain|comments?)\b")
_AS_RANKS = "A column for each rank, holding candidates"
_AS_SCORES = "A column for each candidate, holding scores"
_AS_CANDIDATES = "A column for each candidate, holding ranks"


@dataclass
class Group:
    """The columns of one question, by their ranks."""

    name: str
    ranks: dict[int, Column]

    @property
    def columns(self) -> list[Column]:
        return [self.ranks[rank] for rank in sorted(self.ranks)]

    @property
    def names(self) -> set[str]:
        return {name for column in self.ranks.values() for name in _names_in(column)}


def _reading(
    table: Table,
    columns: list[Column],
    strength: Strength,
    evidence: str,
    *,
    name: str = "",
    doubt: InputError | None = None,
    names: Sequence[str] = (),
) -> Reading:
    def decode(found: Findings) -> Decoded:
        options, from_zero = table.options, False
        if not any(column.is_text for column in columns):
            found.notes.append("The numbers in the cells were read as candidates, not as ranks.")
            rows = zip(*(c.values[c.inverse[: 4 * _SAMPLE]] for c in columns), strict=True)
            from_zero = numbered_from_zero(rows, columns[0], options, found)
        cells = tally(columns)
        roll = Roll(table.name, cells, options, found, from_zero=from_zero, names=names)
        marks = (roll.entries(column) for column in columns)
        parts = ((each.rows, each.ranks + n, each.candidates) for n, each in enumerate(marks))
        entries = Entries.gather(len(columns[0].inverse), parts)
        return Decoded(roll.names, entries, True, ties_last=any("=" in text for text in cells))

    doubt = None if table.options.layout else doubt
    return Reading("ranks", strength, evidence, dict.fromkeys(columns, "rank"), decode, name, doubt)


def _names_in(column: Column) -> set[str]:
    return {value.casefold() for value in column.values[:_SAMPLE] if not labels.is_skip(value)}


def _groups(columns: list[Column]) -> list[Group]:
    """The questions whose labels name ranks. A rank that is worded differently joins its own."""
    worded: defaultdict[str, list[Group]] = defaultdict(list)
    for column in columns:
        label = labels.rank_label(column.label)
        if label and not (label.is_bare and column.is_numeric):
            same = worded[label.question.casefold()]
            if not same or label.rank in same[-1].ranks:
                same.append(Group(label.question, {}))
            same[-1].ranks[label.rank] = column
    found = sorted((g for same in worded.values() for g in same), key=lambda g: min(g.ranks))
    groups: list[Group] = []
    for group in found:
        start = min(group.ranks)
        hosts = [
            host
            for host in groups
            if start - 1 in host.ranks
            and host.ranks.keys().isdisjoint(group.ranks)
            and _are_alike(host.ranks[start - 1], group.ranks[start])
        ]
        if start > 1 and hosts:
            host = max(hosts, key=lambda host: _affinity(host, group))
            host.ranks |= group.ranks
        else:
            groups.append(group)
    spare = [c for c in columns if not any(c in group.ranks.values() for group in groups)]
    for group in groups:
        _extend(group, spare)
    return [
        group
        for group in groups
        if min(group.ranks) <= 1 and not all(column.is_empty for column in group.columns)
    ]


def _are_alike(one: Column, other: Column) -> bool:
    return one.is_empty or other.is_empty or one.is_text == other.is_text


def _affinity(host: Group, group: Group) -> tuple[bool, int]:
    """A stray rank belongs with the same candidates, and then with the columns just before it."""
    start = min(group.ranks)
    step = group.ranks[start].place - host.ranks[start - 1].place
    return bool(host.names & group.names), -step if step > 0 else step - 10**6


def _extend(group: Group, spare: list[Column]) -> None:
    """Take in a neighbour whose label and cells both say that it is the first or the next rank."""
    for column in sorted(spare, key=lambda column: column.place):
        first, last = min(group.ranks), max(group.ranks)
        label, columns = words(column.label), group.columns
        if labels.names_an_id(column.label) or not column.is_text:
            continue
        if first == 2 and column.place == columns[0].place - 1:
            if _TOP.search(label) or sense.continues(column, columns):
                group.ranks[1] = column
        elif column.place == columns[-1].place + 1 and sense.continues(column, columns):
            # With many candidates unranked, "last choice" means the worst and not the next.
            is_full = len(group.names | _names_in(column)) <= len(columns) + 2
            if labels.mentions_rank(label, last + 1) or (is_full and labels.names_the_last(label)):
                group.ranks[last + 1] = column


def _announced(table: Table) -> list[Reading]:
    if columns := table.given("ranks"):
        return [_reading(table, columns, Strength.GIVEN, "The options name it as a rank.")]
    return [
        _reading(
            table,
            group.columns,
            Strength.CLEAR,
            "Its label names a rank.",
            name=group.name,
            doubt=_may_be_candidates(group.columns, table),
        )
        for group in _groups(table.free)
        if len(group.ranks) > 1
        and not all(not c.is_text and c.is_ticks for c in group.columns)
        and not (_REMARK.search(words(group.name)) and not _are_ballots(group.columns))
    ]


def _may_be_candidates(columns: list[Column], table: Table) -> InputError | None:
    """ "Choice 2" may be the second option on the form, and blanks amid a row suggest as much."""
    if any(column.is_text for column in columns):
        return None
    ranks = runs.marks_in(columns, table.options.unranked)
    is_short = np.isnan(ranks).any(axis=1) & ~np.isnan(ranks).all(axis=1)
    holed = (~_is_packed(ranks)).sum()
    is_holed = holed >= max(2, 0.2 * is_short.sum()) and runs.share_of_runs(ranks[is_short]) >= 0.8
    if (runs.sample(columns, None, _SAMPLE) == 0).any(axis=1).mean() > 0.8:
        is_holed = False  # the zeros may be a candidate
    if not is_holed and not labels.in_english(columns[0].label).casefold().startswith("choice"):
        return None
    return ask(
        f"{table.name}: the numbers could be ranks or candidates. What does the table have?",
        "layout",
        {_AS_CANDIDATES: "candidates", _AS_RANKS: "ranks"},
    )


def _is_packed(ranks: np.ndarray) -> np.ndarray:
    """Which rows have their blanks only at the end."""
    blank = np.isnan(ranks)
    return np.asarray(~(blank[:, :-1] & ~blank[:, 1:]).any(axis=1))


def _guessed(table: Table) -> list[Reading]:
    forced = table.options.layout == "ranks"
    texts = [c for c in table.free if c.is_text and (forced or not lists.separator(c))]
    free = [column for column in texts if not (column.label and labels.names_an_id(column.label))]
    clear = _numbered_stems(free) or _worded_ranks(free)
    if table.beside or len(clear) > 1:
        evidence = "It names the same candidates as its neighbours, but not on the same ballot."
        return [_reading(table, g.columns, Strength.CLEAR, evidence, name=g.name) for g in clear]
    readings = _orders(table)
    if forced and readings and readings[0].strength > Strength.WEAK:
        return readings
    is_asked = forced or (table.options.header is False and len(free) == len(table.free))
    series = [group for group in _numbered_stems(free) if _is_plain_series(group)]
    if series and not is_asked:
        groups = series
    elif sharing := _sharing_names(free, is_asked and (len(free) > 1 or not readings)):
        between = [c for c in table.free if c.is_empty and c.place < sharing[-1].place]
        empty = [c for c in between if c.place > sharing[0].place or not c.label]
        groups = [Group("", {column.place: column for column in sharing + empty})]
    else:
        groups = _groups(texts)
        if not groups and len(table.free) == len(texts) == 1:
            groups = [Group("", {1: texts[0]})]
    for group in groups:
        columns = group.columns
        if not all(labels.is_tick(v) for column in columns for v in column.values if v):
            is_told = series or not columns[0].label or labels.rank_label(columns[0].label)
            doubt = None if is_told else _which_order(columns, table)
            evidence = "It draws on the same names as the other ranks."
            readings.append(
                _reading(table, columns, Strength.POSSIBLE, evidence, name=group.name, doubt=doubt)
            )
    return readings


def _orders(table: Table) -> list[Reading]:
    """Numbers that list candidates: rows that fill from the left, and do not run 1, 2, 3."""
    options, columns = table.options, candidates.bare_numbers(table)
    if not columns:
        return []
    bare = _reading(table, columns, Strength.WEAK, "It holds small numbers.")
    if not candidates.has_names(table):
        return [bare]
    columns = [column for column in columns if not labels.names_a_covariate(column.label)]
    columns = [c for c in columns if not (c.is_unique and len(c.values) > 2 * len(columns) + 20)]
    is_complete = columns and (runs.sample(columns, None, _SAMPLE) <= len(columns)).all()
    kind = _kind_of_order(columns, table) or ("named" if options.layout and is_complete else None)
    if not kind:
        return [bare] if options.layout else []
    is_serial = len({re.sub(r"\d+", "", column.label) for column in columns}) == 1
    names = [column.name for column in columns] if kind == "named" and not is_serial else []
    other = {_AS_CANDIDATES: "candidates"} if kind == "named" else {_AS_SCORES: "scores"}
    doubt = ask(
        f"{table.name}: the rows fill from the left and do not run 1, 2, 3, so the numbers may be "
        "candidates, best first. What does the table have?",
        "layout",
        {_AS_RANKS: "ranks"} | other,
    )
    evidence = "Its rows fill from the left, and do not run 1, 2, 3."
    return [_reading(table, columns, Strength.CLEAR, evidence, doubt=doubt, names=names)]


def _kind_of_order(columns: list[Column], table: Table) -> str | None:
    """Whether rows list candidates who are "named" in the header, or are merely "numbered"."""
    if len(columns) < 2 or any(column.several for column in columns):
        return None
    ranks = runs.marks_in(columns, table.options.unranked)
    ranks[ranks < 0] = np.nan
    ranks = ranks[~np.isnan(ranks).all(axis=1)]
    is_packed, is_listed = _is_packed(ranks), _are_lists(ranks)
    if len(ranks) < 3 or is_listed.mean() < 0.85 or (ranks % 1 > 0).any():
        return None
    ranked = runs.in_range(table.free, table.options.unranked)
    if runs.indispensable(ranked, table.options.unranked):
        return None
    for column in ranked:
        marks, clashes, needed = runs.fit_among(column, columns, table.options.unranked)
        if column not in columns and needed and clashes <= 0.25 * marks:
            return None  # the gaps are another candidate's ranks
    short, misfits = np.isnan(ranks).any(axis=1).sum(), (is_listed & ~runs.are_runs(ranks)).sum()
    beyond = [set(values[values > len(columns)]) for values in ranks.T]
    if not any(beyond):
        is_named = len(columns) > 2 and is_packed.mean() >= 0.95 and misfits >= max(2, 0.3 * short)
        return "named" if is_named else None
    recurring = sum(times > 1 for times in Counter(n for each in beyond for n in each).values())
    is_one_roll = recurring > max(1, 0.25 * len(beyond[0])) and all(beyond[:2])
    return "numbered" if is_one_roll and misfits >= 0.3 * len(ranks) else None


def _numbered_stems(columns: list[Column]) -> list[Group]:
    """Columns such as "Treasurer 1" and "Treasurer 2", if their cells make a ranking."""
    stems: defaultdict[str, dict[int, Column]] = defaultdict(dict)
    for column in columns:
        if found := _STEM.fullmatch(column.label[:200]):
            stems[(found[1] + found[3]).strip()][int(found[2])] = column
    groups = [Group(stem, ranks) for stem, ranks in stems.items()]
    return [
        group
        for group in groups
        if sorted(group.ranks) == list(range(1, max(len(group.ranks), 2) + 1))
        and len(group.columns[0].inverse) > 2
        and not _REMARK.search(words(group.name))
        and (
            sense.continues(group.columns[1], group.columns[:1])
            or (
                _are_ballots(group.columns) and sense.continues(group.columns[0], group.columns[1:])
            )
        )
    ]


def _is_plain_series(group: Group) -> bool:
    """Whether the numbers in the labels are ranks, in any language, and not those of items."""
    hold_ranks = all(re.search(r"\d", name) for name in group.names)
    return not hold_ranks and not _ITEM.fullmatch(words(group.name)) and _are_ballots(group.columns)


def _are_ballots(columns: list[Column]) -> bool:
    """Whether nearly every row fills from the left, and has nothing twice."""
    codes = np.column_stack([column.body.codes[:_SAMPLE, column.place] for column in columns])
    skips = [
        code for code in np.unique(codes).tolist() if labels.is_skip(columns[0].body.texts[code])
    ]
    return bool(_are_lists(np.where(np.isin(codes, skips), np.nan, codes)).mean() >= 0.9)


def _are_lists(rows: np.ndarray) -> np.ndarray:
    return np.asarray(_is_packed(rows) & ~(np.diff(np.sort(rows, axis=1)) == 0).any(axis=1))


def _worded_ranks(columns: list[Column]) -> list[Group]:
    """Neighbours such as "Favourite" and "Runner-up", if their cells make a ranking."""
    stretches: list[list[Column]] = []
    for column in columns:
        last = stretches[-1] if stretches else []
        if last and column.place == last[-1].place + 1 and sense.continues(column, last):
            last.append(column)
        else:
            stretches.append([column])
    return [
        Group("", dict(enumerate(stretch)))
        for stretch in stretches
        if len(stretch) > 1
        and len(stretch[0].inverse) > 3
        and (_TOP.search(words(stretch[0].label)) or labels.names_a_ranking(stretch[0].label))
        and _NEXT.search(words(stretch[1].label))
    ]


def _sharing_names(columns: list[Column], forced: bool) -> list[Column]:
    """The columns that draw on the same names, if they seldom agree within a row."""
    names = {column: _names_in(column) for column in columns}
    times = Counter(name for found in names.values() for name in found)
    sharing = [column for column in columns if any(times[name] > 1 for name in names[column])]
    if len(sharing) < 2:
        return columns if forced else []
    first, second = (column.body.codes[:_SAMPLE, column.place] for column in sharing[:2])
    if not forced and np.mean((first == second) & (first > 0)) >= 0.3:
        return []

    def is_rank_too(column: Column) -> bool:
        """A last rank, or any in a small file, may hold only names that appear nowhere else."""
        if len(column.inverse) < _FEW_ROWS and sharing[0].place < column.place < sharing[-1].place:
            return True
        if column.label and not forced:
            return False
        if column.place > sharing[-1].place and "" in column.values:
            return True
        has_codes = all(re.search(r"\d\d|^\S*\d", name) for name in names[column])
        return len(column.inverse) < _FEW_ROWS and not has_codes and not column.label

    return [column for column in columns if column in sharing or is_rank_too(column)]


def _which_order(columns: list[Column], table: Table) -> InputError:
    names = listed(column.name[:40] for column in columns)
    spaced = (
        " Names on one line need commas between them."
        if len(columns) == 1
        else " A column for each candidate needs its ranks written as 1, 2, 3."
    )
    headless = Answer("The first row is a ballot too", {"layout": "ranks", "header": False})
    return ask(
        f"{table.name}: no label names a rank.{spaced} Do {names} hold each voter's choices, best "
        "first?",
        "layout",
        {"These columns are the ranks, in order": "ranks"},
        *[headless] * (table.options.header is None),
    )


LAYOUT = Layout(
    "a column for each rank",
    "Give each rank a column of names, or name them, as in columns={'ranks': ['Top', 'Next']}.",
    _announced,
    _guessed,
)
