"""Text for people: numbers in words and tables, and users' text kept as text."""

import html
import re

import pandas as pd

# MathJax skips elements of these classes, so a name such as $$x$$ is not typeset.
NO_MATH = "tex2jax_ignore mathjax_ignore"

_FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?([eE][+-]?\d+)?")


def escape(text: object) -> str:
    """Make any value safe inside an HTML element or a quoted attribute."""
    return html.escape(str(text))


def emphasised(text: str) -> str:
    """Escape a lesson's sentence, then give it its ``**bold**``, ``*italic*`` and backticks."""

    def marked(found: re.Match[str]) -> str:
        tag = {"`": "code", "**": "b", "*": "i"}[found[1]]
        return f"<{tag}>{found[2]}</{tag}>"

    return re.sub(r"(`|\*\*?)(?=\S)(.+?)(?<=\S)\1", marked, escape(text))


def readable_number(value: float) -> str:
    size = abs(value)
    if size >= 1000:
        return f"{value:,.0f}" if value == round(value, 0) else f"{value:,.1f}"
    return f"{value:.3f}"


def signed(number: float, spec: str = ",.1f") -> str:
    """A number in a format ``spec``, with a true minus sign."""
    return format(number, spec).replace("-", "−")


def short_decimal(text: str) -> str:
    """A number that was written with a point, less its trailing zeros."""
    return text.rstrip("0").rstrip(".")


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def html_table(frame: pd.DataFrame, *, max_rows: int = 60) -> str:
    """Render a table with every label and cell escaped."""
    return str(
        frame.to_html(
            classes=f"stv-table {NO_MATH}",
            border=0,
            na_rep="–",
            float_format=readable_number,
            max_rows=max_rows,
            max_cols=40,
        )
    )


def spreadsheet_text(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and _FORMULA_START.match(value):
        return value if _PLAIN_NUMBER.fullmatch(value) else "'" + value
    return value


def csv_bytes(frame: pd.DataFrame, *, index: bool = True) -> bytes:
    """Write a table as CSV that spreadsheets open with the right accents and no formulas."""
    safe = frame.map(spreadsheet_text).rename(index=spreadsheet_text, columns=spreadsheet_text)
    safe = safe.rename_axis(
        index=[spreadsheet_text(name) for name in frame.index.names],
        columns=[spreadsheet_text(name) for name in frame.columns.names],
    )
    return str(safe.to_csv(index=index, lineterminator="\n")).encode("utf-8-sig")
