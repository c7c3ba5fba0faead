"""A student's results: in the kernel, and in the outputs of a saved notebook."""

import json
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

from stvlab.core.errors import InputError

MIME_TYPE = "application/vnd.stvlab.result+json"
_VERSION = 1


@dataclass(frozen=True)
class Entry:
    """The result of one "exercise", "guess" or "question".

    An exercise has the checker's ``status``, and a named ``mistake`` if there was one. A guess is
    "made" or "skipped". A question is "correct" or "wrong" by the first of its ``answers``.
    """

    name: str
    kind: str
    status: str
    answers: tuple[Any, ...] = ()
    mistake: str = ""

    @property
    def is_done(self) -> bool:
        """Whether it counts towards the student's progress and marks."""
        return self.status in ("correct", "made")

    def bundle(self) -> dict[str, Any]:
        """The part of an output that keeps it. Front ends save it and do not show it."""
        return {MIME_TYPE: {"version": _VERSION, **asdict(self), "answers": list(self.answers)}}


def entries_in(cell: Any) -> Iterator[Entry]:
    """The results in a cell's outputs. Anyone can edit a notebook, so nothing is assumed of it."""
    for data in output_data(cell):
        match data.get(MIME_TYPE):
            case {"version": int(version)} if version > _VERSION:
                raise InputError("It was saved with a newer stvlab. Upgrade to read its results.")
            case {
                "name": str(name),
                "kind": "exercise" | "guess" | "question" as kind,
                "status": str(status),
                "answers": list(answers),
                "mistake": str(mistake),
            }:
                yield Entry(name, kind, status, tuple(answers), mistake)


def output_data(cell: Any) -> Iterator[Mapping[str, Any]]:
    match cell:
        case {"outputs": list(outputs)}:
            for output in outputs:
                match output:
                    case {"data": dict(data)}:
                        yield data
                    case {"output_type": "stream", "text": text}:
                        yield {"text/plain": text}


class Record:
    """The latest result of everything answered, under its name."""

    def __init__(self, entries: Mapping[str, Entry]) -> None:
        self.entries = dict(entries)
        self.listeners: dict[str, Callable[[], None]] = {}

    def add(self, entry: Entry) -> None:
        self.entries[entry.name] = entry
        for listener in list(self.listeners.values()):
            listener()


@cache
def record() -> Record:
    """This kernel's record. It starts from the notebook as last saved, so Run All loses nothing."""
    try:
        path = Path(os.environ["JPY_SESSION_NAME"])
        # The name may be from the server's root, while a kernel starts in its notebook's folder.
        cells = json.loads((path if path.is_file() else Path(path.name)).read_bytes())["cells"]
        return Record({entry.name: entry for cell in cells for entry in entries_in(cell)})
    except (OSError, LookupError, TypeError, ValueError, InputError):
        return Record({})
