"""Cells that hold ranks."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from stvlab.ballots.checks import check_candidate_count
from stvlab.ballots.detection import labels
from stvlab.ballots.detection.columns import Column
from stvlab.ballots.detection.proposals import Decoded, Findings
from stvlab.ballots.marks import Entries
from stvlab.ballots.options import Options
from stvlab.core.arguments import listed
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError
from stvlab.core.markup import plural
from stvlab.tables.ambiguity import AmbiguityError, Answer, ask

SCORES_NOTE = "The scores were turned into ranks, highest first. Equal scores share one."

_MAX_CODES_OFFERED = 5


def ranks_of(column: Column, unranked: Sequence[str] | None) -> Array:
    """`Column.numbers`, with NaN also for whatever the user says is unranked."""
    if not unranked:
        return column.numbers
    words = {word.casefold() for word in unranked}
    numbers = [number for number in map(labels.rank_value, unranked) if np.isfinite(number)]
    is_unranked = np.isin(column.numbers, numbers) | [v.casefold() in words for v in column.values]
    return np.where(is_unranked, np.nan, column.numbers)


def scores_of(column: Column, options: Options) -> Array:
    scores = ranks_of(column, options.unranked)
    if np.isinf(scores).any():
        text = str(column.values[value := int(np.isinf(scores).argmax())])
        raise ask(
            f"{column.where(value)}: {text[:40]!r} is not a score. Correct any slip.",
            "unranked",
            {f"Not scored: {text[:40]!r}": options.unranked_with(text)},
        )
    return scores


def by_candidate(
    columns: list[Column], names: Sequence[str], options: Options, found: Findings
) -> Decoded:
    """The ballots in a column of ranks for each candidate."""
    check_candidate_count(len(columns), columns[0].body.name)
    height = len(columns[0].inverse)
    tables = checked_ranks(columns, len(columns), np.arange(height), options, found)
    if empty := [name for name, table in zip(names, tables, strict=True) if table.max() < 0]:
        found.notes.append(
            f"Empty columns, read as candidates whom nobody ranked: {listed(empty)}."
        )
    parts = []
    for candidate, (column, table) in enumerate(zip(columns, tables, strict=True)):
        rows = np.flatnonzero((table >= 0)[column.inverse]).astype(np.int32)
        parts.append((rows, table[column.inverse[rows]], candidate))
    return Decoded(names, Entries.gather(height, [*parts, *_lower_ranks(columns, tables, parts)]))


def _lower_ranks(
    columns: list[Column], tables: list[Array], parts: list[tuple[Array, Array, int]]
) -> Iterator[tuple[Array, int, int]]:
    """A cell's further ranks, where nobody else has them, so that they do not pass for gaps."""
    if not any(column.several for column in columns):
        return
    taken = np.concatenate([rows.astype(np.int64) << 32 | ranks for rows, ranks, _ in parts])
    taken.sort()
    for candidate, (column, table) in enumerate(zip(columns, tables, strict=True)):
        for value, ranks in column.several.items():
            rows = np.flatnonzero(column.inverse == value)
            for rank in sorted(ranks)[1:] if table[value] >= 0 else ():
                keys = rows << 32 | rank - 1
                is_free = taken[np.searchsorted(taken, keys) % len(taken)] != keys
                yield rows[is_free], rank - 1, candidate


def checked_ranks(
    columns: list[Column], size: int, ballot_of: Array, options: Options, found: Findings
) -> list[Array]:
    """For each column, each value's place on the ballot from 0, or -1 for none."""
    tables = [ranks_of(column, options.unranked) for column in columns]
    tables = _with_named_ends(columns, tables, size)
    if any((table == 0).any() for table in tables):
        if _starts_at_zero(columns, tables, ballot_of):
            tables = [np.where(table < 0, table, table + 1) for table in tables]
            found.notes.append("The ranks were read as starting at 0.")
            if not options.numbers_are_literal:
                found.doubts.append(which_zero(columns[0], options, "its first choice"))
        else:
            found.notes.append("A rank of 0 was read as not ranked.")
    if skips := [
        value
        for column, table in zip(columns, tables, strict=True)
        for value in column.values[np.isnan(table)]
        if any(map(str.isalpha, value)) and len(value) > 3
    ]:
        found.notes.append(f"Read as not ranked: {listed(dict.fromkeys(skips))}.")
    tables = [np.where(np.isnan(table), 0, table) for table in tables]
    if _are_midranks(columns, tables, ballot_of):
        tables = [np.where(np.modf(table)[0] == 0.5, np.floor(table), table) for table in tables]
    unusable = [(table < 0) | np.isinf(table) | (table != table.round()) for table in tables]
    most = np.inf if options.numbers_are_literal else size
    odd = [
        (column, int(value))
        for column, table, wrong in zip(columns, tables, unusable, strict=True)
        for value in np.flatnonzero(wrong | (table > most))[:20]
    ]
    if odd:
        found.doubts.append(_odd_rank(odd, len(columns), size, options))
        # For the judge's sake: fractions that are scores should still look like scores.
        tables = [np.where(np.isinf(table) | (table < 0), 0, np.ceil(table)) for table in tables]
    if several := sum(int(column.sizes[list(column.several)].sum()) for column in columns):
        found.notes.append(f"Cells with several ranks, of which the highest was kept: {several:,}.")
    # Past the number of candidates, two places are enough to stand for any gap.
    used = np.unique(np.concatenate([np.arange(size + 1), *tables]))
    places = np.concatenate([[0], np.cumsum(np.minimum(np.diff(used), 3))]).astype(np.int32) - 1
    return [places[np.searchsorted(used, table)] for table in tables]


