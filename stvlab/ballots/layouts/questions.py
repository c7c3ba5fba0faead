"""Finding the ranking questions that a table's labels or cells announce."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stvlab.ballots.layouts import labels, ovals
from stvlab.ballots.layouts.columns import Column
from stvlab.core.arguments import listed, one_of
from stvlab.tables import AmbiguityError
from stvlab.tables.cells import tidy
from stvlab.tables.frames import distinct_names

LAYOUTS = {
    "candidates": "a column for each candidate",
    "ranks": "a column for each rank",
    "lists": "a ranking in one cell",
    "long": "a row for each preference",
    "ovals": "a column for each candidate at each rank",
}
_SAMPLE = 500
_FEW_ROWS = 10
_RANKING_LABEL = re.compile(r"rank|prefer|order|ballot|vote|choices", re.IGNORECASE)
_LONG_LABELS = [
    re.compile(r"(voter|ballot|paper|respondent|response|user|cvr)?[ _]?(id|no\.?|number)?", re.I),
    re.compile(r"(candidate|item|option|alternative|choice)([ _]?(name|id))?", re.I),
    re.compile(r"(rank|ranking|preference|position)([ _]?(no\.?|number))?", re.I),
]


class Question(NamedTuple):
    """The columns of one ranking. ``items`` names the candidates, if the columns are theirs."""

    name: str
    layout: str
    columns: list[Column]
    items: Sequence[str] = ()


def announced(columns: list[Column], layout: str | None) -> list[Question]:
    """The questions that are beyond doubt, in the order of the file."""
    if layout in {None, "ovals"} and (contests := ovals.contests(columns)):
        return [Question(name, "ovals", group) for name, group in contests.items()]
    questions = _long(columns) or _grids(columns)
    taken = {column for question in questions for column in question.columns}
    rest = [column for column in columns if column not in taken]
    questions += [q for q in _rank_groups(rest) if len(q.columns) > 1]
    questions += [Question(c.name, "lists", [c]) for c in rest if _lists_everyone(c)]
    questions = [question for question in questions if layout in (None, question.layout)]
    return sorted(questions, key=lambda question: question.columns[0].place)


def unannounced(columns: list[Column], layout: str | None) -> list[Question]:
    """Columns of names that could be rankings, for a table in which nothing better is found."""
    texts = [column for column in columns if column.is_text]
    lists = [c for c in texts if separator(c) and not labels.names_a_covariate(c.label)]
    if layout == "ovals":
        return []
    if layout != "ranks" and (lists := lists or (texts if layout == "lists" else [])):
        return [Question(column.name, "lists", [column]) for column in lists]
    if layout == "lists":
        return []
    free = [column for column in texts if not (column.label and labels.names_an_id(column.label))]
    if sharing := _sharing_names(free, forced=layout == "ranks"):
        between = [c for c in columns if c.is_empty and c.place < sharing[-1].place]
        empty = [c for c in between if c.place > sharing[0].place or not c.label]
        return [Question("", "ranks", sorted(sharing + empty, key=lambda column: column.place))]
    if single := _rank_groups(texts):
        return single
    return [Question("", "ranks", texts)] if len(columns) == len(texts) == 1 else []


def choose(questions: list[Question], wanted: str | None, source: str) -> Question:
    names = distinct_names(q.name or f"{q.columns[0].name} ..." for q in questions)
    by_name = dict(zip(names, questions, strict=True))
    if wanted is None:
        if len(questions) > 1:
            raise AmbiguityError(
                f"{source} holds {len(names)} ranking questions: {listed(names)}. "
                f"Choose one, as in question={names[0]!r}.",
                "question",
                {name: name for name in names},
            )
        return questions[0]
    part = tidy(wanted).casefold()
    matches = [name for name in names if name.casefold() == part]
    matches = matches or [name for name in names if part in name.casefold()]
    return by_name[matches[0] if len(matches) == 1 else one_of("question", wanted, names)]


def separator(column: Column) -> str:
    """The character that joins names in this column's cells, if they are lists."""
    cells = [cell for cell in column.values[:_SAMPLE] if cell]
    marks = ";>|," if _RANKING_LABEL.search(column.label) else ";>"
    # Names can hold a ">" too, but then they do not end in a semicolon.
    for mark in marks:
        joined = [cell for cell in cells if mark in cell and (mark != ">" or "<" not in cell)]
        if 3 * len(joined) >= len(cells) > 0:
            return mark
    return ""


