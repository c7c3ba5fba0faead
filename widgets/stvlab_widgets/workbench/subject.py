"""What the workbench has open, and the labs that could open it."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import stvlab as sl
import stvlab_widgets
from stvlab.core.archive import is_saved_fit
from stvlab.core.source import call
from stvlab.datasets.registry import ENTRIES
from stvlab_widgets.parts import (
    Analysis,
    ModelLab,
)


@dataclass(frozen=True)
class File:
    """A user's file, with the options that it is being read with."""

    name: str
    content: bytes
    options: Mapping[str, Any] = field(default_factory=dict)


class Subject(NamedTuple):
    analysis: Analysis
    name: str
    file: File | None = None


def model_labs() -> list[type[ModelLab]]:
    """Every lab that declares what it opens, in the order of their tabs."""
    labs = [getattr(stvlab_widgets, name) for name in stvlab_widgets.__all__]
    return sorted((lab for lab in labs if issubclass(lab, ModelLab)), key=lambda x: x.opens.order)


def subject_of(given: Any, source: str | None = None, name: str = "") -> Subject:
    """Open a data set's name, a file, data or a fit."""
    if isinstance(given, str) and given in ENTRIES:
        return subject_of(sl.datasets.load(given), call("sl.datasets.load", given), given)
    if isinstance(given, File):
        stream = io.BytesIO(given.content)
        stream.name = Path(given.name).name
        if is_saved_fit(given.content):
            return subject_of(sl.load(stream), call("sl.load", given.name), stream.name)
        source = call("sl.read_ballots", given.name, **given.options)
        analysis = subject_of(sl.read_ballots(stream, **given.options), source).analysis
        return Subject(analysis, stream.name, given)
    for lab in model_labs():
        if found := lab.opens.read(given, source):
            kind = found.variable if found.fit is None else "fit"
            return Subject(found, name or getattr(given, "title", "") or f"Your {kind}")
    raise sl.InputError(
        "The workbench opens a data set's name, a file, Ballots, Returns, Choices or a fit, "
        f"not {type(given).__name__}."
    )
