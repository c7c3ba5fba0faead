"""A box's CSV file as a table: a column of ranks for each candidate, and last an entry's id."""

import csv
import io
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from stvlab.ballots import read_ballots
from stvlab.core.errors import InputError
from stvlab.core.markup import spreadsheet_text
from stvlab.tables.ambiguity import AmbiguityError
from stvlab.tables.columns import key
from stvlab.tables.delimited import delimited_cells
from stvlab.tables.frames import distinct_names
from stvlab.tables.sources import Content
from stvlab.tables.text import decode

MAX_CANDIDATES, MAX_NAME_LENGTH = 60, 80
ID = "Entry id"
# An id begins with a word, so that no spreadsheet rounds it, and has one length and comes last,
# so that a line which was cut off shows it.
ENTRY = re.compile(r"(paper|typed|phone)-[0-9a-f]{16}")

Row = dict[str, str]

_LABEL = re.compile(r"Ranking \[(.+)\]")


@dataclass(frozen=True)
class Sheet:
    """``labels`` includes any columns that someone has added, which are kept."""

    labels: list[str]
    rows: list[Row]

    @classmethod
    def blank(cls, names: Sequence[str]) -> "Sheet":
        return cls([*map(_label, names), ID], [])

    @property
    def candidates(self) -> tuple[str, ...]:
        return tuple(found[1] for found in map(_LABEL.fullmatch, self.labels) if found)

    @property
    def total(self) -> int:
        ranks = list(map(_label, self.candidates))
        return sum(any(map(row.get, ranks)) for row in self.rows)

    def entries(self) -> dict[str, list[Row]]:
        """The rows that came in together, by their id, in the order of the file."""
        found = defaultdict(list)
        for row in self.rows:
            if ENTRY.fullmatch(row.get(ID, "")):
                found[row[ID]].append(row)
        return dict(found)

    def ranking(self, row: Row) -> list[str]:
        ranks = {name: row.get(_label(name), "") for name in self.candidates}
        return sorted((n for n in ranks if ranks[n].isdecimal()), key=lambda n: int(ranks[n]))

    def lines(self, rows: Iterable[Row]) -> bytes:
        stream = io.StringIO()
        cells = ([spreadsheet_text(row.get(label, "")) for label in self.labels] for row in rows)
        csv.writer(stream, lineterminator="\n").writerows(cells)
        return stream.getvalue().encode()

    def to_bytes(self) -> bytes:
        header = {label: label for label in self.labels}
        return "\ufeff".encode() + self.lines([header, *self.rows])


def row_of(ranking: Sequence[str], entry: str) -> Row:
    return {_label(name): str(rank) for rank, name in enumerate(ranking, start=1)} | {ID: entry}


def parsed(file: str, data: bytes, known: Sequence[str] = ()) -> tuple[Sheet, str]:
    """The table, however a spreadsheet has saved it, and its last line if that was cut off."""
    if b"\0" not in data[:8]:
        data = data.rstrip(b"\0")  # what a power cut can leave of the last write
    try:
        text = decode(Content(file, data))
    except AmbiguityError:
        text = decode(Content(file, data), "latin-1")
    cells = delimited_cells(text)
    lines = list(map(cells.row, range(len(cells.codes))))
    # Above the header there may be a title, or ballots if it was sorted in among them.
    top = next((number for number, line in enumerate(lines) if ID in line), 0)
    header = lines[top]
    body = [line for line in lines[:top] if any(map(ENTRY.fullmatch, line))] + lines[top + 1 :]
    if ID not in header or sum(bool(_LABEL.fullmatch(label)) for label in header) < 2:
        raise InputError(
            f"{file} is not a ballot box's file, and was left as it is. Choose another name for "
            "the box's file. If this one holds ballots, you can paste them into the box."
        )
    last = text.text.rpartition("\n")[2]
    is_torn = bool(lines[top + 1 :] and last) and not ENTRY.search(last)
    if is_torn and last.count(cells.delimiter) >= len(header) - 1:
        is_torn = bool(body[-1][header.index(ID)])
    labels = distinct_names(_respelled(header, known))
    rows = [
        {label: cell for label, cell in zip(labels, row, strict=True) if cell}
        for row in body[: len(body) - is_torn]
        if any(row)
    ]
    used = [n for n, old in zip(labels, header, strict=True) if old or any(n in r for r in rows)]
    return Sheet(sorted(used, key=lambda label: label == ID), rows), last if is_torn else ""


def typed_names(text: str) -> list[str]:
    """One on each line, or all on one line between commas, semicolons or tabs."""
    text = text.strip()
    names = text.splitlines() if "\n" in text else re.split("[,;\t]", text)
    return [name for name in names if name.strip()]


def checked_candidates(candidates: Any) -> tuple[str, ...]:
    """Tidy names, which are sure to read back from the file as they are."""
    is_list = isinstance(candidates, Iterable) and not isinstance(candidates, str | bytes | set)
    given: list[Any] = list(candidates) if is_list else [None]
    if not all(isinstance(name, str) for name in given):
        raise InputError("candidates must be a list of names, such as ['Soup', 'Pie'].")
    names = tuple(unicodedata.normalize("NFC", " ".join(name.split())) for name in given)
    if not 2 <= len(names) <= MAX_CANDIDATES:
        raise InputError(f"Name from 2 to {MAX_CANDIDATES} candidates, not {len(names):,}.")
    seen: dict[str, str] = {}
    for name in names:
        if not 0 < len(name) <= MAX_NAME_LENGTH:
            raise InputError(f"A name needs 1 to {MAX_NAME_LENGTH} letters, unlike {name[:90]!r}.")
        if twin := seen.get(key(name)):
            raise InputError(f"{twin!r} and {name!r} are too alike. Give each a name of their own.")
        seen[key(name)] = name
    if not _read_back(names):
        odd = next((name for name in names if not _read_back([name, "…"])), names[0])
        raise InputError(
            f"The name {odd!r} would not read back from the file. Write it without invisible "
            "characters or a lone square bracket."
        )
    return names


def _read_back(names: Sequence[str]) -> bool:
    sheet = Sheet(Sheet.blank(names).labels, [row_of(names, "paper-" + "0" * 16)])
    with suppress(InputError, UnicodeError):
        return read_ballots(io.BytesIO(sheet.to_bytes())).candidates == tuple(names)
    return False


def _label(name: str) -> str:
    # Behind a word, no name is a formula to a spreadsheet, or an id or a count to the reader.
    return f"Ranking [{name}]"


def _respelled(header: list[str], known: Sequence[str]) -> list[str]:
    """Put back the letters that a spreadsheet's code page could not hold."""
    places = [place for place, label in enumerate(header) if _LABEL.fullmatch(label)]
    header, wanted = list(header), list(map(_label, known))
    for place, label in zip(places, wanted, strict=True) if len(places) == len(known) else ():
        parts = re.split(r"[^\0-\x7f]+", label)
        pattern = r"(?:[^\0-\x7f]|\?)*+.?(?:[^\0-\x7f]|\?)*+".join(map(re.escape, parts))
        is_lost = header[place] not in wanted and label not in header
        if is_lost and re.fullmatch(pattern, header[place]):
            header[place] = label
    return header
