"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata

import numpy as np
import pandas as pd

from stvlab.core.errors import InputError
from stvlab.tables.cells import cell_text

MISSING = frozenset(
    {"", "-", "–", "—", ".", "na", "n/a", "#n/a", "nan", "null", "#null!", "\\n", "<na>"}
)

_SPACING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_GROUPED = r"[1-9]\d{{0,2}}(?:{0}\d{{2}})*(?:{0}\d{{3}})+"
_STYLE = r"[-+]?(?:(?:" + _GROUPED + r"|\d+)(?:{1}\d*)?|{1}\d+)(?:[eE][-+]?\d+)?"
# By decimal mark; the other of the two marks groups thousands.
_PATTERNS = {
    ".": re.compile(_STYLE.format(",", r"\."), re.ASCII),
    ",": re.compile(_STYLE.format(r"\.", ","), re.ASCII),
}


def parse_numbers(column: pd.Series, source: str, *, whole: bool = False) -> pd.Series:
    """Read a column as floats, with NaN for an empty cell.

    The whole column decides whether a comma or a point is the decimal mark. Where it cannot, as
    with ``1.234``, the point is, unless ``whole`` says that these are counts.
    """
    if pd.api.types.is_numeric_dtype(column.dtype):
        return column.astype(float)
    inverse, values = pd.factorize(column)
    texts = [unicodedata.normalize("NFKC", cell_text(value)).strip() for value in values]
    texts = [_SPACING.sub("", text).replace("−", "-") for text in texts]
    present = {n: text for n, text in enumerate(texts) if text.casefold() not in MISSING}

    def refuse(number: int, problem: str) -> InputError:
        line = column.index[np.argmax(inverse == number)]
        return InputError(
            f"{source}, line {line}, column {column.name!r}: {str(values[number])[:40]!r} {problem}"
        )

    misfits = {
        mark: [n for n, text in present.items() if len(text) > 400 or not pattern.fullmatch(text)]
        for mark, pattern in _PATTERNS.items()
    }
    mark = min(misfits, key=lambda mark: len(misfits[mark]))
    if misfits[mark]:
        raise refuse(
            misfits[mark][0],
            "is not a number written like the others. Correct it, or leave the cell empty.",
        )
    marked = [n for n, text in present.items() if "." in text or "," in text]
    if marked and not any(misfits.values()):
        if whole:
            fractional = any("." in texts[n] and not texts[n].endswith(".000") for n in marked)
            # Semicolons go with a decimal comma, so there 4.000 is four thousand.
            grouped = column.attrs.get("delimiter") == ";" and "." in texts[marked[0]]
            mark = "," if fractional or grouped else "."
        elif column.attrs.get("delimiter") == ";":
            raise refuse(
                marked[0],
                "could have a decimal mark or a thousands separator. "
                "Save the column without separators, or with other than three decimals.",
            )
    numbers = np.full(len(texts) + 1, np.nan)
    for number, text in present.items():
        numbers[number] = float(text.replace("," if mark == "." else ".", "").replace(",", "."))
        if math.isinf(numbers[number]):
            raise refuse(number, "is too large. Correct it.")
    return pd.Series(numbers[inverse], index=column.index, name=column.name)
