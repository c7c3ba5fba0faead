"""A column for each candidate, holding ranks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stvlab.ballots.detection import labels, runs
from stvlab.ballots.detection.columns import Column, pick
from stvlab.ballots.detection.numbered import by_candidate
from stvlab.ballots.detection.proposals import Decoded, Findings, Layout, Reading, Strength
from stvlab.ballots.detection.table import Table
from stvlab.core.arguments import listed
from stvlab.core.errors import InputError
from stvlab.tables.ambiguity import ask
from stvlab.tables.columns import find


class Grid(NamedTuple):
    """Columns headed ``Question [Item]``, each with its item."""

    question: str
    items: dict[Column, str]


def reading(
    table: Table,
    columns: Sequence[Column],
    strength: Strength,
    evidence: str,
    items: Sequence[str] = (),
    name: str = "",
    late_doubt: InputError | None = None,
) -> Reading:
    names = list(items) or [column.label or column.name for column in columns]

    def decode(found: Findings) -> Decoded:
        found.doubts.extend([late_doubt] if late_doubt else [])
        return by_candidate(list(columns), names, table.options, found)

    roles = dict.fromkeys(columns, "candidate")
    return Reading("candidates", strength, evidence, roles, decode, name, items=names)


def grids(table: Table) -> list[Grid]:
    """The grids of numbers. Two that make one ranking between them are joined."""
    found: defaultdict[str, dict[Column, str]] = defaultdict(dict)
    titles: dict[str, str] = {}
    for column in table.free:
        if parts := labels.grid_label(column.label):
            titles.setdefault(parts[0].casefold(), parts[0])
            found[parts[0].casefold()][column] = parts[1] or column.name
    joined: list[Grid] = []
    for title, items in found.items():
        ranks = [labels.rank_label(f"[{item}]") for item in items.values()]
        if sum(c.is_numeric for c in items) <= sum(c.is_text for c in items):
            if not (joined and all(column.is_empty for column in items) and len(items) == 1):
                continue
        elif title != "ranking" and all(
            rank and not rank.is_bare and not rank.question for rank in ranks
        ):
            continue
        if joined and _complete_each_other(list(joined[-1].items), list(items), table):
            joined[-1].items.update(items)
        else:
            joined.append(Grid(titles[title], items))
    return [grid for grid in joined if len(grid.items) > 1 or grid.question == "Ranking"]


def _complete_each_other(one: list[Column], other: list[Column], table: Table) -> bool:
    if all(column.is_ticks for column in other) and all(column.is_ticks for column in one):
        return False
    ranks = runs.marks_in([*one, *other], table.options.unranked)
    apart = min(runs.share_of_runs(ranks[:, : len(one)]), runs.share_of_runs(ranks[:, len(one) :]))
    is_used = not np.isnan(ranks[:, len(one) :]).all()
    return is_used and runs.share_of_runs(ranks) >= max(0.75, apart + 0.2)


def given(table: Table) -> list[Reading]:
    """The columns that ``candidates=`` names, by their labels or as the items of a grid."""
    wanted = table.options.candidates or []
    by_label = {column.name: column for column in table.free if column.label}
    evidence = "The options name it as a candidate."
    readings = []
    for grid in grids(table) if wanted else ():
        known = by_label | {item: column for column, item in grid.items.items()}
        found = [find(name, known) for name in wanted]
        if None not in found and set(found) & set(grid.items.values()):
            columns = [known[name] for name in dict.fromkeys(found)]
            items = list(dict.fromkeys(found))
            readings.append(reading(table, columns, Strength.GIVEN, evidence, items, grid.question))
    if not readings and any(find(name, by_label) for name in wanted):
        columns = pick(table.free, wanted)
        readings.append(reading(table, columns, Strength.GIVEN, evidence))
    return readings


def _of_grid(table: Table, grid: Grid, strength: Strength) -> Reading:
    evidence = "Its label names a question and an item, and it holds ranks."
    return reading(
        table, list(grid.items), strength, evidence, list(grid.items.values()), grid.question
    )


def _announced(table: Table) -> list[Reading]:
    if table.options.candidates:
        return given(table)
    return [
        # `Ballots.write` heads its columns so, whatever the names may look like.
        _of_grid(table, grid, Strength.SURE if grid.question == "Ranking" else Strength.CLEAR)
        for grid in grids(table)
        if labels.names_a_ranking(grid.question) or not all(c.is_ticks for c in grid.items)
    ]


def _guessed(table: Table) -> list[Reading]:
    options = table.options
    named = [column for column in table.free if column.label]
    if table.beside and options.candidates:
        return []
    blocks = [] if options.candidates else runs.blocks(named, options.unranked)
    if table.beside or len(blocks) > 1:
        evidence = "With its neighbours, its numbers run 1, 2, 3 in nearly every row."
        return [reading(table, block, Strength.CLEAR, evidence) for block in blocks]
    if options.candidates and named:
        pick_them = reading(table, named, Strength.FAINT, "")
        return [replace(pick_them, decode=lambda found: _refuse_unknown(table))]
    if ticked := grids(table):
        boxes = {column for grid in ticked for column in grid.items}
        return [
            _of_grid(table, grid, Strength.LIKELY if _are_plumpers(grid) else Strength.WEAK)
            for grid in ticked
        ] + _by_their_runs(table, [column for column in named if column not in boxes])
    if has_names(table):
        return _by_their_runs(table, named)
    columns = bare_numbers(table)
    if options.candidates and columns and len(options.candidates) != len(columns):
        if options.layout:
            raise InputError(
                f"candidates has {len(options.candidates)} names for {len(columns)} columns of "
                "ranks. Give one each."
            )
        return []
    evidence = "It holds small numbers."
    return [reading(table, columns, Strength.WEAK, evidence, options.candidates or ())] * bool(
        columns
    )


def _refuse_unknown(table: Table) -> Decoded:
    items = [item for grid in grids(table) for item in grid.items.values()]
    known = [*items, *(column.name for column in table.free)]
    unknown = next(name for name in table.options.candidates or () if find(name, known) is None)
    raise InputError(
        f"{table.name} has no column for the candidate {unknown!r}. Name the candidates as the "
        "header does; to rename them, use aliases=."
    )


def _are_plumpers(grid: Grid) -> bool:
    return runs.share_of_runs(runs.marks_in(list(grid.items), None)) >= 0.8


def has_names(table: Table) -> bool:
    """Whether columns of numbers have labels that could be candidates' names."""
    numeric = [column for column in table.free if column.is_numeric]
    worded = [column for column in numeric if np.isinf(labels.rank_value(column.label))]
    plain = [
        c for c in worded if not (labels.names_an_id(c.label) or labels.names_a_weight(c.label))
    ]
    return bool(plain) or len(worded) == len(numeric) > 1


