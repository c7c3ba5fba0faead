"""`read_ballots`: bytes, then cells or lines, then marks, then ballots."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

import pandas as pd

from stvlab.ballots.ballots import Ballots
from stvlab.ballots.detection.columns import Column
from stvlab.ballots.detection.judge import Verdict, judge
from stvlab.ballots.formats import abif, blt, debian, preflib, votekit
from stvlab.ballots.formats.blt_names import names_and_parties
from stvlab.ballots.formats.scanning import filled_lines
from stvlab.ballots.layouts import all_layouts
from stvlab.ballots.marks import Marks
from stvlab.ballots.names import likely_aliases, with_aliases
from stvlab.ballots.options import TABLE_OPTIONS, Options
from stvlab.ballots.validation import validated
from stvlab.core.arguments import listed, one_of
from stvlab.core.errors import InputError
from stvlab.core.recipes import recorded
from stvlab.tables.archives import unpacked
from stvlab.tables.cells import Cells, Overflowing, frame_cells
from stvlab.tables.columns import find
from stvlab.tables.delimited import delimited_cells
from stvlab.tables.headers import trimmed
from stvlab.tables.sources import Content, Source, read_content
from stvlab.tables.text import Text, decode
from stvlab.tables.workbooks import is_workbook, which_sheet, workbook_sheets

FORMATS = ("blt", "preflib", "abif", "debian", "csv", "xlsx")
_ALIASES = {"tsv": "csv", "xls": "xlsx", "ods": "xlsx", **dict.fromkeys(preflib.KINDS, "preflib")}
_READERS = {"preflib": preflib.read_preflib, "abif": abif.read_abif, "debian": debian.read_debian}
_MAX_ALIASES_TOLD = 12


@recorded("read_ballots")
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
    aliases: Mapping[str, str | Sequence[str]] | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    sampling_weights: str | None = None,
    without: str | Sequence[str] | None = None,
) -> Ballots:
    """Read ranked ballots from a file or a DataFrame, working out its format and layout.

    The result's ``report`` tells all that was dropped, cut short or assumed. Where a file has two
    readings, the reader asks, and its error names the options that give each.

    Parameters
    ----------
    source : path, open file or pandas.DataFrame
        BLT, PrefLib, ABIF, a Debian tally sheet, CSV or a workbook. It may be gzipped or zipped.
    format : {"blt", "preflib", "abif", "debian", "csv", "xlsx"}, optional
        By default, the content decides.
    gaps : {"close", "stop", "two"}, default "close"
        What a skipped rank does. ``"close"`` passes over it. ``"stop"`` ends the ballot, as Irish
        and Scottish law does. ``"two"`` ends it at two in a row, as in Maine and Alaska.
    unranked : number, str or list, optional
        Cells that mean "not ranked", such as ``7`` or ``[99, "x"]``. With ``[]``, no number does:
        a high one is a rank after a gap, and numbering may start at 0.
    question : str, optional
        Which of several ranking questions to read: its text, or a part that only it has.
    covariates : str or list of str, optional
        The columns to keep about the voters. By default, all that are not ids or timestamps.
    candidates : list of str, optional
        The candidates' columns; or, where cells hold names, every candidate in order.
    weight : str or False, optional
        The column that says how many ballots a row stands for, or False for none. A column of
        fractions is taken as ``sampling_weights``.
    layout : str, optional
        ``"candidates"``, ``"ranks"``, ``"lists"``, ``"long"``, ``"ovals"``, ``"boxes"``,
        ``"senate"`` or ``"scores"``.
    header : bool, optional
        Whether a table's first row holds labels.
    sheet : str, optional
        A workbook's sheet, or a file in a zip archive.
    encoding : str, optional
        A text file's encoding, such as ``"cp1250"``.
    split_parties : bool, default False
        Take the party out of names such as ``Name (Party)``.
    overvotes : {"stop", "skip"}, default "stop"
        Whether a rank that several candidates share ends the ballot, or is passed over.
    aliases : dict, optional
        Spellings and the names to read them as, such as ``{"Ada Mos": "Ada Moss"}``. Candidates
        who then have one name are merged.
    columns : dict, optional
        Columns by role. A long table has ``"voter"``, ``"candidate"`` and ``"rank"``, of which the
        first two may be lists. ``"ranks"`` lists a column for each rank, ``"ranking"`` is a column
        of whole rankings, and ``"ignore"`` lists columns to leave out.
    sampling_weights : str, optional
        The column of survey weights. It is kept as a covariate and named in ``report.weights``.
    without : str or list of str, optional
        Candidates to withdraw, as by `Ballots.without`.

    Returns
    -------
    Ballots
        The valid ballots, with a ``report`` on the rest.

    Raises
    ------
    AmbiguityError
        If the file has more than one reading. Its ``answers`` hold the options for each.
    InputError
        If the file cannot be read as ballots, or an option is wrong.

    References
    ----------
    Mattei, N. and Walsh, T. (2013). PrefLib: a library for preferences. Algorithmic Decision
    Theory, 259-270.

    Examples
    --------
    >>> import io
    >>> poll = io.StringIO("Soup,Pie,Stew\\n1,2,3\\n2,1,\\n1,,2\\n")
    >>> sl.read_ballots(poll).first_preferences.to_dict()
    {'Soup': 2, 'Pie': 1, 'Stew': 0}
    """
    options = Options.checked({name: v for name, v in locals().items() if name != "source"})
    verdict = examine(source, options)
    if isinstance(verdict.outcome, InputError):
        raise verdict.outcome
    marks = named(verdict.outcome, options)
    del verdict  # the cells can take more memory than the ballots
    return ballots_of(marks, options)


def examine(source: Source | pd.DataFrame, options: Options) -> Verdict:
    """Go from bytes to marks. A problem with a table's meaning is returned, not raised."""
    if options.layout is not None:
        one_of("layout", options.layout, all_layouts())
    kind = None if options.format is None else format_named(options.format, FORMATS)
    if isinstance(source, pd.DataFrame):
        if source.empty:
            raise InputError("The DataFrame is empty. Give it a row for each ballot.")
        verdict = judge(frame_cells(source), "DataFrame", replace(options, header=True), source)
        idle = ["format", "sheet", "encoding", *["header"] * (options.header is False)]
        return _noting_idle(verdict, options, idle)
    content, sheet = unpacked(read_content(source), options.sheet)
    if is_workbook(content) or kind == "xlsx":
        idle = ["encoding", *["format"] * (kind != "xlsx")]
        return _noting_idle(_workbook(content, sheet, options), options, idle)
    text = decode(content, options.encoding)
    kind = kind or _recognise(text, content.inner_name or content.name)
    verdict = (
        _table(text, options) if kind == "csv" else Verdict(outcome=_lines(text, kind, options))
    )
    return _noting_idle(verdict, options, ["sheet"] * (sheet is not None))


