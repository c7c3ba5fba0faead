"""How much input is read. Anything larger is refused before memory is spent on it."""

from stvlab.core.errors import InputError

MAX_FILE_BYTES = 2**29
MAX_UNPACKED_BYTES = 2**28
MAX_LINES = 20_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 200_000_000
MAX_WORKBOOK_CELLS = 10_000_000


def check_shape(name: str, rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"{name} has {columns:,} columns, over the limit of {MAX_COLUMNS:,}. "
            "Keep only the columns you need, and give each record a line of its own."
        )
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{name} needs {rows:,} rows of {columns:,} places, over the limit of {MAX_CELLS:,} "
            "cells. Merge equal rows and give each a count, or split the data."
        )
