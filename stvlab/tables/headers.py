"""Finding the table in a grid: past its titles, and without empty rows or a footer."""

import re
from dataclasses import replace

import numpy as np

from stvlab.core.errors import InputError
from stvlab.tables.cells import Cells
from stvlab.tables.stacked import with_one_header

_NUMBER = re.compile(r"[-+]?\d[\d.,]*(st|nd|rd|th)?", re.IGNORECASE)
_MAX_TITLE_ROWS = 30
_SAMPLE_ROWS = 2000


def trimmed(cells: Cells) -> Cells:
    """The table alone, header first. Whatever is left out is told in the notes."""
    filled = np.asarray(cells.codes.any(axis=1))
    if not filled.any():
        raise InputError(f"{cells.name} is empty. Choose a file that holds data.")
    cells = _without_empty_columns(cells if filled.all() else cells.take(filled))
    cells = with_one_header(cells)
    top = _header_row(cells)
    cells = cells.take(slice(top, None), *(_skipped(cells, row, "a title") for row in range(top)))
    end = _footer_row(cells)
    footers = (_skipped(cells, row, "a footer") for row in range(end, len(cells.codes)))
    cells = _without_extra_headers(cells.take(slice(end), *footers))
    inside = np.flatnonzero(filled)
    if empty := int(inside[-1] - inside[0] + 1 - len(inside)):
        cells = cells.take(slice(None), f"Empty rows were skipped: {empty:,}.")
    return _without_empty_columns(cells)


def _without_empty_columns(cells: Cells) -> Cells:
    used = cells.codes.any(axis=0)
    return cells if used.all() else replace(cells, codes=cells.codes[:, used])


def _skipped(cells: Cells, row: int, kind: str) -> str:
    text = " ".join(filter(None, cells.row(row)))[:60]
    return f"{cells.row_word.title()} {cells.lines[row]} was skipped as {kind}: {text!r}."


def _header_row(cells: Cells) -> int:
    """The widest of the leading rows of labels: text that does not recur further down."""
    sample = cells.codes[:_SAMPLE_ROWS, :500]
    widths = np.count_nonzero(sample, axis=1)
    reaches: list[int] = []
    for row in sample[: min(_MAX_TITLE_ROWS, len(sample) - 1)]:
        codes, below = row[row > 0], sample[len(reaches) + 1 :]
        texts = cells.texts[codes]
        is_data = np.isin(codes, below[(below != row).any(axis=1)])
        is_data |= np.array([bool(_NUMBER.fullmatch(text)) for text in texts], bool)
        if 2 * is_data.sum() > len(codes):
            break
        if len(row) == 2 and row[0] == 0:
            reaches.append(2)
        elif len(codes) < 2 or texts[0].endswith(":"):
            reaches.append(1)
        elif is_data.any() and 2 * max(reaches, default=0) > len(codes):
            break
        else:
            # A column of row names often has no label of its own.
            reaches.append(len(codes) + (row[0] == 0))
    if not reaches:
        return 0
    widest, titles = max(reaches), len(reaches)
    if widths.max() == 1:
        # In a single column, only an empty row sets a title apart.
        apart = np.diff(cells.lines[: titles + 2]) > 1
        ends = np.flatnonzero(apart[:-1] & ~apart[1:])
        return int(ends[0]) + 1 if len(ends) else 0
    if widest == 1 < widths[titles:].max() or 2 * widest < widths[titles]:
        return titles
    return reaches.index(widest)


def _footer_row(cells: Cells) -> int:
    """Where a closing remark begins: lone cells of new text, set apart by an empty row."""
    end = len(cells.codes)
    if cells.codes.shape[1] == 1:
        return end
    for row in range(end - 1, max(1, end - _MAX_TITLE_ROWS), -1):
        codes = cells.codes[row][cells.codes[row] > 0]
        if len(codes) > 1 or " " not in cells.texts[codes[0]] or codes[0] in cells.codes[:row]:
            break
        if cells.lines[row] - cells.lines[row - 1] > 1:
            end = row
    return end


def _without_extra_headers(cells: Cells) -> Cells:
    header = cells.codes[0]
    again = np.flatnonzero((cells.codes == header).all(axis=1))[1:]
    others = np.delete(cells.codes, [0, *again], axis=0) if len(again) else header
    # Labels that recur elsewhere are data, in a file with no header.
    if len(header) == 1 or not others.size or np.isin(header[header > 0], others).any():
        return cells
    note = f"Rows that repeat the header were skipped: {len(again):,}."
    return cells.take(np.delete(np.arange(len(cells.codes)), again), note)
