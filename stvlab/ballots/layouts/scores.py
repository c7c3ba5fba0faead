"""A column for each candidate, holding scores or points, of which the highest is best."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from stvlab.ballots.checks import check_candidate_count
from stvlab.ballots.detection import labels
from stvlab.ballots.detection.columns import Column
from stvlab.ballots.detection.numbered import SCORES_NOTE, scores_of
from stvlab.ballots.detection.proposals import Decoded, Findings, Layout, Reading, Strength
from stvlab.ballots.detection.table import Table
from stvlab.ballots.layouts import candidates, long
from stvlab.ballots.marks import Entries
from stvlab.tables.ambiguity import ask

_MAX_SCORE = 100


def _decode(columns: list[Column], names: list[str], table: Table, found: Findings) -> Decoded:
    check_candidate_count(len(columns), table.name)
    grid = np.column_stack([scores_of(c, table.options)[c.inverse] for c in columns])
    ranks = pd.DataFrame(grid).rank(axis="columns", method="dense", ascending=False).to_numpy()
    rows, chosen = np.nonzero(ranks > 0)
    found.notes.append(SCORES_NOTE)
    return Decoded(names, Entries.gather(len(grid), [(rows, ranks[rows, chosen] - 1, chosen)]))


def _as_scores(reading: Reading, table: Table) -> Reading:
    decode = partial(_decode, reading.columns, list(reading.items), table)
    return replace(reading, layout="scores", decode=decode, evidence="It holds scores.")


def _announced(table: Table) -> list[Reading]:
    asked = table.options.layout == "scores"
    return [_as_scores(each, table) for each in candidates.LAYOUT.announced(table)] if asked else []


def _guessed(table: Table) -> list[Reading]:
    asked = table.options.layout == "scores"
    if table.beside or (table.options.candidates and not asked):
        return []
    doubt = ask(
        f"{table.name}: found no ranking. The numbers look like scores, not ranks. Are they?",
        "layout",
        {"They are scores: the highest is best, and a tie ends a ballot": "scores"},
    )
    if in_rows := long.by_scores(table):
        doubt = ask(
            f"{table.name} has a row for each number that a voter gave. Are they scores or ranks?",
            "layout",
            doubt.choices | {"They are ranks: 1 is best": "long"},
        )
        return [
            replace(r, layout="scores", strength=Strength.SURE, doubt=r.doubt if asked else doubt)
            for r in in_rows
        ]
    columns = [
        column
        for column in table.free
        if column.is_numeric
        and not (column.label and labels.names_no_candidate(column.label))
        and not labels.names_a_covariate(column.label)
        and not (column.is_running and column.place == 0)
        and (asked or np.nanmax(column.numbers) <= _MAX_SCORE)
    ]
    if len(columns) < 2 or not (asked or len(columns[0].inverse) > 2):
        return []
    reading = _as_scores(candidates.reading(table, columns, Strength.FAINT, ""), table)
    return [replace(reading, doubt=None if asked else doubt)]


LAYOUT = Layout(
    "scores for each candidate",
    "Give each candidate a column of scores.",
    _announced,
    _guessed,
)
