"""A grid of cleaned cells, each distinct text stored once."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from stvlab.core.arrays import Array
from stvlab.tables.limits import check_shape

_BLOCK_ROWS = 4096
_GUARDED_FORMULA = re.compile(r"'\s*[=+\-@]")
_QUOTED_NUMBER = re.compile(r'="[\d-]+"')  # how exports keep Excel from reformatting a number


@dataclass(frozen=True)
class Cells:
    """``texts[codes]`` is the grid; code 0 is an empty cell. ``lines`` numbers its rows."""

    name: str
    codes: Array
    texts: Array
    lines: Array
    notes: tuple[str, ...] = ()
    delimiter: str = ""
    row_word: str = "line"

    def row(self, index: int) -> list[str]:
        return list(map(str, self.texts[self.codes[index]]))

    def where(self, index: int) -> str:
        return f"{self.name}, {self.row_word} {self.lines[index]}"

    def take(self, rows: Array | slice, *notes: str) -> "Cells":
        return replace(
            self, codes=self.codes[rows], lines=self.lines[rows], notes=self.notes + notes
        )


def tidy(text: str) -> str:
    """Trim, join runs of spaces, and drop the apostrophe that keeps a formula as text."""
    text = " ".join(text.split())
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
    if text[:1] == "=" and _QUOTED_NUMBER.fullmatch(text):
        return text[2:-1]
    return text[1:] if text[:1] == "'" and _GUARDED_FORMULA.match(text) else text


def cell_text(value: Any) -> str:
    """What a spreadsheet's or a DataFrame's cell would be in a CSV file."""
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple | np.ndarray):
        return "".join(f"{cell_text(item)};" for item in value)
    if pd.isna(value) is True:
        return ""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)


class Multiline(str):
    """A cell's tidy text, which remembers the lines that it was written on."""

    lines: list[str]


class Overflowing(str):
    """The last cell that the grid has room for, which holds the rest of its row."""

    rest: list[str]


class Vocabulary(dict[str, int]):
    """Gives each text a code, which it shares with those that differ only in spacing."""

    def __init__(self) -> None:
        super().__init__({"": 0})
        self._texts = [""]

    def __missing__(self, text: str) -> int:
        if text.isdigit() or (clean := tidy(text)) == text:
            code = len(self._texts)
            self._texts.append(text)
        else:
            code = self[clean]
            if code and "\n" in text.strip():
                self._texts[code] = joined = Multiline(self._texts[code])
                joined.lines = [tidy(line) for line in text.split("\n") if line.strip()]
        self[text] = code
        return code

    def texts(self) -> Array:
        return np.array(self._texts, dtype=object)


def encode_rows(name: str, rows: Iterable[Sequence[str]]) -> tuple[Array, Array]:
    """Code ragged rows a block at a time, so that their strings are never all in memory."""
    vocabulary, blocks, height, width = Vocabulary(), [], 0, 1
    remaining = iter(rows)
    while block := list(islice(remaining, _BLOCK_ROWS)):
        lengths = np.fromiter(map(len, block), np.int64, len(block))
        height, width = height + len(block), max(width, int(lengths.max()))
        check_shape(name, height, width)
        codes = np.zeros((len(block), lengths.max()), np.int32)
        flat = map(vocabulary.__getitem__, chain.from_iterable(block))
        inside = np.arange(codes.shape[1]) < lengths[:, None]
        codes[inside] = np.fromiter(flat, np.int32, lengths.sum())
        blocks.append(codes)
    grid = np.zeros((height, width), np.int32)
    while blocks:
        codes = blocks.pop()
        height -= len(codes)
        grid[height : height + len(codes), : codes.shape[1]] = codes
    return grid, vocabulary.texts()


def frame_cells(frame: pd.DataFrame) -> Cells:
    """A DataFrame's cells under its labels. Rows are numbered from 0, as by ``iloc``."""
    name = "The DataFrame"
    check_shape(name, *frame.shape)
    vocabulary = Vocabulary()
    codes = np.zeros((len(frame) + 1, frame.shape[1]), np.int32)
    for place, (label, column) in enumerate(frame.items()):
        if isinstance(label, tuple):
            label = f"{label[0]} [{label[-1]}]"
        codes[0, place] = vocabulary[cell_text(label)]
        try:
            inverse, values = pd.factorize(column)
        except TypeError:  # lists cannot be hashed
            inverse, values = pd.factorize(column.map(cell_text))
        codes[1:, place] = np.array([*(vocabulary[cell_text(v)] for v in values), 0])[inverse]
    return Cells(name, codes, vocabulary.texts(), np.arange(-1, len(frame)), row_word="row")
