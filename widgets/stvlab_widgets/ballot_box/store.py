"""Keeping a box's ballots, so that its CSV file is always exactly the ballots that count.

A new entry is appended. A revision or a withdrawal replaces the file in one step. Beside the file,
a hidden folder holds a lock, the box's settings, and a copy of the file as a box last left it.
"""

import json
import os
import secrets
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from stvlab.ballots import Ballots, read_ballots
from stvlab.core.arguments import listed
from stvlab.core.errors import InputError
from stvlab.core.files import PathLike, write_atomically
from stvlab.tables.columns import require
from stvlab.tables.sources import read_content
from stvlab_widgets.ballot_box.sheet import ID, Row, Sheet, checked_candidates, parsed, row_of

MAX_BALLOTS, MAX_PHONES = 10_000, 2_000

_CODE_LETTERS, _CODE_LENGTH = "23456789abcdefghjkmnpqrstuvwxyz", 12  # no 0, o, 1, i or l
_LOCK_SECONDS = 20
_SETTINGS: dict[str, Any] = {
    "candidates": [], "title": "", "code": "", "closed": False,
    "port": 0, "address": "", "served_at": 0.0,
    "undone": {}, "missing": {},
}  # fmt: skip


class NotTakenError(InputError):
    """The ballot is good, but the box is closed or full."""


class FileError(InputError):
    """The ballot is good, but the file cannot take it."""


class Status(NamedTuple):
    """All that may be shown while voting goes on. Entries are given by id, with their sizes."""

    total: int
    phones: int
    closed: bool
    last: tuple[str, int] | None
    undone: tuple[str, int] | None
    missing: int
    torn: bool


