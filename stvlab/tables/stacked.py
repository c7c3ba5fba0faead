"""Exports that head each column with several rows, which become one: ``Question [Item]``."""

import re
from dataclasses import replace

import numpy as np

from stvlab.tables.cells import Cells

_RULE = re.compile(r"(:?-{3,}:?)?")
_PLAIN_ANSWERS = {"", "Response", "Open-Ended Response"}


def with_one_header(cells: Cells) -> Cells:
    top = [cells.row(row) for row in range(min(len(cells.codes), 8))]
    for row in range(len(top) - 1):
        for export in (_qualtrics, _survey_monkey, _dominion, _markdown):
            if found := export(top[row:]):
                labels, height = found
                codes = np.delete(cells.codes, range(row, row + height - 1), axis=0)
                numbers = {label: len(cells.texts) + n for n, label in enumerate(labels)} | {"": 0}
                codes[row] = [numbers[label] for label in labels]
                return replace(
                    cells,
                    codes=codes,
                    texts=np.concatenate([cells.texts, np.array(labels, dtype=object)]),
                    lines=np.delete(cells.lines, range(row, row + height - 1)),
                )
    return cells


Header = tuple[list[str], int] | None  # the labels, and how many rows they replace


def _qualtrics(rows: list[list[str]]) -> Header:
    """Codes, then the words ("Question - Item"), then import ids, which a workbook lacks."""
    has_ids = len(rows) > 2 and rows[2][0].startswith('{"ImportId"')
    if not has_ids and (rows[0][0], rows[1][0]) != ("StartDate", "Start Date"):
        return None
    return [re.sub(r"^(.*) - (.+)$", r"\1 [\2]", label) for label in rows[1]], 2 + has_ids


def _survey_monkey(rows: list[list[str]]) -> Header:
    """A question stands over the first of its items only."""
    if rows[0][0].casefold() not in {"respondent id", "respondent_id"} or rows[1][0]:
        return None
    if any(label and item[:1].isdigit() for label, item in zip(rows[0][:4], rows[1], strict=False)):
        return None
    labels, question = [], ""
    for label, item in zip(rows[0], rows[1], strict=True):
        question = label or question
        labels.append(label if item in _PLAIN_ANSWERS else f"{question} [{item}]")
    return (labels, 2) if "" in rows[0] else None


def _dominion(rows: list[list[str]]) -> Header:
    """Contests, then choices, then the record's own labels beside the parties."""
    if len(rows) < 3 or rows[2][0] != "CvrNumber" or rows[0][0] or rows[1][0]:
        return None
    contests = (re.sub(r" ?\((Number of|Vote For).*\)$", "", label) for label in rows[0])
    return [
        f"{contest} [{choice}]" if choice else label
        for contest, choice, label in zip(contests, rows[1], rows[2], strict=True)
    ], 3


def _markdown(rows: list[list[str]]) -> Header:
    is_ruled = sum(map(bool, rows[1])) > 1 and all(map(_RULE.fullmatch, rows[1]))
    return (rows[0], 2) if is_ruled else None
