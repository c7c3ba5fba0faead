"""One cell that holds the number written in each box of the paper, in order: ``3,,1,2``."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from stvlab.ballots.detection import labels, runs
from stvlab.ballots.detection.columns import Column
from stvlab.ballots.detection.proposals import Layout, Reading, Strength
from stvlab.ballots.detection.table import Table
from stvlab.ballots.layouts import candidates
from stvlab.core.errors import InputError
from stvlab.tables.ambiguity import ask
from stvlab.tables.cells import encode_rows
from stvlab.tables.columns import words

_SAMPLE = 500
_BOXES = re.compile(r"\b(box(es)?|marks|ranks|positions|places)\b")


def _boxes(text: str, mark: str) -> list[str]:
    return ["1" if labels.is_tick(box) else box for box in map(str.strip, text.split(mark))]


def _pattern(column: Column) -> tuple[str, list[list[str]]] | None:
    """The separator and a sample, if cells have equally many boxes, and most have a 1."""
    cells = [cell for cell in column.values[column.inverse[:_SAMPLE]] if cell]
    for mark in ",;|":
        if not cells or cells[0].count(mark) < 2:
            continue
        rows = [_boxes(cell, mark) for cell in cells]
        rows = [row for row in rows if len(row) == len(rows[0])]
        rows = [
            row for row in rows if all(not box or box.isdecimal() for box in row) and "1" in row
        ]
        if len(rows) >= 0.75 * len(cells) and any(row[-1] for row in rows):
            return mark, rows
    return None


def _readings(table: Table, column: Column, mark: str, doubt: InputError | None) -> list[Reading]:
    codes, texts = encode_rows(table.name, (_boxes(text, mark) for text in column.values))
    body = replace(column.body, codes=codes[column.inverse], texts=texts)
    boxes = [Column(body, place, f"box {place + 1}") for place in range(codes.shape[1])]
    names = table.options.candidates or []
    if names and len(names) != len(boxes):
        raise InputError(
            f"candidates has {len(names)} names for {len(boxes)} boxes. Give one each."
        )
    sets = [] if names else runs.blocks(boxes, table.options.unranked)
    evidence = "Its cells hold a rank or a blank for each box."
    return [
        replace(
            candidates.reading(table, each, Strength.SURE, evidence, names),
            layout="boxes",
            roles={column: "ranking"},
            name=f"{each[0].name} to {each[-1].name}" if len(sets) > 1 else column.name,
            doubt=doubt,
        )
        for each in (sets if len(sets) > 1 else [boxes])
    ]


def _announced(table: Table) -> list[Reading]:
    readings = []
    for column in table.given("ranking") or table.free:
        if not (pattern := _pattern(column)):
            continue
        mark, rows = pattern
        ranks = np.array([[float(box[:9] or 0) or np.nan for box in row] for row in rows])
        holes = sum(any(not a and b for a, b in pairwise(r)) for r in rows)
        doubt = None
        if holes < max(2, 0.1 * len(rows)) and not table.options.layout:
            # With no blank amid the numbers, only a label can suggest that they are not lists.
            if runs.share_of_runs(ranks) < 0.6 or not (holes or _BOXES.search(words(column.label))):
                continue
            doubt = ask(
                f"{column.where(0)}: the numbers could be candidates, best first, or the rank "
                "written in each candidate's box. Which are they?",
                "layout",
                {"Candidates, best first": "lists", "The rank in each box": "boxes"},
            )
        readings += _readings(table, column, mark, doubt)
    strength = Strength.GIVEN if table.given("ranking") else Strength.SURE
    return [replace(reading, strength=strength) for reading in readings]


LAYOUT = Layout(
    "the rank in each box, in one cell",
    "Write a rank or a blank for every box, as '3,,1,2'.",
    _announced,
    numbered=True,
)
