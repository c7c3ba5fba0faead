"""Reading a table of ballots, whatever its layout."""

import re

import numpy as np
import pandas as pd

from stvlab.ballots.checks import check_candidate_count
from stvlab.ballots.layouts import extras, labels, named, numbered, ovals, sideways, sorting
from stvlab.ballots.layouts.columns import Column, pick
from stvlab.ballots.layouts.questions import LAYOUTS, Question, announced, choose, unannounced
from stvlab.ballots.marks import Marks
from stvlab.ballots.options import TableOptions
from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.tables import AmbiguityError
from stvlab.tables.cells import Cells

_TOTAL = re.compile(r"(grand )?(totals?|sum|average|mean):?", re.IGNORECASE)
_ENOUGH_ROWS = 10


class NoRankingError(InputError):
    """Nothing in a table looks like a ranking, so a workbook's other sheets are worth a try."""


class UnlabelledError(NoRankingError, AmbiguityError):
    """Columns of names could be a ranking, but nothing says so."""


def table_marks(
    cells: Cells, kind: str, options: TableOptions, original: pd.DataFrame | None = None
) -> Marks:
    if options.layout is None and options.header is None:
        cells = sideways.upright(cells)
    notes = list(cells.notes)
    columns = _columns(cells, options, notes)
    covariates = pick(columns, options.covariates or ())
    free = [column for column in columns if column not in covariates]
    weight = None
    if isinstance(options.weight, str):
        [weight] = pick(columns, [options.weight])
    elif options.weight is not False:
        weight = extras.labelled_weight(
            [c for c in free if c.label not in (options.candidates or ())]
        )
    free = [column for column in free if column is not weight]

    questions = _questions(free, options, cells.name)
    question = choose(questions, options.question, cells.name)
    candidates, places = _read(question, options, notes)
    if unread := [
        other.name or other.columns[0].name for other in questions if other is not question
    ]:
        notes.append(f"Other questions, not read: {listed(unread)}.")
    asked = {column for other in questions for column in other.columns}
    others = [c for c in free if c not in asked and (c.label or not c.is_empty)]
    if weight is None and options.weight is not False:
        weight = extras.unlabelled_weight(others, places)
        others = [column for column in others if column is not weight]
    if weight:
        notes.append(f"Each row counts as many times as {weight.name!r} says.")
    if options.covariates is None:
        covariates = [c for c in others if not c.is_empty and not extras.is_id(c)]
        if covariates:
            notes.append(
                f"Kept as covariates, not candidates: {listed(c.name for c in covariates)}."
            )
    if unused := [column.name for column in others if column not in covariates]:
        notes.append(f"Columns left out, as not candidates: {listed(unused)}.")

    counts = extras.weights(weight, isinstance(options.weight, str)) if weight else None
    rows: Array | slice = slice(None)
    if question.layout == "long":
        rows = np.unique(question.columns[0].inverse, return_index=True)[1]
    return Marks(
        cells.name,
        f"{kind}, {LAYOUTS[question.layout]}",
        candidates,
        places,
        np.ones(len(places), np.int64) if counts is None else counts[rows],
        covariates=extras.covariate_frame(covariates, original).iloc[rows] if covariates else None,
        title=question.name,
        notes=notes,
    )


def _columns(cells: Cells, options: TableOptions, notes: list[str]) -> list[Column]:
    last = cells.row(-1)
    label = next(filter(None, last), "")
    if (
        len(cells.codes) > 2
        and _TOTAL.fullmatch(label)
        and any(text[:1].isdigit() for text in last)
    ):
        notes.append(f"The last row was skipped as a summary: {label!r}.")
        cells = cells.take(slice(-1))
    body = cells.take(slice(1, None))
    columns = [Column(body, place, label) for place, label in enumerate(cells.row(0))]
    if _has_row_names(columns):
        notes.append("The first column was read as row names, which R leaves unlabelled.")
        columns = [Column(body, c.place, columns[c.place - 1].label) for c in columns]
    if options.header is not False and len(body.codes) == 0:
        raise NoRankingError(
            f"{cells.name} has a header but no ballots under it. If that row is a ballot, pass "
            "header=False; if this is not a table, name its format with format=."
        )
    if options.header or (options.header is None and _is_header(columns)):
        return columns
    if options.header is None:
        notes.append("There is no header, so the first row is a ballot; if not, pass header=True.")
    return [Column(cells, column.place, "") for column in columns]


