"""What the workbench has open, and the labs that could open it."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import stvlab as sl
import stvlab_widgets
from stvlab.core.archive import is_saved_fit
from stvlab.core.source import Code, call
from stvlab.datasets.registry import ENTRIES
from stvlab_widgets.parts import ModelLab
from stvlab_widgets.workbench.files import File, Inspection, inspected


class Subject(NamedTuple):
    """``analysis`` is None while a file waits for the user to say how to read it."""

    analysis: Any
    name: str
    inspection: Inspection | None = None


def model_labs() -> list[type[ModelLab]]:
    """Every lab that declares what it opens, in the order of their tabs."""
    labs = [getattr(stvlab_widgets, name) for name in stvlab_widgets.__all__]
    return sorted((lab for lab in labs if issubclass(lab, ModelLab)), key=lambda x: x.opens.order)


def subject_of(given: Any, source: str | None = None, name: str = "") -> Subject:
    """Open a data set's name, a file, data or a fit."""
    if isinstance(given, str) and given in ENTRIES:
        return subject_of(sl.datasets.load(given), call("sl.datasets.load", given), given)
    if isinstance(given, File):
        return _of_file(given)
    for lab in model_labs():
        if found := lab.opens.read(given, source):
            kind = found.variable if found.fit is None else "fit"
            return Subject(found, name or getattr(given, "title", "") or f"Your {kind}")
    raise sl.InputError(
        "The workbench opens a data set's name, a file, Ballots, Returns, Choices or a fit, "
        f"not {type(given).__name__}."
    )


def _of_file(file: File) -> Subject:
    name = " and ".join(Path(each.name).name for each in (file, file.second) if each)
    if is_saved_fit(file.content):
        return subject_of(sl.load(file.stream()), call("sl.load", file.name), name)
    found = inspected(file)
    if found.problem is not None:
        # With nothing to show, there is nothing that the user could put right.
        if not (found.sheets or found.answers):
            raise found.problem
        return Subject(None, name, found)
    analysis = subject_of(found.data, found.source).analysis
    if file.facts:
        code = call("ballots = dataclasses.replace", Code("ballots"), **file.facts)
        analysis = analysis.derived(replace(found.data, **file.facts), code)
        analysis = replace(analysis, data_code=f"import dataclasses\n\n{analysis.data_code}")
    return Subject(analysis, name, found)
