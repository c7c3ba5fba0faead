"""From cells to a table: which way up it is, its header, and the columns that options claim."""

import re
from dataclasses import dataclass

import numpy as np

from stvlab.ballots.detection import labels, sideways
from stvlab.ballots.detection.columns import Column, pick
from stvlab.ballots.options import Options
from stvlab.tables.ambiguity import ask
from stvlab.tables.cells import Cells
from stvlab.tables.columns import names_a_summary
from stvlab.tables.frames import distinct_names


@dataclass(frozen=True)
class Table:
    """``free`` are the columns that a layout may claim.

    ``beside`` says that a ranking was found in other columns, so that only a clear one counts.
    """

    name: str
    columns: list[Column]
    free: list[Column]
    options: Options
    notes: tuple[str, ...]
    beside: bool = False

    def named(self, *names: str) -> list[Column]:
        return pick(self.columns, names)

    def given(self, role: str) -> list[Column]:
        """The columns to which ``columns=`` gives this role."""
        return self.named(*self.options.columns.get(role, ()))


def table_of(cells: Cells, options: Options) -> Table:
    if options.layout in {None, "scores"} and options.header is None:
        cells = sideways.upright(cells)
    cells = _without_summaries(cells)
    notes = list(cells.notes)
    columns = _columns(cells, options, notes)
    for column, name in zip(columns, distinct_names(c.name for c in columns), strict=True):
        column.name = name
    names = [*(options.covariates or ()), *options.columns.get("ignore", ())]
    names += [name for name in (options.weight, options.sampling_weights) if isinstance(name, str)]
    claimed = pick(columns, names)
    free = [column for column in columns if column not in claimed]
    return Table(cells.name, columns, free, options, tuple(notes))


def _without_summaries(cells: Cells) -> Cells:
    """Closing rows of totals or averages: figures, under a label that no other row has."""
    while len(cells.codes) > 2:
        last = cells.row(-1)
        place = next((place for place, text in enumerate(last) if text), 0)
        if not (names_a_summary(last[place]) and any(text[:1].isdigit() for text in last)):
            break
        if cells.codes[-1, place] in cells.codes[1:-1]:
            break
        cells = cells.take(slice(-1), f"The last row was skipped as a summary: {last[place]!r}.")
    return cells


def _columns(cells: Cells, options: Options, notes: list[str]) -> list[Column]:
    body = cells.take(slice(1, None))
    columns = [Column(body, place, label) for place, label in enumerate(cells.row(0))]
    if options.header is not False and len(body.codes) == 0:
        raise ask(
            f"{cells.name} has a header but no ballots under it. Is that row a ballot?",
            "header",
            {"It is a ballot": False},
        )
    if _has_row_names(columns):
        notes.append("The first column was read as row names, which R leaves unlabelled.")
        columns = [Column(body, c.place, columns[c.place - 1].label) for c in columns]
    if options.header or (options.header is None and _is_header(columns)):
        return columns
    if options.header is None:
        notes.append("There is no header, so the first row is a ballot; if not, pass header=True.")
    return [Column(cells, column.place, "") for column in columns]


def _has_row_names(columns: list[Column]) -> bool:
    """R's write.table numbers the rows, and leaves the header one label short."""
    first, last = columns[0], columns[-1]
    if last.label or first.body.delimiter not in {" ", "\t"} or not last.is_numeric:
        return False
    is_labelled = all(np.isinf(labels.rank_value(column.label)) for column in columns[:-1])
    is_numbered = first.is_running and first.numbers[0] == 1 and len(first.values) >= len(columns)
    return (
        is_labelled
        and is_numbered
        and not labels.names_a_covariate(first.label)
        and not (labels.names_an_id(first.label))
    )


def _is_header(columns: list[Column]) -> bool:
    """Weigh the first row's cells that read as labels against those that read as a ballot's."""
    first = [column.label for column in columns if column.label]
    if first == [str(n + 1) for n in range(len(first))] and not any(c.is_text for c in columns):
        raise ask(
            f"{columns[0].body.name}: the first row, {', '.join(first[:5])}, could be a header or "
            "a ballot. Which is it?",
            "header",
            {"It is a header": True, "It is a ballot": False},
        )
    below = {v.casefold() for c in columns if c.is_text for v in c.values[:5000]}
    balance = 0
    for column in columns:
        label, number = column.label, labels.rank_value(column.label)
        if not label:
            continue
        if column.is_text and labels.rank_label(label) and label.casefold() not in below:
            balance += 1
        elif np.isfinite(number) and not labels.rank_label(label.lstrip("0123456789")):
            balance += -1 if number <= len(columns) or label in column.values[:5000] else 0
        elif column.is_numeric or labels.names_an_id(label) or labels.names_a_weight(label):
            balance += not np.isnan(number)
        elif label.casefold() in below or np.isnan(number) or re.search(r"\w ?> ?\w|;$", label):
            balance -= 1
    return balance >= 0
