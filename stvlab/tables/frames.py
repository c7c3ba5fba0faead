"""A file's table as a DataFrame of text."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from stvlab.core.errors import InputError
from stvlab.tables.archives import unpacked
from stvlab.tables.delimited import delimited_cells
from stvlab.tables.headers import trimmed
from stvlab.tables.sources import Source, read_content
from stvlab.tables.text import decode
from stvlab.tables.workbooks import is_workbook, which_sheet, workbook_sheets


def read_frame(
    source: Source, *, sheet: str | None = None, encoding: str | None = None
) -> pd.DataFrame:
    """Read CSV, TSV or a workbook, packed or not, from a path or a binary file.

    Cells are stripped text or None, labels are unique, and the index holds the file's line
    numbers. ``attrs`` has ``source`` (the file's name), ``delimiter`` and ``notes`` (sentences on
    what was skipped or assumed).
    """
    content, sheet = unpacked(read_content(source), sheet)
    if is_workbook(content):
        sheets = workbook_sheets(content, sheet)
        tables = [title for title, cells in sheets.items() if min(cells.codes.shape) > 1]
        if len(tables) > 1:
            raise which_sheet(content, tables)
        cells = trimmed(sheets[(tables or list(sheets))[0]])
    else:
        cells = trimmed(delimited_cells(decode(content, encoding)))
    if len(cells.codes) < 2:
        raise InputError(f"{cells.name} has a header but no rows. Choose a file that holds data.")
    texts = np.array([None, *map(str, cells.texts[1:])], dtype=object)
    labels = distinct_names(label or f"column {n}" for n, label in enumerate(cells.row(0), start=1))
    index = pd.Index(cells.lines[1:].astype(np.int64), name="line")
    frame = pd.DataFrame(texts[cells.codes[1:]], index, labels, dtype=object)
    frame.attrs.update(source=cells.name, delimiter=cells.delimiter, notes=cells.notes)
    return frame


def distinct_names(names: Iterable[str]) -> list[str]:
    """Tell equal names apart by number: ``A``, ``A (2)``."""
    given = list(names)
    taken, times, result = set(given), dict.fromkeys(given, 0), []
    for name in given:
        times[name] += 1
        if times[name] > 1:
            while f"{name} ({times[name]})" in taken:
                times[name] += 1
            name = f"{name} ({times[name]})"
            taken.add(name)
        result.append(name)
    return result
