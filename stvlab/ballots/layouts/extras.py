"""The columns beside a ranking: weights, ids and covariates."""

import re

import numpy as np
import pandas as pd

from stvlab.ballots.checks import MAX_BALLOTS, check_total, count_error
from stvlab.ballots.layouts import labels
from stvlab.ballots.layouts.columns import Column
from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.tables import AmbiguityError, parse_numbers
from stvlab.tables.frames import distinct_names

_ENOUGH_ROWS = 20
_GROUPED = re.compile(r"[1-9]\d{0,2}(\.\d{3})+")
_SURVEY_WEIGHT = re.compile(r"weight|gewicht|poids|peso|^wg?t?$", re.IGNORECASE)


def labelled_weight(columns: list[Column]) -> Column | None:
    found = [c for c in columns if labels.names_a_weight(c.label) and _holds_weights(c)]
    if len(found) > 1:
        raise _which_weight(found)
    return found[0] if found else None


def unlabelled_weight(others: list[Column], places: Array) -> Column | None:
    """Among the columns left over, one that is plainly a count; ask about one that may be."""
    numeric = [column for column in others if column.is_numeric]
    for column in numeric:
        if column.label.casefold() in {"n", "w"}:
            return column
    possible = [
        column
        for column in numeric
        if not column.is_running
        and not is_id(column, by_label=False)
        and (
            column.label.casefold() in {"", "number", "num", "total", "times"}
            # A tally lists each ranking once.
            or (
                labels.may_name_a_weight(column.label)
                and not pd.DataFrame(places).duplicated().any()
            )
        )
    ]
    if possible:
        raise _which_weight(possible)
    return None


def _holds_weights(column: Column) -> bool:
    label = column.label.casefold()
    if "weight" in label or "count" in label:
        return not column.is_empty
    is_id = label in {"voters", "ballots", "papers"} and column.is_running
    return any(value[:1].isdigit() for value in column.values[:3]) and not is_id


def _which_weight(columns: list[Column]) -> AmbiguityError:
    names = [column.name for column in columns]
    return AmbiguityError(
        f"{columns[0].body.name}: it is unclear whether {listed(names)} says how many ballots a "
        f"row stands for. Pass weight={names[0]!r}, or weight=False if each row is one ballot.",
        "weight",
        {**{f"Count by {name!r}": name for name in names}, "Each row is one ballot": False},
    )


def _has_thousands(column: Column, is_named: bool) -> bool:
    """Whether 1.200 is a count of 1,200, as it is in a file that is split by semicolons."""
    pointed = [value for value in column.values if "." in value]
    if column.body.delimiter != ";" or not pointed or not all(map(_GROUPED.fullmatch, pointed)):
        return False
    if not is_named and _SURVEY_WEIGHT.search(column.label):
        raise AmbiguityError(
            f"{column.where(list(column.values).index(pointed[0]))}: {pointed[0]!r} could be a "
            f"count in thousands or a survey weight. Pass weight={column.name!r} to read it as "
            f"{pointed[0].replace('.', '')} ballots, or weight=False to count each row once.",
            "weight",
            {"The point marks thousands": column.name, "Each row is one ballot": False},
        )
    return True


def weights(column: Column, is_named: bool) -> Array:
    whole = _has_thousands(column, is_named)
    otherwise = " To count each row once, pass weight=False."
    try:
        numbers = parse_numbers(column.texts(), column.body.name, whole=whole).to_numpy()
    except InputError as error:
        raise InputError(f"{error}{otherwise}") from None
    if (missing := np.isnan(numbers)).any():
        place = column.where(column.inverse[missing.argmax()])
        raise InputError(
            f"{place}: the count is missing. Fill it in, or delete the row.{otherwise}"
        )
    if (wrong := (numbers < 0) | (numbers != numbers.round())).any():
        value = column.inverse[wrong.argmax()]
        raise InputError(f"{count_error(column.values[value], column.where(value))}{otherwise}")
    totals = np.cumsum(np.minimum(numbers, MAX_BALLOTS + 1))
    check_total(totals[-1], column.body.where(int(np.argmax(totals > MAX_BALLOTS))))
    return numbers.astype(np.int64)


def is_id(column: Column, *, by_label: bool = True) -> bool:
    """Whether a column tells voters apart, by its label or by never repeating itself."""
    if by_label and labels.names_an_id(column.label):
        return True
    if labels.names_a_covariate(column.label) and not column.is_text:
        return column.is_running and column.place == 0
    if column.is_running or len(column.inverse) < _ENOUGH_ROWS:
        return column.is_running and column.place == 0
    if column.is_text:
        filled = column.sizes[column.values != ""]
        return len(filled) > max(_ENOUGH_ROWS - 1, 0.9 * filled.sum())
    return column.is_unique and all(value.isdigit() for value in column.values[:1000])


def covariate_frame(columns: list[Column], original: pd.DataFrame | None) -> pd.DataFrame:
    """Numbers where a whole column is numbers. A DataFrame's columns keep their own types."""
    if original is None:
        series = [_typed(column) for column in columns]
    else:
        series = [original.iloc[column.body.lines, column.place] for column in columns]
    names = distinct_names(column.name for column in columns)
    return pd.DataFrame({n: s.reset_index(drop=True) for n, s in zip(names, series, strict=True)})


def _typed(column: Column) -> pd.Series:
    texts = column.texts()
    try:
        numbers = parse_numbers(texts, column.body.name)
    except InputError:
        return pd.Series(texts.mask(texts.isin(["NA", "N/A", "#N/A", "NaN", "nan"]), None).tolist())
    is_whole = ((numbers == numbers.round()) & (numbers.abs() < 2**53)).all()
    return numbers.astype(np.int64) if is_whole else numbers
