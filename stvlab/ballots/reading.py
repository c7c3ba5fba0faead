"""`read_ballots`: work out a file's format, and read it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import pandas as pd

from stvlab.ballots.ballots import Ballots
from stvlab.ballots.checks import checked_names
from stvlab.ballots.formats import abif, blt, preflib
from stvlab.ballots.formats.blt_names import names_and_parties
from stvlab.ballots.formats.scanning import filled_lines
from stvlab.ballots.layouts.questions import LAYOUTS
from stvlab.ballots.layouts.table import NoRankingError, table_marks
from stvlab.ballots.lists import name_list
from stvlab.ballots.marks import GAP_RULES, OVERVOTE_RULES, Marks, settle
from stvlab.ballots.options import TableOptions
from stvlab.core.arguments import listed, one_of
from stvlab.core.errors import InputError
from stvlab.tables.cells import frame_cells
from stvlab.tables.delimited import delimited_cells
from stvlab.tables.headers import trimmed
from stvlab.tables.sources import Content, Source, read_content
from stvlab.tables.text import Text, decode
from stvlab.tables.workbooks import is_workbook, which_sheet, workbook_sheets

FORMATS = ("blt", "preflib", "abif", "csv", "xlsx")
_ALIASES = {"tsv": "csv", **dict.fromkeys(preflib.KINDS, "preflib")}


def read_ballots(
    source: Source | pd.DataFrame,
    *,
    format: str | None = None,
    gaps: str = "close",
    unranked: float | str | Sequence[float | str] | None = None,
    question: str | None = None,
    covariates: str | Sequence[str] | None = None,
    candidates: Sequence[str] | None = None,
    weight: str | bool | None = None,
    layout: str | None = None,
    header: bool | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    split_parties: bool = False,
    overvotes: str = "stop",
) -> Ballots:
    """Read ballots from a path, an open file or a DataFrame.

    A shared rank ends a ballot, a repeated candidate counts once, and withdrawn candidates are
    left out. The result's ``report`` tells all that was dropped, cut short or assumed. A file with
    two readings raises `AmbiguityError`, which names the option that settles it.

    Parameters
    ----------
    format
        ``"blt"``, ``"preflib"``, ``"abif"``, ``"csv"`` or ``"xlsx"``; by default, from the content.
    gaps
        ``"close"`` passes over a skipped rank. ``"stop"`` ends the ballot there, as Irish and
        Scottish law does, so that a ballot with no first preference is invalid.
    unranked
        Cells that mean "not ranked", such as ``7`` or ``[99, "x"]``. With ``[]``, a number above
        the number of candidates is a rank after a gap.
    question
        Which of several ranking questions to read: its text, or a part that only it has.
    covariates
        The columns to keep about the voters. By default, all that are not ids or timestamps.
    candidates
        The candidates' columns; or, where cells hold names, every candidate in order.
    weight
        The column that says how many ballots a row stands for, or False for none.
    layout
        ``"candidates"``, ``"ranks"``, ``"lists"``, ``"long"`` or ``"ovals"``.
    header
        Whether a table's first row holds labels.
    sheet, encoding
        A workbook's sheet, and a text file's encoding.
    split_parties
        Take the party out of names such as ``Name (Party)``.
    """
    one_of("rule for gaps", gaps, GAP_RULES)
    options = TableOptions(
        None if unranked is None else name_list("unranked", unranked),
        None if question is None else str(question),
        None if covariates is None else name_list("covariates", covariates),
        None if candidates is None else list(checked_names(name_list("candidates", candidates))),
        weight if weight is None or isinstance(weight, bool) else str(weight),
        None if layout is None else one_of("layout", layout, LAYOUTS),
        None if header is None else bool(header),
    )
    if isinstance(source, pd.DataFrame):
        if source.empty:
            raise InputError("The DataFrame is empty. Give it a row for each ballot.")
        marks = table_marks(frame_cells(source), "DataFrame", replace(options, header=True), source)
    else:
        content = read_content(source)
        kind = None if format is None else format_named(format, FORMATS)
        if is_workbook(content) or kind == "xlsx":
            marks = _workbook_marks(content, sheet, options)
        else:
            marks = _text_marks(decode(content, encoding), kind, options)
    if split_parties and (pairs := names_and_parties(marks.candidates)):
        names, parties = zip(*pairs, strict=True)
        marks = replace(marks, candidates=names, parties=parties)
    return Ballots(**settle(marks, gaps, one_of("rule for overvotes", overvotes, OVERVOTE_RULES)))


def format_named(name: str, known: Sequence[str]) -> str:
    word = str(name).lower().removeprefix(".")
    return one_of("format", _ALIASES.get(word, word), known)


def format_of_suffix(name: str) -> str | None:
    suffix = PurePath(name).suffix.lower().removeprefix(".")
    return _ALIASES.get(suffix, suffix if suffix in FORMATS else None)


def _recognise(source: Text) -> str:
    """The content speaks first, since files are often misnamed."""
    lines = (line for _, line in filled_lines(source.text) if not line.startswith("#"))
    first_line = next(lines, "")
    if blt.is_blt(source.text, first_line):
        return "blt"
    if preflib.is_preflib(source.text, first_line):
        return "preflib"
    suffix = format_of_suffix(source.name)
    if suffix in {"blt", "preflib", "abif"}:
        return suffix
    if abif.is_abif(first_line):
        return "abif"
    is_cut_short = blt.begins_like_blt(source.text) and suffix != "csv"
    return "blt" if is_cut_short else "csv"


def _text_marks(source: Text, kind: str | None, options: TableOptions) -> Marks:
    kind = kind or _recognise(source)
    if kind == "csv":
        return table_marks(trimmed(delimited_cells(source)), "CSV", options)
    if kind == "blt":
        marks = blt.read_blt(source, options.weight)
        options = replace(options, weight=None)
    else:
        marks = preflib.read_preflib(source) if kind == "preflib" else abif.read_abif(source)
    if unused := [name for name, value in vars(options).items() if value not in (None, [])]:
        raise InputError(
            f"{source.name} is in {marks.format} format, which has no columns. Leave out "
            f"{listed(unused)}, or pass format='csv' if it is a table."
        )
    return marks


def _workbook_marks(content: Content, sheet: str | None, options: TableOptions) -> Marks:
    """Read the one sheet that holds a ranking."""
    outcomes: dict[str, Marks | InputError] = {}
    for title, cells in workbook_sheets(content, sheet).items():
        try:
            outcomes[title] = table_marks(trimmed(cells), "Workbook", options)
        except InputError as error:
            outcomes[title] = error
    ranked = [title for title, found in outcomes.items() if not isinstance(found, NoRankingError)]
    if len(ranked) > 1:
        raise which_sheet(content.name, ranked)
    chosen = (ranked or list(outcomes))[0]
    outcome = outcomes.pop(chosen)
    if isinstance(outcome, InputError):
        raise outcome
    notes = [f"Sheets with no ranking were skipped: {listed(outcomes)}."] if outcomes else []
    return replace(outcome, notes=[*outcome.notes, *notes])