def named(marks: Marks, options: Options) -> Marks:
    """The marks under the names that the options ask for."""
    if options.split_parties:
        if pairs := names_and_parties(marks.candidates):
            names, parties = zip(*pairs, strict=True)
            marks = replace(marks, candidates=names, parties=parties)
        elif not marks.parties:
            marks = _noted(marks, "No parties were found in the names.")
    aliases = options.aliases
    if options.candidates and marks.typed:
        # The reader has already looked these spellings up in the list.
        aliases = {old: new for old, new in aliases.items() if find(old, marks.candidates)}
    return with_aliases(marks, aliases) if aliases else marks


def ballots_of(marks: Marks, options: Options) -> Ballots:
    if likely := likely_aliases(marks):
        told = dict(list(likely.items())[:_MAX_ALIASES_TOLD])
        pairs = "; ".join(f"{rare!r} and {usual!r}" for rare, usual in told.items())
        more = f"; and {len(likely) - len(told):,} more" * (len(likely) > len(told))
        marks = _noted(
            marks,
            f"These names look alike, and may split one candidate's votes: {pairs}{more}. To "
            f"merge them, read with aliases={told!r}.",
        )
    ballots = Ballots(**validated(marks, options.gaps, options.overvotes))
    return ballots.without(options.without) if options.without else ballots


def format_named(name: str, known: Sequence[str]) -> str:
    word = str(name).lower().removeprefix(".")
    return one_of("format", _ALIASES.get(word, word), known)