def bare_numbers(table: Table) -> list[Column]:
    """The columns of a table of bare numbers, less a first one that numbers the rows."""
    numeric = [
        column
        for column in table.free
        if not column.is_text and not (column.label and labels.names_no_candidate(column.label))
    ]
    if sum(column.is_numeric for column in numeric) < 2:
        return []
    if not numeric[0].is_running:
        return numeric
    first, *rest = (column.numbers[column.inverse[:10]] for column in numeric)
    is_id = len(numeric[0].values) > len(numeric) or (np.array(rest) == first).any()
    return numeric[1:] if is_id else numeric


def _by_their_runs(table: Table, named: list[Column]) -> list[Reading]:
    unranked = table.options.unranked
    pool = [column for column in named if not labels.names_no_candidate(column.label)]
    ranked = runs.in_range(named, unranked)
    # "Email" or "Weight" can be an item, and then the other columns cannot do without it.
    pool += runs.indispensable(ranked, unranked)
    found = runs.candidate_columns([column for column in named if column in pool], unranked)
    chosen = found.columns
    is_unopposed = len(chosen) == 1 and list(chosen[0].values) == ["1"] and len(table.free) == 1
    if len(chosen) < 2 and not is_unopposed:
        return _despite_their_labels(table, ranked)
    lacking = found.doubt and set(ranked) > set(chosen)
    if lacking and runs.share_of_runs(runs.marks_in(ranked, unranked)) == 1:
        return _despite_their_labels(table, ranked)
    strength = Strength.LIKELY if found.fit >= 0.5 and not is_unopposed else Strength.WEAK
    evidence = "Its numbers fit among the other candidates' ranks."
    proposed = reading(table, chosen, strength, evidence, late_doubt=found.doubt)
    return [replace(proposed, doubt=found.doubt if found.is_clean else None)]


def _despite_their_labels(table: Table, columns: list[Column]) -> list[Reading]:
    if len(columns) < 2 or runs.share_of_runs(runs.marks_in(columns, None)) < 0.75:
        return []
    names = [column.name for column in columns]
    doubt = ask(
        f"{table.name}: {listed(names)} hold ranks, but are not all labelled like candidates.",
        "candidates",
        {"They are the candidates": names},
    )
    proposed = reading(table, columns, Strength.WEAK, "Its numbers fit among the others' ranks.")
    return [replace(proposed, doubt=doubt)]


LAYOUT = Layout(
    "a column for each candidate",
    "Give each candidate a column of ranks (1, 2, 3).",
    _announced,
    _guessed,
    numbered=True,
)