def _lists_everyone(column: Column) -> bool:
    """Microsoft Forms joins tick boxes as it does rankings, but only a ranking has every name."""
    if not column.is_text or (mark := separator(column)) not in {";", ">"}:
        return False
    cells = [cell for cell in column.values[:_SAMPLE] if cell]
    if mark == ">":
        return bool(_RANKING_LABEL.search(column.label))
    sets = {frozenset(filter(None, map(tidy, cell.casefold().split(";")))) for cell in cells}
    return len(sets) == 1 and len(sets.pop()) > 1 and (len(cells) > 1 or cells[0].endswith(";"))


def _long(columns: list[Column]) -> list[Question]:
    voters, names, ranks = (
        [column for column in columns if column.label and pattern.fullmatch(column.label)]
        for pattern in _LONG_LABELS
    )
    if not (voters and names and ranks and ranks[0].is_numeric):
        return []
    voter = min(voters, key=lambda column: column.is_unique)
    return [Question("", "long", [voter, names[0], ranks[0]])]


def _grids(columns: list[Column]) -> list[Question]:
    grids: defaultdict[str, list[tuple[Column, str, str]]] = defaultdict(list)
    for column in columns:
        if parts := labels.grid_label(column.label):
            grids[parts[0].casefold()].append((column, *parts))
    questions = []
    for members in grids.values():
        group, names, items = zip(*members, strict=True)
        numeric = sum(column.is_numeric for column in group)
        is_grid = len(group) > 1 or names[0] == "Ranking"
        if is_grid and numeric > sum(column.is_text for column in group):
            questions.append(Question(names[0], "candidates", list(group), items))
    return questions


def _rank_groups(columns: list[Column]) -> list[Question]:
    groups: defaultdict[str, list[dict[int, Column]]] = defaultdict(lambda: [{}])
    titles: dict[str, str] = {}
    for column in columns:
        label = labels.rank_label(column.label)
        if label and not (label.is_bare and column.is_numeric):
            key = label.question.casefold()
            titles.setdefault(key, label.question)
            if label.rank in groups[key][-1]:
                groups[key].append({})
            groups[key][-1][label.rank] = column
    return [
        Question(titles[key], "ranks", [group[rank] for rank in sorted(group)])
        for key, runs in groups.items()
        for group in runs
        if min(group) <= 1 and not all(column.is_empty for column in group.values())
    ]


def _sharing_names(columns: list[Column], forced: bool) -> list[Column]:
    """The columns that draw on the same names, if they seldom agree within a row."""
    names = {
        column: {value.casefold() for value in column.values[:_SAMPLE] if not labels.is_skip(value)}
        for column in columns
    }
    times = Counter(name for found in names.values() for name in found)
    sharing = [column for column in columns if any(times[name] > 1 for name in names[column])]
    if len(sharing) < 2:
        return columns if forced else []
    first, second = (column.body.codes[:_SAMPLE, column.place] for column in sharing[:2])
    if not forced and np.mean((first == second) & (first > 0)) >= 0.3:
        return []

    def is_rank_too(column: Column) -> bool:
        """A last rank, or any in a small file, may hold only names that appear nowhere else."""
        if column.label and not forced:
            return False
        if column.place > sharing[-1].place and "" in column.values:
            return True
        has_codes = all(re.search(r"\d\d|^\S*\d", name) for name in names[column])
        return len(column.inverse) < _FEW_ROWS and not has_codes and not column.label

    return [column for column in columns if column in sharing or is_rank_too(column)]