def _with_named_ends(columns: list[Column], tables: list[Array], size: int) -> list[Array]:
    """On a scale that runs "Top choice", "2nd", "Last", only one rank is left for each word."""
    used = np.concatenate([table[np.isfinite(table)] for table in tables])
    words = {
        str(v) for c, t in zip(columns, tables, strict=True) for v in c.values[np.isinf(t)][:20]
    }
    if not (words and len(used)):
        return tables
    ends = {word: size for word in words if used.max() == size - 1 and labels.names_the_last(word)}
    if used.min() == 2:
        ends |= {word: 1 for word in words if labels.folded(word).startswith("top ")}
        if 1 not in ends.values():
            # To leave these words unranked would lose every first choice.
            raise InputError(
                f"{columns[0].body.name}: no ballot has a 1, and {listed(sorted(words))} could be "
                "ranks in words. Replace each by its number, with 1 for the best."
            )
    known = (pd.Series(column.values).map(ends).to_numpy(float) for column in columns)
    return [np.where(np.isnan(new), old, new) for new, old in zip(known, tables, strict=True)]


def which_zero(column: Column, options: Options, meaning: str) -> AmbiguityError:
    return ask(
        f"{column.body.name}: no ballot has 0 twice, so it could mean not ranked, or be {meaning}.",
        "unranked",
        {
            "The numbers start at 0": options.unranked_with(""),
            "0 means not ranked": options.unranked_with("0"),
        },
    )


def _starts_at_zero(columns: list[Column], tables: list[Array], ballot_of: Array) -> bool:
    """Whether nearly every ballot has exactly one 0."""
    zeros, marks = np.zeros((2, len(ballot_of)), np.int32)
    for column, table in zip(columns, tables, strict=True):
        zeros += (table == 0)[column.inverse]
        marks += np.isfinite(table)[column.inverse]
    counts = np.bincount(ballot_of, zeros)[np.bincount(ballot_of, marks) > 0]
    return len(counts) > 2 and bool(np.mean(counts == 1) >= 0.8 and np.mean(counts > 1) <= 0.1)


def _are_midranks(columns: list[Column], tables: list[Array], ballot_of: Array) -> bool:
    """Whether halves only ever mark ties, as when R and spreadsheets write 1, 2.5, 2.5."""
    halves = [np.modf(table)[0] == 0.5 for table in tables]
    if not any(half.any() for half in halves):
        return False
    cells = pd.concat(
        pd.DataFrame({"ballot": ballot_of, "rank": table[column.inverse]})[half[column.inverse]]
        for column, table, half in zip(columns, tables, halves, strict=True)
    )
    return bool(cells.duplicated(keep=False).all())


def _odd_rank(
    odd: list[tuple[Column, int]], width: int, size: int, options: Options
) -> AmbiguityError:
    column, value = min(odd, key=lambda pair: np.argmax(pair[0].inverse == pair[1]))
    text = column.values[value]
    codes = list(dict.fromkeys(map(str, [text, *(c.values[v] for c, v in odd)])))
    codes = codes[:_MAX_CODES_OFFERED]
    cells = sum(int(c.sizes[v]) for c, v in odd if c.values[v] in codes)
    label = f"Not ranked: {listed(codes)}, in {plural(cells, 'cell')}"
    choices = {label: options.unranked_with(*codes)}
    numbers = np.array([c.numbers[v] for c, v in odd])
    if (np.isfinite(numbers) & (numbers > 0) & (numbers == numbers.round())).all():
        choices["They are ranks, after a gap"] = options.unranked_with("")
    others = []
    if width > 2 and options.candidates is None and all(c is column for c, _ in odd):
        ignored = [*options.columns.get("ignore", ()), column.name]
        roles = options.columns | {"ignore": ignored}
        others = [Answer(f"{column.name!r} is not a candidate", {"columns": roles})]
    return ask(
        f"{column.where(value)}: {text[:40]!r} is not a rank among {size} candidates. If it is a "
        "mistyped rank, correct it. Otherwise, what does it mean?",
        "unranked",
        choices,
        *others,
    )
