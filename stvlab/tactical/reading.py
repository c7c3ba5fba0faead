"""Choices from a CSV or xlsx file."""

import inspect
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from stvlab.core.arguments import listed, one_of
from stvlab.core.errors import InputError
from stvlab.tables import parse_numbers, read_frame
from stvlab.tactical.choices import Choices
from stvlab.tactical.columns import truth_values


def read_choices(
    source: Any, sheet: str | None, encoding: str | None, columns: Mapping[str, Any]
) -> Choices:
    build = Choices if "alternative" in columns else Choices.from_wide
    arguments = dict(list(inspect.signature(build).parameters.items())[1:])
    for name in columns:
        one_of("argument", name, arguments)
    text = read_frame(source, sheet=sheet, encoding=encoding)
    file = text.attrs["source"]
    if needed := [n for n, a in arguments.items() if a.default is a.empty and n not in columns]:
        raise InputError(
            f"{file}: say which column is which, with {', '.join(f'{n}=' for n in needed)}. "
            f"The columns are {listed(text.columns)}."
        )
    chosen = columns["chosen"]
    # Names stay as typed: voter 007 is not voter 7.
    names = [columns.get(role) for role in ("voter", "alternative", "ballot")]
    names += chosen.values() if isinstance(chosen, Mapping) else [chosen]
    table = text.rename_axis("line")
    for name in table.columns.difference([name for name in names if name is not None]):
        table[name] = _typed(table[name], file)
    try:
        return replace(build(table, **{"title": file, **columns}), notes=text.attrs["notes"])
    except InputError as error:
        raise InputError(f"{file}: {error}") from error


def _typed(column: pd.Series, file: str) -> pd.Series:
    """Numbers, truth values or text. A column that no model uses must not stop the reading."""
    with suppress(InputError):
        return parse_numbers(column, file)
    truth = pd.Series(truth_values(column), column.index)
    if truth.min() == -2:
        return column
    return truth == 1 if truth.min() >= 0 else truth.where(truth >= 0)
