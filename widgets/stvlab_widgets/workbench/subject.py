"""What the workbench has open: the data, where it came from, and any saved fit of it."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import stvlab as sl
from stvlab.core.archive import is_saved_fit
from stvlab.datasets.registry import ENTRIES, loading_call

# By class name, so that opening ballots does not import every model.
_KINDS = {"Ballots": "ballots", "Returns": "returns", "Choices": "choices", "dict": "polls"}


@dataclass(frozen=True)
class File:
    """A user's file, with the options that it is being read with."""

    name: str
    content: bytes
    options: Mapping[str, Any] = field(default_factory=dict)

    def open(self) -> "Subject":
        stream = io.BytesIO(self.content)
        stream.name = Path(self.name).name
        if is_saved_fit(self.content):
            return subject_of(sl.load(stream), f"sl.load({self.name!r})", stream.name)
        options = "".join(f", {name}={value!r}" for name, value in self.options.items())
        ballots = sl.read_ballots(stream, **self.options)
        return Subject(
            "ballots", ballots, stream.name, f"sl.read_ballots({self.name!r}{options})", self
        )


@dataclass(frozen=True)
class Subject:
    kind: str  # "ballots", "returns", "choices" or "polls"
    data: Any
    name: str
    call: str | None  # the Python that gives the data
    file: File | None = None
    fit: Any = None


def subject_of(given: Any, call: str | None = None, name: str = "") -> Subject:
    """Open a data set's name, a file, data or a fit."""
    if isinstance(given, str) and given in ENTRIES:
        return subject_of(sl.datasets.load(given), f'sl.datasets.load("{given}")', given)
    if isinstance(given, File):
        return given.open()
    if kind := _KINDS.get(type(given).__name__):
        call = call or (None if kind == "polls" else loading_call(given))
        return Subject(kind, given, name or getattr(given, "title", "") or f"Your {kind}", call)
    if type(given).__name__ == "MapSeries":
        polls = {label: fit.ballots for label, fit in given.fits.items()}
        return Subject("polls", polls, name or "Your maps", None, fit=given)
    for kind in _KINDS.values():
        if hasattr(given, "model") and hasattr(given, kind):
            data = getattr(given, kind)
            return Subject(kind, data, name or "Your fit", call and f"{call}.{kind}", fit=given)
    raise sl.InputError(
        "The workbench opens a data set's name, a file, Ballots, Returns, Choices or a fit, "
        f"not {type(given).__name__}."
    )