def _has_row_names(columns: list[Column]) -> bool:
    """R's write.table numbers the rows, and leaves the header one label short."""
    first, last = columns[0], columns[-1]
    if last.label or first.body.delimiter not in {" ", "\t"} or not last.is_numeric:
        return False
    is_labelled = all(np.isinf(labels.rank_value(column.label)) for column in columns[:-1])
    is_numbered = first.is_running and first.numbers[0] == 1 and len(first.values) >= len(columns)
    return (
        is_labelled
        and is_numbered
        and not labels.names_a_covariate(first.label)
        and not (labels.names_an_id(first.label))
    )


def _is_header(columns: list[Column]) -> bool:
    """Weigh the first row's cells that read as labels against those that read as a ballot's."""
    first = [column.label for column in columns if column.label]
    if first == [str(n + 1) for n in range(len(first))] and not any(c.is_text for c in columns):
        raise AmbiguityError(
            f"{columns[0].body.name}: the first row, {', '.join(first[:5])}, could be a header or "
            "a ballot. Pass header=True or header=False.",
            "header",
            {"It is a header": True, "It is a ballot": False},
        )
    below = {v.casefold() for c in columns if c.is_text for v in c.values[:5000]}
    balance = 0
    for column in columns:
        label, number = column.label, labels.rank_value(column.label)
        if not label:
            continue
        if column.is_text and labels.rank_label(label) and label.casefold() not in below:
            balance += 1
        elif np.isfinite(number) and not labels.rank_label(label.lstrip("0123456789")):
            balance += -1 if number <= len(columns) or label in column.values[:5000] else 0
        elif column.is_numeric or labels.names_an_id(label) or labels.names_a_weight(label):
            balance += not np.isnan(number)
        elif label.casefold() in below or np.isnan(number) or re.search(r"\w ?> ?\w|;$", label):
            balance -= 1
    return balance >= 0


def _questions(columns: list[Column], options: TableOptions, source: str) -> list[Question]:
    layout = options.layout
    questions = announced(columns, layout)
    if options.candidates and layout in {None, "candidates"}:
        wanted = {name.casefold() for name in options.candidates}
        is_labelled = any(column.name.casefold() in wanted for column in columns)
        if is_labelled or (not questions and not unannounced(columns, layout)):
            if layout and not any(column.label for column in columns):
                return [_plain(_numeric(columns, source), options.candidates)]
            if any(column.label for column in columns):
                return [_plain(pick(columns, options.candidates))]
    if questions:
        return questions
    pool = [c for c in columns if not c.label or not labels.names_an_id(c.label)]
    has_names = any(np.isinf(labels.rank_value(c.label)) for c in pool if c.is_numeric)
    if layout in {None, "candidates"} and has_names:
        found = sorting.candidate_columns([c for c in pool if c.label], options.unranked)
        is_ranking = len(found.columns) > 1 and found.fit >= 0.5
        if is_ranking or layout or not (questions := unannounced(columns, layout)):
            return [_confirmed(found, columns, layout, source)]
    if questions or (layout != "candidates" and (questions := unannounced(columns, layout))):
        return questions
    numeric = _numeric(pool, source)
    if layout is None:
        raise _which_layout(source)
    if layout not in {"candidates", "ranks"}:
        raise _no_ranking(columns, source)
    return [_plain(numeric) if layout == "candidates" else Question("", "ranks", numeric)]


def _plain(columns: list[Column], names: list[str] | None = None) -> Question:
    if names and len(names) != len(columns):
        raise InputError(
            f"candidates has {len(names)} names for {len(columns)} columns of ranks. Give one each."
        )
    return Question("", "candidates", columns, names or [column.name for column in columns])


def _numeric(columns: list[Column], source: str) -> list[Column]:
    """The columns of a table of bare numbers, less a first one that numbers the rows."""
    numeric = [column for column in columns if not column.is_text]
    if sum(column.is_numeric for column in numeric) < 2:
        raise _no_ranking(columns, source)
    if not numeric[0].is_running:
        return numeric
    first, *rest = (column.numbers[column.inverse[:_ENOUGH_ROWS]] for column in numeric)
    is_id = len(numeric[0].values) > len(numeric) or (np.array(rest) == first).any()
    return numeric[1:] if is_id else numeric