def format_of_suffix(name: str) -> str | None:
    suffix = PurePath(name).suffix.lower().removeprefix(".")
    return _ALIASES.get(suffix, suffix if suffix in FORMATS else None)


def _noted(marks: Marks, *notes: str) -> Marks:
    return replace(marks, notes=[*marks.notes, *notes])


def _noting_idle(verdict: Verdict, options: Options, idle: list[str]) -> Verdict:
    """Say which options had no effect, since the user will suppose that they had."""
    marks, reading = verdict.outcome, verdict.chosen
    if isinstance(marks, Marks):
        if reading is not None:
            if options.candidates and not (marks.typed or reading.items):
                idle.append("candidates")
            if options.unranked and not _any_cell_is(options.unranked, reading.columns):
                idle.append("unranked")
            if options.weight is True and all(r.kind != "count" for r in verdict.roles.values()):
                idle.append("weight")
        if idle := [f"{name}=" for name in idle if getattr(options, name) is not None]:
            verdict.outcome = _noted(marks, f"With this input, {' and '.join(idle)} had no effect.")
    return verdict


def _any_cell_is(cells: list[str], columns: list[Column]) -> bool:
    """Whether any of these is in these columns, alone or in a list. It errs towards yes."""
    wanted = {cell.casefold() for cell in cells}
    return any(cell in value.casefold() for c in columns for value in c.values for cell in wanted)


def _recognise(source: Text, name: str) -> str:
    """The content speaks first, since files are often misnamed."""
    lines = (line for _, line in filled_lines(source.text) if not line.startswith("#"))
    first_line = next(lines, "")
    if blt.is_blt(source.text, first_line):
        return "blt"
    if preflib.is_preflib(source.text, first_line):
        return "preflib"
    if debian.is_debian(source.text):
        return "debian"
    suffix = format_of_suffix(name)
    if suffix in {"blt", "preflib", "abif"}:
        return suffix
    if abif.is_abif(first_line):
        return "abif"
    is_cut_short = blt.begins_like_blt(source.text) and suffix != "csv"
    return "blt" if is_cut_short else "csv"


def _table(source: Text, options: Options) -> Verdict:
    """One very long ballot need not widen every row, if its last cells are more ranks."""
    cells = delimited_cells(source, narrow=True)
    if isinstance(cells.texts[-1], Overflowing):
        verdict = _judged(cells, options)
        reading, last = verdict.chosen, verdict.table and verdict.table.columns[-1]
        if reading and reading.layout == "ranks" and reading.columns[-1] is last:
            return verdict
        cells = delimited_cells(source)
    return _judged(cells, options)


def _judged(cells: Cells, options: Options) -> Verdict:
    if not votekit.is_votekit(cells):
        return judge(trimmed(cells), "CSV", options)
    cells, names = votekit.votekit_table(cells)
    known = replace(options, header=True, candidates=options.candidates or names)
    return judge(cells, "VoteKit CSV", known)


def _lines(source: Text, kind: str, options: Options) -> Marks:
    used = {"weight"} if kind == "blt" and isinstance(options.weight, bool) else set()
    marks = blt.read_blt(source, options.weight) if kind == "blt" else _READERS[kind](source)
    given = [name for name in TABLE_OPTIONS if getattr(options, name) not in (None, [], {})]
    if unused := [name for name in given if name not in used]:
        raise InputError(
            f"{source.name} is in {marks.format} format, which has no columns. Leave out "
            f"{listed(unused)}, or pass format='csv' if it is a table."
        )
    return marks


def _workbook(content: Content, sheet: str | None, options: Options) -> Verdict:
    """Read the one sheet that holds a ranking."""
    verdicts = {
        title: judge(trimmed(cells), "Workbook", options)
        for title, cells in workbook_sheets(content, sheet).items()
    }
    ranked = [title for title, verdict in verdicts.items() if verdict.holds_a_ranking]
    if len(ranked) > 1:
        raise which_sheet(content, ranked)
    hopeful = [title for title, verdict in verdicts.items() if verdict.readings]
    verdict = verdicts.pop((ranked or hopeful or list(verdicts))[0])
    if verdicts and isinstance(verdict.outcome, Marks):
        note = f"Sheets with no ranking were skipped: {listed(verdicts)}."
        verdict.outcome = _noted(verdict.outcome, note)
    return verdict
