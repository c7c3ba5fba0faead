"""Reading a survey's columns as truth values or numbers, and saying where they are not."""

import numpy as np
import pandas as pd

from stvlab.core.arguments import one_of
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.tables.numbers import MISSING, parse_numbers

_YES = {"1", "1.0", "1,0", "true", "t", "yes", "y", "x", "wahr", "vrai"}
_NO = {"0", "0.0", "0,0", "false", "f", "no", "n", "falsch", "faux"}
_LIKE_A_NUMBER = r"[\s$£€(+−-]*[\d.,]*\d([eE][-+]?\d+)?[\s$£€%)]*"


def column_of(frame: pd.DataFrame, name: str) -> pd.Series:
    return frame[one_of("column", name, frame.columns)]


def place(frame: pd.DataFrame | pd.Series, position: int) -> str:
    """Where a row is: its line if the table came from a file."""
    if frame.index.name == "line":
        return f"line {frame.index[position]}"
    return f"row {position + 1}"


def truth_values(column: pd.Series) -> Array:
    """1 for yes, 0 for no, -1 for a blank and -2 for anything else."""
    codes, values = pd.factorize(column)
    words = [str(value).strip().casefold() for value in values]
    known = [1 if w in _YES else 0 if w in _NO else -1 if w in MISSING else -2 for w in words]
    return np.array([*known, -1])[codes]


def flags(frame: pd.DataFrame, name: str) -> Array:
    """A true/false column, which may be written as 1 and 0 or as yes and no."""
    values = truth_values(column_of(frame, name))
    if (values < 0).any():
        row = int(np.argmax(values < 0))
        found = "is blank" if values[row] == -1 else f"holds {str(frame[name].iloc[row])!r}"
        raise InputError(
            f"The column {name!r} must be true or false, but {place(frame, row)} {found}. "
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
            f"The column {name!r} must hold numbers of zero or more, but {place(frame, row)} "
            f"{found}. Correct that cell."
        )
    return values


def refuse_spoilt_numbers(frame: pd.DataFrame, name: str) -> None:
    """One typing slip makes a column text, and a formula would then take it for categories."""
    column = frame[name]
    if pd.api.types.is_numeric_dtype(column) or isinstance(column.dtype, pd.CategoricalDtype):
        return
    codes, values = pd.factorize(column)
    texts = pd.Series(values).astype(str)
    numeric = texts.str.fullmatch(_LIKE_A_NUMBER).to_numpy(bool)[codes]
    if numeric.mean() > 0.5:
        if frame.index.name == "line":
            parse_numbers(column, frame.attrs.get("source", "The file"))
        row = int(np.argmin(numeric))
        raise InputError(
            f"The column {name!r} looks like numbers but is text: {place(frame, row)} holds "
            f"{str(column.iloc[row])!r}. Make every cell a number, written the same way, or write "
            f"C({name}) to treat it as categories."
        )