def _confirmed(
    found: sorting.Sorted, columns: list[Column], layout: str | None, source: str
) -> Question:
    """The candidates' columns, once nothing suggests that they are something else."""
    chosen = found.columns
    is_unopposed = len(chosen) == 1 and list(chosen[0].values) == ["1"] and len(columns) == 1
    if len(chosen) < 2 and not is_unopposed:
        raise _no_ranking(columns, source)
    if found.doubt:
        raise found.doubt
    if found.fit < 0.5 and len(chosen[0].inverse) > 2 and layout is None:
        raise AmbiguityError(
            f"{source}: most rows have no single 1 under {listed(c.name for c in chosen)}, so "
            "these look like scores or ticks, not ranks. Turn them into ranks, or pass "
            "layout='candidates' to read them as they are.",
            "layout",
            {"They are ranks": "candidates"},
        )
    for column in columns:
        if column not in chosen and sorting.fills_the_gaps(column, chosen):
            every = sorted([*chosen, column], key=lambda column: column.place)
            raise AmbiguityError(
                f"{source}: {column.name!r} is not labelled as a candidate, but holds the ranks "
                "that the other columns lack. List the candidates' columns in candidates=.",
                "candidates",
                {
                    f"{column.name!r} is a candidate": [c.name for c in every],
                    f"{column.name!r} is not a candidate": [c.name for c in chosen],
                },
            )
    return _plain(chosen)


def _which_layout(source: str) -> AmbiguityError:
    return AmbiguityError(
        f"{source}: the numbers could be ranks, with a column for each candidate "
        "(layout='candidates'), or candidates, with a column for each rank (layout='ranks'). "
        "Pass one of these.",
        "layout",
        {LAYOUTS[layout].capitalize(): layout for layout in ("candidates", "ranks")},
    )


def _which_order(columns: list[Column]) -> InputError:
    names = listed(column.name[:40] for column in columns)
    if all(labels.is_tick(value) for column in columns for value in column.values if value):
        return NoRankingError(
            f"{columns[0].body.name}: {names} hold ticks, not ranks. Number each voter's choices "
            "1, 2, 3."
        )
    spaced = " Names on one line need commas between them." if len(columns) == 1 else ""
    return UnlabelledError(
        f"{columns[0].body.name}: no label names a rank. If {names} hold each voter's choices, "
        f"best first, pass layout='ranks'; add header=False if these are a ballot's names.{spaced}",
        "layout",
        {"These columns are the ranks, in order": "ranks"},
    )


def _no_ranking(columns: list[Column], source: str) -> NoRankingError:
    return NoRankingError(
        f"{source}: found no ranking in the columns {listed(c.name[:40] for c in columns)}. Give "
        "each candidate a column of ranks (1, 2, 3), or each rank a column of names headed "
        "'Rank 1', 'Rank 2' and so on. Otherwise name the layout= or format=."
    )


def _read(question: Question, options: TableOptions, notes: list[str]) -> tuple[list[str], Array]:
    columns = question.columns
    source = columns[0].body.name
    if question.layout == "lists":
        return named.places_from_lists(columns[0], options, notes)
    if question.layout == "ovals":
        return ovals.places_from_ovals(columns, options.unranked)
    if question.layout == "long":
        return named.places_from_long(columns, options, notes)
    if question.layout == "ranks":
        if not any(column.is_text for column in columns):
            if options.layout is None and columns[0].label.casefold().startswith("choice"):
                raise _which_layout(source)
            notes.append("The numbers in the cells were read as candidates, not as ranks.")
        if options.layout is None and columns[0].label and not labels.rank_label(columns[0].label):
            raise _which_order(columns)
        return named.places_by_rank(columns, options, notes)
    check_candidate_count(len(columns), source)
    names = [item or column.name for item, column in zip(question.items, columns, strict=True)]
    if empty := [name for name, column in zip(names, columns, strict=True) if column.is_empty]:
        notes.append(f"Empty columns, read as candidates whom nobody ranked: {listed(empty)}.")
    return names, numbered.places_by_candidate(columns, options.unranked, notes)
