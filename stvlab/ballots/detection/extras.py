"""The columns beside a ranking: counts, sampling weights, ids and covariates."""

import math
import re
from contextlib import suppress

import numpy as np
import pandas as pd

from stvlab.ballots.checks import MAX_BALLOTS, check_total
from stvlab.ballots.detection import labels
from stvlab.ballots.detection.columns import Column
from stvlab.ballots.detection.table import Table
from stvlab.ballots.marks import Entries
from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.tables import parse_numbers
from stvlab.tables.ambiguity import AmbiguityError, Answer, ask
from stvlab.tables.columns import typed, words

_ENOUGH_ROWS = 20
_SAMPLE_ROWS = 5000
_GROUPED = re.compile(r"[1-9]\d{0,2}(\.\d{3})+")
_ONCE = {"Each row is one ballot": False}


def sampling_column(table: Table, others: list[Column]) -> Column | None:
    """The column of sampling weights: one that is named so, or weights that are fractions."""
    options = table.options
    if options.sampling_weights is not None:
        return table.named(options.sampling_weights)[0]
    if isinstance(options.weight, str):
        [named] = table.named(options.weight)
        if _has_fractions(named):
            return named
    found = [
        column
        for column in others
        if options.weight is not False
        and labels.names_a_sampling_weight(column.label)
        and (_has_fractions(column) or words(column.label).startswith("sampling"))
    ]
    if len(found) > 1:
        names = [column.name for column in found]
        question = f"{table.name}: which of {listed(names)} holds the sampling weights?"
        raise ask(question, "sampling_weights", {name: name for name in names})
    return found[0] if found else None


def count_column(
    table: Table, others: list[Column], entries: Entries, rows: Array
) -> Column | None:
    """The column that says how many ballots a row stands for. It asks about one that may."""
    weight = table.options.weight
    if weight is False:
        return None
    if isinstance(weight, str) and not _has_fractions(named := table.named(weight)[0]):
        return named
    labelled = [c for c in others if labels.names_a_weight(c.label) and _holds_weights(c)]
    labelled = labelled or [c for c in others if c.is_numeric and c.label.casefold() in {"n", "w"}]
    counts = []
    for column in labelled:
        if (twin := _what_else(column, entries, rows)) is None:
            counts.append(column)
        elif len(rows) < _ENOUGH_ROWS or len(column.values) == 1:
            raise _which_weight([column], f" It also {twin}.")
    if len(counts) > 1:
        raise _which_weight(counts)
    if counts:
        return counts[0]
    first = entries.take(np.arange(min(len(rows), _SAMPLE_ROWS)))
    possible = [
        column
        for column in others
        if column.is_numeric
        and column not in labelled
        and not column.is_running
        and not is_id(column, by_label=False)
        and (
            column.label.casefold() in {"", "number", "num", "total", "times"}
            or (_is_a_tally(first) and _may_count(column, first))
        )
        and not (len(rows) >= _ENOUGH_ROWS and _what_else(column, entries, rows))
    ]
    if possible:
        raise _which_weight(possible)
    return None


def _what_else(column: Column, entries: Entries, rows: Array) -> str | None:
    """What a supposed count of ballots turns out to be, if it is something else."""
    if len(rows) < 2 or words(column.label).endswith(("of ballots", "of voters", "of papers")):
        return None
    numbers, marked = column.numbers[column.inverse[rows]], entries.lengths > 0
    if (numbers[marked] == 1).all():
        return None
    if np.mean(np.nan_to_num(numbers) == entries.lengths) >= 0.8 and len(rows) > 2:
        return "matches the number of marks in each row"
    return "numbers the rows" if len(rows) > 4 and column.is_running and numbers[0] <= 1 else None


def _may_count(column: Column, entries: Entries) -> bool:
    """Whether something besides a table with no ranking twice suggests that these are counts."""
    if labels.may_name_a_weight(column.label):
        return True
    numbers = column.numbers[column.inverse]
    if labels.names_a_trait(column.label) or not (np.isfinite(numbers) & (numbers >= 1)).all():
        return False
    if numbers.max() < 2 * numbers.min() or (np.diff(numbers) == -1).all():
        return False  # codes, or ids with the newest first
    # Even voters who rank at random would repeat one another this often.
    size = int(max(entries.candidates.max(initial=0), entries.ranks.max(initial=0))) + 1
    lengths = enumerate(np.bincount(entries.lengths)[: min(size, 12) + 1].tolist())
    repeats = sum(math.comb(rows, 2) / math.perm(size, length) for length, rows in lengths)
    # Tallies are often sorted, and these numbers would seldom be so by chance.
    log_orders = math.lgamma(len(numbers) + 1) - sum(map(math.lgamma, column.sizes + 1))
    is_sorted = log_orders > math.log(100) and (np.diff(numbers) <= 0).all()
    is_no_id = column.label.casefold() in {"#", "no."} and (np.diff(numbers) <= 0).any()
    return bool((repeats > 3 or is_sorted or is_no_id) and (numbers == numbers.round()).all())


