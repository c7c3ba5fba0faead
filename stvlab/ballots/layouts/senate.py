"""Australian Senate papers, as the Electoral Commission has published them since 2019.

A box for each group (``A:Party``) comes before a box for each candidate (``A:Name``). The marks
below the line count if they run from 1 to 6. Otherwise each group that is ranked above the line
stands for its candidates, in printed order (Commonwealth Electoral Act 1918, ss. 268A, 269, 272).
"""

import re
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from stvlab.ballots.checks import check_candidate_count
from stvlab.ballots.detection import labels
from stvlab.ballots.detection.columns import Column
from stvlab.ballots.detection.numbered import ranks_of
from stvlab.ballots.detection.proposals import Decoded, Findings, Layout, Reading, Strength
from stvlab.ballots.detection.table import Table
from stvlab.ballots.marks import Entries, places_within
from stvlab.core.arrays import Array

_BOX = re.compile(r"([A-Z]{1,2}) ?:(.*)")
_MIN_BELOW_THE_LINE = 6
_BLOCK_CELLS = 2**21


class Box(NamedTuple):
    column: Column
    group: str
    name: str


def _announced(table: Table) -> list[Reading]:
    matches = ((column, _BOX.fullmatch(column.label)) for column in table.free)
    boxes = [Box(column, found[1], found[2].strip()) for column, found in matches if found]
    groups = [box.group for box in boxes]
    line = next((n for n, group in enumerate(groups) if group in groups[:n]), 0)
    above, below = boxes[:line], boxes[line:]
    if line < 2 or [group for group, _ in groupby(groups[line:])][:line] != groups[:line]:
        return []
    roles = {box.column: "group" for box in above} | {box.column: "candidate" for box in below}
    evidence = "Its label is a box of an Australian Senate paper."
    return [
        Reading("senate", Strength.SURE, evidence, roles, partial(_decode, above, below, table))
    ]


def _numbers(boxes: list[Box], table: Table) -> list[Array]:
    """Each value's number, or 0 if it is none that this part of the paper can use."""
    tables = []
    for box in boxes:
        ticks = [labels.is_tick(value) for value in box.column.values]
        numbers = np.where(ticks, 1, ranks_of(box.column, table.options.unranked))
        usable = (numbers >= 1) & (numbers <= len(boxes)) & (numbers == numbers.round())
        tables.append(np.where(usable, numbers, 0).astype(np.int16))
    return tables


def _sequences(boxes: list[Box], tables: list[Array], rows: slice) -> tuple[Array, Array]:
    """Each paper's boxes in the order marked, and how many come before a repeat or a gap."""
    numbers = np.column_stack(
        [t[b.column.inverse[rows]] for b, t in zip(boxes, tables, strict=True)]
    )
    height, width = len(numbers), len(boxes) + 2
    papers, marked = np.nonzero(numbers)
    cells = papers * width + numbers[papers, marked]
    times = np.bincount(cells, minlength=height * width).reshape(height, width)
    order = np.zeros(height * width, np.int16)
    order[cells] = marked
    return order.reshape(height, width)[:, 1:], (times[:, 1:] != 1).argmax(axis=1)


def _decode(above: list[Box], below: list[Box], table: Table, found: Findings) -> Decoded:
    check_candidate_count(len(below), table.name)
    # Each box stands for a list of candidates: a group's, or just one.
    lists = [[n for n, box in enumerate(below) if box.group == group.group] for group in above]
    lists += [[number] for number in range(len(below))]
    members = np.concatenate(lists).astype(np.int16)
    standing_for = Entries(np.array([len(each) for each in lists]), members, members)
    upper, lower = _numbers(above, table), _numbers(below, table)
    height, step = len(table.columns[0].inverse), _BLOCK_CELLS // len(lists) + 1
    lengths, chosen, used_below = [], [], 0
    for start in range(0, height, step):
        rows = slice(start, start + step)
        groups, by_group = _sequences(above, upper, rows)
        people, by_name = _sequences(below, lower, rows)
        is_below = by_name >= min(_MIN_BELOW_THE_LINE, len(below))
        used_below += int(is_below.sum())
        counted = np.hstack([
            np.arange(groups.shape[1]) < (by_group * ~is_below)[:, None],
            np.arange(people.shape[1]) < (by_name * is_below)[:, None],
        ])  # fmt: skip
        expanded = standing_for.take(np.hstack([groups, people + len(above)])[counted])
        papers = np.nonzero(counted)[0]
        lengths.append(np.bincount(papers, expanded.lengths, len(counted)).astype(np.int64))
        chosen.append(expanded.candidates)
    length = np.concatenate(lengths)
    used_above = int((length > 0).sum()) - used_below
    found.notes.append(
        f"Senate papers: {used_below:,} were read below the line, and {used_above:,} above it, "
        "with each group standing for its candidates in printed order. A repeated or missing "
        "number ends a paper."
    )
    if informal := int((length == 0).sum()):
        found.notes.append(f"Informal on both sides of the line, and read as blank: {informal:,}.")
    parties = {box.group: box.name for box in above}
    return Decoded(
        [box.name or box.column.name for box in below],
        Entries(length, places_within(length), np.concatenate(chosen)),
        parties=[parties.get(box.group, "") for box in below],
        rules="senate",
    )


LAYOUT = Layout(
    "Australian Senate papers",
    "Head the groups' columns 'A:Party', and after them the candidates' columns 'A:Name'.",
    _announced,
)