class Store:
    """One box's hold on a file, which other threads, boxes and kernels may have too."""

    def __init__(self, path: PathLike, candidates: Any = None, title: str | None = None) -> None:
        self.given, self.path = os.fspath(path), Path(path).expanduser().resolve()
        self._folder = self.path.with_name(f".{self.path.name}.box")
        self._mutex, self._data, self._torn = threading.Lock(), b"", False
        self._lock = FileLock(self._folder / "lock", timeout=_LOCK_SECONDS)
        self.candidates = () if candidates is None else checked_candidates(candidates)
        if self.path.suffix.lower() != ".csv":
            raise InputError(f"A ballot box keeps a CSV file, so end {self.path.name!r} in .csv.")
        if not self.path.parent.is_dir():
            raise InputError(f"There is no folder {self.path.parent}. Make it, or choose another.")
        if is_used(self.path):
            # Before anything is written beside a file that may be somebody else's.
            self._check_names(self._parse(read_content(self.path).data)[0])
        elif not self.candidates:
            raise InputError(f"There is no election in {self.path.name} yet. Name the candidates.")
        with self._locked():
            if not is_used(self.path):
                self._settings = dict(_SETTINGS)
                self._set(candidates=list(self.candidates))
                blank = Sheet.blank(self.candidates)
                # To delete the file is to start afresh, but an emptied one may be an accident.
                if self.path.exists():
                    self._note_missing(self._left(), blank)
                self._rewrite(blank)
            self._catch_up()
            self.candidates = self._sheet.candidates
            code = "".join(secrets.choice(_CODE_LETTERS) for _ in range(_CODE_LENGTH))
            title = self._settings["title"] if title is None else title
            self._set(candidates=list(self.candidates), title=title)
            self._set(code=self._settings["code"] or code)

    @property
    def settings(self) -> Mapping[str, Any]:
        return self._read_settings()

    @property
    def stamp(self) -> object:
        """Changes whenever the file or the settings do, and costs no reading."""
        with suppress(OSError):
            found = self.path.stat(), (self._folder / "settings.json").stat()
            return [(each.st_mtime_ns, each.st_size, each.st_ino) for each in found]
        return None

    def set(self, **settings: Any) -> None:
        with self._current():
            self._set(**settings)

    def status(self) -> Status:
        with self._current():
            sizes = [(entry, len(rows)) for entry, rows in self._sheet.entries().items()]
            local = [each for each in sizes if not each[0].startswith("phone")]
            undone = [(entry, len(rows)) for entry, rows in self._settings["undone"].items()]
            return Status(
                self._sheet.total,
                len(sizes) - len(local),
                self._settings["closed"],
                local[-1] if local else None,
                undone[-1] if undone else None,
                sum(map(len, self._settings["missing"].values())),
                self._torn,
            )

    def ballots(self) -> Ballots:
        with self._current():
            if not self._sheet.total:
                raise InputError("The box is empty. Cast a ballot first.")
            if not is_used(self.path):
                self._rewrite(self._sheet)
            return replace(read_ballots(self.path), title=self._settings["title"] or self.path.name)

    def ranking_of(self, entry: str) -> list[str]:
        with self._current():
            row = next((row for row in self._sheet.rows if row.get(ID) == entry), {})
            return self._sheet.ranking(row)

    def put(self, entry: str, rankings: Sequence[Any]) -> bool:
        """Add all of these ballots or none, in place of any with this id. True if it had some."""
        rows = [row_of(checked_ranking(each, self.candidates), entry) for each in rankings]
        with self._current(must_be_open=True):
            old = [row for row in self._sheet.rows if row.get(ID) == entry]
            if len(self._sheet.rows) - len(old) + len(rows) > MAX_BALLOTS:
                raise NotTakenError(f"The box has room for {MAX_BALLOTS:,} ballots, and no more.")
            if entry.startswith("phone") and not old:
                phones = sum(row.get(ID, "").startswith("phone") for row in self._sheet.rows)
                if phones >= MAX_PHONES:
                    raise NotTakenError(f"The box is full: it takes {MAX_PHONES:,} phones.")
            if not old:
                self._append(rows)
            elif old != rows:
                self._replace({entry: rows})
            self._set(missing=_without(self._settings["missing"], [entry]))
            return bool(old)

    def undo(self, entry: str) -> None:
        with self._current(must_be_open=True):
            if rows := self._sheet.entries().get(entry):
                self._set(undone=self._settings["undone"] | {entry: rows})
                self._replace({entry: []})

    def redo(self, entry: str) -> None:
        with self._current(must_be_open=True):
            if rows := self._settings["undone"].get(entry):
                self._replace({entry: rows})
                self._set(undone=_without(self._settings["undone"], [entry]))

    def settle_missing(self, restore: bool) -> None:
        """Put back the ballots that another program took out of the file, or let them go."""
        with self._current():
            if restore:
                self._replace(self._settings["missing"])
            self._set(missing={})

    @contextmanager
    def _locked(self) -> Iterator[None]:
        try:
            self._folder.mkdir(mode=0o700, exist_ok=True)
            with self._mutex, self._lock.acquire(poll_interval=0.005):
                yield
        except Timeout:
            raise FileError(f"Another box is holding {self.path.name}. Try again.") from None
        except OSError as error:
            raise self._unwritable(error) from error

    @contextmanager
    def _current(self, must_be_open: bool = False) -> Iterator[None]:
        with self._locked():
            try:
                self._catch_up()
            except InputError as error:
                raise FileError(str(error)) from error
            if must_be_open and self._settings["closed"]:
                raise NotTakenError("The box is closed, so its ballots cannot change.")
            yield

    def _catch_up(self) -> None:
        """Take in what others have done to the file, and leave it fit to append to."""
        self._settings = self._read_settings()
        if not is_used(self.path) or (data := self.path.read_bytes()) == self._data:
            return
        left = self._left()
        whole = left if left.startswith(data) and not data.endswith(b"\n") else data
        sheet, torn = self._parse(whole)
        self._check_names(sheet)
        if torn:
            self._torn = True
            with (self._folder / "cut-off.txt").open("a", encoding="utf-8") as stream:
                stream.write(torn + "\n")
        if left != whole:
            self._note_missing(left, sheet)
        if data == left == sheet.to_bytes():
            self._sheet, self._data = sheet, data
        else:
            self._rewrite(sheet)

    def _left(self) -> bytes:
        copy = self._folder / "copy.csv"
        return copy.read_bytes() if copy.exists() else b""

    def _note_missing(self, left: bytes, sheet: Sheet) -> None:
        """A spreadsheet saves the rows that it opened, without those that have come since."""
        with suppress(InputError):
            before, now = self._parse(left)[0], sheet.entries()
            missing = {
                entry: rows
                for entry, rows in before.entries().items()
                if len(now.get(entry, ())) < len(rows)
                or (
                    entry.startswith("phone")
                    and sheet.ranking(now[entry][0]) != before.ranking(rows[0])
                )
            }
            if set(before.candidates) == set(sheet.candidates):
                self._set(missing=self._settings["missing"] | missing)

    def _parse(self, data: bytes) -> tuple[Sheet, str]:
        return parsed(self.path.name, data, self.settings["candidates"] or self.candidates)

    def _check_names(self, sheet: Sheet) -> None:
        if self.candidates and set(self.candidates) != set(sheet.candidates):
            raise InputError(
                f"{self.path.name} holds an election between {listed(sheet.candidates)}, not "
                f"{listed(self.candidates)}. Choose another file for a new election, or give no "
                "names to carry on with that one."
            )

    def _append(self, rows: list[Row]) -> None:
        sheet = replace(self._sheet, rows=self._sheet.rows + rows)
        if not is_used(self.path):
            self._rewrite(sheet)
            return
        lines = sheet.lines(rows)
        try:
            with self.path.open("ab") as stream:
                stream.write(lines)
                stream.flush()
                os.fsync(stream.fileno())
        except OSError:
            with suppress(OSError):
                os.truncate(self.path, len(self._data))
            raise
        self._adopt(sheet, self._data + lines)

    def _replace(self, entries: Mapping[str, list[Row]]) -> None:
        """Give each entry these rows, where its old ones stood or else at the end."""
        waiting, rows = dict(entries), []
        for row in self._sheet.rows:
            rows += waiting.pop(row[ID], []) if row.get(ID) in entries else [row]
        rows += [row for rest in waiting.values() for row in rest]
        self._rewrite(replace(self._sheet, rows=rows))

    def _rewrite(self, sheet: Sheet) -> None:
        self._write(self.path, data := sheet.to_bytes())
        self._adopt(sheet, data)

    def _adopt(self, sheet: Sheet, data: bytes) -> None:
        self._sheet, self._data = sheet, data
        # The ballot is in the box by now, and must not be reported as refused.
        with suppress(OSError):
            (self._folder / "copy.csv").write_bytes(data)

    def _read_settings(self) -> dict[str, Any]:
        with suppress(OSError, ValueError, AttributeError):
            saved = json.loads((self._folder / "settings.json").read_bytes()).items()
            return _SETTINGS | {k: v for k, v in saved if type(v) is type(_SETTINGS.get(k))}
        return dict(_SETTINGS)

    def _set(self, **changes: Any) -> None:
        if (settings := self._settings | changes) != self._settings:
            self._write(self._folder / "settings.json", json.dumps(settings).encode())
            self._settings = settings

    def _write(self, path: Path, data: bytes) -> None:
        try:
            write_atomically(path, data)
        except InputError as error:
            raise self._unwritable(error.__cause__) from error

    def _unwritable(self, cause: object) -> FileError:
        return FileError(
            f"Cannot write {self.path.name}: {getattr(cause, 'strerror', 'it is read-only')}. "
            "Nothing was changed. If it is open in a spreadsheet, close it there and try again."
        )


