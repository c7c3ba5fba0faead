"""CSV and its relatives."""

import csv
import re
from array import array
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.tables.cells import Cells, Overflowing, encode_rows, tidy
from stvlab.tables.limits import MAX_COLUMNS, check_shape
from stvlab.tables.text import Text

_DELIMITERS = "\t;,|"  # in order of preference, since a name is likelier to hold a comma
_DECLARED = re.compile(r'"?sep=([^"\n])"?[,;\t ]*\n', re.IGNORECASE)
_SPACE_AFTER_QUOTE = r'(?<=[^"{0}\n ]") +(?=[{0}\n]|\Z)'
_QUOTED_LIST = re.compile(r'"[^"]*;"\n')  # one cell, as Microsoft Forms writes a ranking
_QUOTED_LABELS = re.compile(r'"[^"]*"( "[^"]*")+\n')  # as R's write.table writes them
_BLOCK_CHARACTERS = 2**20
_SMALL_GRID = 2**20  # cells
_MAX_PADDING = 10  # places in a larger grid, for each cell in the file


def lines_of(text: str) -> Iterator[str]:
    """Lines without their ends, split a block at a time."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS)
        end = len(text) - text.endswith("\n") if end < 0 else end
        yield from text[start:end].split("\n")
        start = end + 1


def delimited_cells(source: Text, *, narrow: bool = False) -> Cells:
    """With ``narrow``, a row far longer than the others ends in an `Overflowing` cell."""
    name, text, notes = source
    if declared := _DECLARED.match(text):
        delimiter, text = declared.group(1), text[declared.end() - 1 :]
    else:
        delimiter = _delimiter(text[:200_000])
    if '" ' in text and delimiter in _DELIMITERS:
        text = re.sub(_SPACE_AFTER_QUOTE.format(delimiter), "", text)
    if delimiter == " ":
        text = "\n".join(map(str.strip, lines_of(text)))
    starts, is_plain = array("i"), '"' not in text and delimiter != " "
    rows = (
        _split_lines(name, text, delimiter) if is_plain else _records(name, text, delimiter, starts)
    )
    if narrow:
        height = text.count("\n") + 1
        room = max(_SMALL_GRID, _MAX_PADDING * (height + text.count(delimiter)))
        codes, texts = _encode_within(name, rows, room // height)
    else:
        codes, texts = encode_rows(name, rows)
    lines = np.arange(len(codes)) + 1 if is_plain else np.asarray(starts)
    return Cells(name, codes, texts, lines, notes, delimiter)


def _encode_within(name: str, rows: Iterator[list[str]], width: int) -> tuple[Array, Array]:
    long_rows: dict[int, Overflowing] = {}

    def cut(number: int, row: list[str]) -> list[str]:
        if any(rest := [tidy(cell) for cell in row[width:]]):
            long_rows[number] = Overflowing(tidy(row[width - 1]))
            long_rows[number].rest = rest
        return row[:width]

    codes, texts = encode_rows(
        name, (cut(n, r) if len(r) > width else r for n, r in enumerate(rows))
    )
    codes[list(long_rows), -1] = len(texts) + np.arange(len(long_rows))
    return codes, np.concatenate([texts, np.array(list(long_rows.values()), dtype=object)])


def _split_lines(name: str, text: str, delimiter: str) -> Iterator[list[str]]:
    """With no quotes to heed, this is quicker than the csv module."""
    for line in lines_of(text):
        if len(line) > MAX_COLUMNS:
            check_shape(name, 1, line.count(delimiter) + 1)
        yield line.split(delimiter)


def _records(name: str, text: str, delimiter: str, starts: "array[int]") -> Iterator[list[str]]:
    """Yield each record, and note in ``starts`` the line on which it begins."""

    def lines() -> Iterator[str]:
        for line in lines_of(text):
            if len(line) > MAX_COLUMNS:
                check_shape(name, 1, line.count(delimiter) + 1)
            yield line + "\n"

    # Strict, because a quote left open would otherwise swallow the rows after it.
    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    start = 1
    try:
        for record in reader:
            starts.append(start)
            start = reader.line_num + 1
            yield record
    except csv.Error as error:
        raise InputError(
            f"{name}, line {start}: a cell is far too long, or its quotation marks do not pair up "
            f"({error}). Put the whole cell in quotes, and double any quote inside it."
        ) from error


def _delimiter(sample: str) -> str:
    """The character that splits the most rows, and the most evenly."""
    lines = [line + "\n" for line in islice(filter(str.strip, sample.split("\n")), 200)]

    if any(_QUOTED_LIST.fullmatch(line) for line in lines):
        return ","

    if lines and _QUOTED_LABELS.fullmatch(lines[0]):
        return " "

    # In one column of lists, the comma in "Moss, Ada > Ben Reed" belongs to a name.
    body = "".join(lines[1:])
    is_in_names = "," not in "".join(lines[:1]) and not re.search(r",\S|,\n|\t", body)
    if is_in_names and re.search(r"[;>][^;>,\n]*,", body) and re.search(r",[^;>,\n]*[;>]", body):
        return ";" if ";" in body else "\t"

    def merit(delimiter: str) -> tuple[int, int]:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            widths.update(map(len, csv.reader(lines, delimiter=delimiter, skipinitialspace=True)))
        del widths[1]
        return widths.total(), max(widths.values(), default=0)

    best = max(_DELIMITERS, key=merit)
    if merit(best)[0]:
        return best
    words = "".join(lines[1:]).split()
    is_numeric = sum(word.isdigit() or word == "NA" for word in words) > 0.6 * len(words)
    return " " if is_numeric and len(words) >= 2 * len(lines[1:]) else ","