def _is_a_tally(entries: Entries) -> bool:
    """Whether each ranking is listed once."""
    hashes = pd.util.hash_array(entries.ranks.astype(np.int64) << 16 | entries.candidates + 1)
    sums = np.zeros(len(entries.lengths), np.uint64)
    np.add.at(sums, entries.rows, hashes)
    return len(np.unique(sums)) == len(sums)


def _holds_weights(column: Column) -> bool:
    label = column.label.casefold()
    if "weight" in label or "count" in label:
        return not column.is_empty
    is_id = label in {"voters", "ballots", "papers"} and column.is_running
    return any(value[:1].isdigit() for value in column.values[:3]) and not is_id


def _which_weight(columns: list[Column], why: str = "") -> AmbiguityError:
    names = [column.name for column in columns]
    return ask(
        f"{columns[0].body.name}: it is unclear whether {listed(names)} says how many ballots a "
        f"row stands for.{why}",
        "weight",
        {f"Count by {name!r}": name for name in names} | _ONCE,
    )


def _has_thousands(column: Column) -> bool:
    """Whether 1.200 may be a count of 1,200, as it is in a file that is split by semicolons."""
    pointed = [value for value in column.values if "." in value]
    return column.body.delimiter == ";" and bool(pointed) and all(map(_GROUPED.fullmatch, pointed))


def _decimals(column: Column) -> Array:
    texts = column.texts()
    texts.attrs.clear()
    if column.body.delimiter == ";":
        texts = texts.map(lambda text: text and text.replace(",", "."))
    return np.asarray(parse_numbers(texts, column.body.name))


def _has_fractions(column: Column) -> bool:
    with suppress(InputError):
        return not _has_thousands(column) and bool((_decimals(column) % 1 > 0).any())
    return False


def _unusable(column: Column, wrong: Array, problem: str, **choices: str) -> AmbiguityError:
    value = column.inverse[wrong.argmax()]
    problem = problem.format(repr(column.values[value][:40]))
    return ask(f"{column.where(value)}: {problem}", "weight", choices | _ONCE)


def sampling_weights(column: Column, rows: Array, is_named: bool) -> Array:
    """The whole column, once the weights of these rows are known to be usable."""
    numbers = _decimals(column)
    if len(wrong := rows[~(numbers[rows] >= 0)]):
        problem = (
            f"{column.where(column.inverse[wrong[0]])}: the sampling weight is missing or "
            "negative. Correct it, or delete the row."
        )
        raise InputError(problem) if is_named else ask(problem, "weight", _ONCE)
    return numbers


def counts_in(column: Column, is_named: bool) -> Array:
    whole = _has_thousands(column)
    if whole and not is_named and labels.names_a_sampling_weight(column.label):
        value = next(n for n, text in enumerate(column.values) if "." in text)
        raise ask(
            f"{column.where(value)}: {column.values[value]!r} could be a count in thousands or a "
            "sampling weight.",
            "weight",
            {"The point marks thousands": column.name} | _ONCE,
            Answer("They are sampling weights", {"sampling_weights": column.name}),
        )
    try:
        numbers = parse_numbers(column.texts(), column.body.name, whole=whole).to_numpy()
    except InputError as error:
        raise ask(str(error), "weight", _ONCE) from None
    if (missing := np.isnan(numbers)).any():
        raise _unusable(column, missing, "the count is missing. Fill it in, or delete the row.")
    if (wrong := (numbers < 0) | (numbers != numbers.round())).any():
        choices = {} if numbers.min() < 0 else {"They are sampling weights": column.name}
        problem = "{} is not a whole number of ballots. If it is a slip, correct it."
        raise _unusable(column, wrong, problem, **choices)
    totals = np.cumsum(np.minimum(numbers, MAX_BALLOTS + 1))
    check_total(totals[-1], column.body.where(int(np.argmax(totals > MAX_BALLOTS))))
    return np.asarray(numbers, np.int64)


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


def covariate(column: Column, original: pd.DataFrame | None) -> pd.Series:
    """Numbers where a whole column is numbers. A DataFrame's columns keep their own types."""
    if original is not None:
        return original.iloc[column.body.lines, column.place].reset_index(drop=True)
    distinct = pd.Series([str(value) or None for value in column.values], dtype=object)
    distinct.attrs["delimiter"] = column.body.delimiter
    return pd.Series(typed(distinct, column.body.name).array.take(column.inverse.astype(np.intp)))