def new_entry(way: str) -> str:
    return f"{way}-{secrets.token_hex(8)}"


def checked_ranking(ranking: Any, candidates: Sequence[str]) -> list[str]:
    """The names as the paper spells them."""
    is_list = isinstance(ranking, Iterable) and not isinstance(ranking, str | set | Mapping)
    given: list[Any] = list(ranking) if is_list else [None]
    if not all(isinstance(name, str) for name in given):
        raise InputError(f"A ballot is a list of names, best first, such as {[*candidates[:2]]}.")
    if not given:
        raise InputError("This ballot ranks nobody. Mark at least a first choice.")
    names: list[str] = []
    for each in given:
        name = each if each in candidates else require(each[:200], candidates, "candidate")
        if name in names:
            raise InputError(f"{name!r} is ranked twice. Rank each candidate once at most.")
        names.append(name)
    return names


def is_used(path: PathLike) -> bool:
    file = Path(path).expanduser()
    return file.exists() and (file.is_dir() or file.stat().st_size > 0)


def boxes_in(folder: Path) -> list[Path]:
    """The files that boxes have kept here, the latest first."""
    files = (folder / each.name[1:-4] for each in folder.glob(".*.box"))
    return sorted(filter(is_used, files), key=lambda file: -file.stat().st_mtime)


def default_path(candidates: Sequence[str] = ()) -> Path:
    """The first of ballots.csv, ballots-2.csv and so on that is free, or has these candidates."""
    path, number = Path("ballots.csv"), 1
    while is_used(path):
        with suppress(InputError):
            sheet = parsed(path.name, read_content(path).data, candidates)[0]
            if set(sheet.candidates) == set(candidates):
                break
        path = Path(f"ballots-{(number := number + 1)}.csv")
    return path


def _without(entries: Mapping[str, list[Row]], gone: Sequence[str]) -> dict[str, list[Row]]:
    return {entry: rows for entry, rows in entries.items() if entry not in gone}
