"""Reading a survey's columns as truth values or numbers, and saying where they are not."""

import numpy as np
import pandas as pd

from stvlab.core.arguments import one_of
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.tables import parse_numbers
from stvlab.tables.columns import like_a_number, truth_values, where


def column_of(frame: pd.DataFrame, name: str) -> pd.Series:
    return frame[one_of("column", name, frame.columns)]


def label_of(value: object) -> str:
    """A name as text. A blank cell turns a column of codes into floats, so 2.0 is "2"."""
    is_code = isinstance(value, float) and value.is_integer()
    return str(int(value)) if is_code else str(value).strip()  # type: ignore[call-overload]


def flags(frame: pd.DataFrame, name: str) -> Array:
    """A true/false column, which may be written as 1 and 0 or as yes and no."""
    values = truth_values(column_of(frame, name))
    if (values < 0).any():
        row = int(np.argmax(values < 0))
        found = "is blank" if values[row] == -1 else f"holds {str(frame[name].iloc[row])!r}"
        raise InputError(
            f"The column {name!r} must be true or false, but {where(frame, row)} {found}. "
            "Write true and false, or 1 and 0."
        )
    return values == 1


def numbers(frame: pd.DataFrame, name: str) -> Array:
    """A column of finite numbers, none of them negative."""
    values = pd.to_numeric(column_of(frame, name), errors="coerce").to_numpy(float, na_value=np.nan)
    if (wrong := ~np.isfinite(values) | (values < 0)).any():
        row = int(np.argmax(wrong))
        cell = frame[name].iloc[row]
        found = "is blank" if pd.isna(cell) else f"holds {str(cell)!r}"
        raise InputError(
            f"The column {name!r} must hold numbers of zero or more, but {where(frame, row)} "
            f"{found}. Correct that cell."
        )
    return values


def refuse_spoilt_numbers(frame: pd.DataFrame, name: str) -> None:
    """One typing slip makes a column text, and a formula would then take it for categories."""
    column = frame[name]
    if pd.api.types.is_numeric_dtype(column) or isinstance(column.dtype, pd.CategoricalDtype):
        return
    codes, values = pd.factorize(column)
    numeric = np.array([*(like_a_number(str(value)) for value in values), False])[codes]
    if numeric.mean() > 0.5:
        if frame.index.name == "line":
            parse_numbers(column, frame.attrs.get("source", "The file"))
        row = int(np.argmin(numeric))
        raise InputError(
            f"The column {name!r} looks like numbers but is text: {where(frame, row)} holds "
            f"{str(column.iloc[row])!r}. Make every cell a number, written the same way, or write "
            f"C({name}) to treat it as categories."
        )
