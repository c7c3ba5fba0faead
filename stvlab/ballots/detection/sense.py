"""The tests of sense that the judge puts to a reading. Each gives its objection, or None."""

import re
from collections import Counter

import numpy as np

from stvlab.ballots.detection import labels, runs
from stvlab.ballots.detection.columns import Column
from stvlab.ballots.detection.proposals import Decoded, Reading, Strength
from stvlab.ballots.detection.table import Table
from stvlab.ballots.marks import Block
from stvlab.ballots.names import is_write_in
from stvlab.core.arguments import listed
from stvlab.core.errors import InputError
from stvlab.tables.ambiguity import ask
from stvlab.tables.columns import key, words

_REVERSED = re.compile(
    r"\b1\W{1,4}((is|being|for|as|means) )?((the|your) )?(worst|least|lowest)"
    r"|\b([2-9]|\d\d)\W{1,4}((is|being|for|as|means) )?((the|your) )?(best|most|highest)"
    r"|\b(worst|least( \w+)?) to (best|most)\b"
)
_AGAINST = re.compile(r"\b(least|worst|veto|never|not|dislike\w*|avoid|against)\b")
_PUNCTUATION = re.compile(r"[-+*/=_~|#&:;,.]{2,}|[|&:;,=]")
_COUNTED = re.compile(r"\d+ ?[:x×*]? (.+)|(.+?)(?: ?[:×*^]| x) ?\d+")
_FILLER = re.compile(r"none|[-(<\[].*[-)>\]]", re.IGNORECASE)
_SAMPLE_ROWS = 2000


def fragments(reading: Reading, decoded: Decoded, table: Table) -> InputError | None:
    """Do the candidates look like names, and not like pieces of a format that was not known?"""
    names = decoded.candidates
    if not decoded.typed or table.options.candidates:
        return None
    known = set(names)
    broken = [name for name in names if _is_broken(name, known)]
    if len(broken) > 1 and len(broken) >= (
        0.4 if reading.strength >= Strength.CLEAR else 0.2
    ) * len(names):
        return InputError(
            f"{table.name} is not in a format that can be read: {listed(broken[:4])} look like "
            "pieces of lines, not like candidates. Write each ballot as '40: A > B > C', or make "
            "a table with columns headed 'Rank 1', 'Rank 2' and so on."
        )
    sets = Counter(frozenset(name.split()) for name in names)
    orders = [name for name in names if sets[frozenset(name.split())] > 1]
    if len(orders) >= max(2 if len(reading.roles) == 1 else 4, 0.4 * len(names)):
        return needs_a_separator(table.name, orders)
    return None


def needs_a_separator(source: str, cells: list[str]) -> InputError:
    return InputError(
        f"{source}: {listed(cell[:60] for cell in cells[:2])} look like whole rankings, whose "
        "names need a separator. Put ';' or '>' between them, with the best first."
    )


def _is_broken(name: str, known: set[str]) -> bool:
    if any(name.count(a) != name.count(b) for a, b in ("()", "[]", "{}")):
        return not re.match(r"\w\) ", name)
    counted = _COUNTED.fullmatch(name[:200])
    return bool(
        _PUNCTUATION.fullmatch(name)
        or re.search(r"\S ?: ?\d+$|^\d+ ?: ?\D|^:|\w ?(>|->) ?\w.*>|^['\"][^'\"]*$", name[:200])
        or (counted and (counted[1] or counted[2]) in known)
    )


def padding(decoded: Decoded, table: Table) -> InputError | None:
    """Does some name only fill out the ends of ballots, as a form's word for "no choice" does?"""
    options = table.options
    if not decoded.typed or options.candidates or options.numbers_are_literal:
        return None
    block = decoded.entries.sample()
    block = block.only(block.candidates >= 0)
    opens, marks = block.opens_ballot, block.candidates
    ballot = np.cumsum(opens) - 1
    # A voter may give one candidate every rank, so the first choice does not count.
    later = marks != marks[opens][ballot]
    is_last = marks == marks[np.roll(opens, -1)][ballot]
    times, last, again = (
        np.bincount(marks[later & kind], minlength=len(decoded.candidates))
        for kind in (later, is_last, block.repeated)
    )
    for number in np.flatnonzero((last >= 0.95 * times) & (times > 0)).tolist():
        name = decoded.candidates[number]
        recurs = again[number] >= 0.2 * times[number] and (
            times[number] > 3 or labels.declines(name)
        )
        if _FILLER.fullmatch(name) or (recurs and not is_write_in(name)):
            return ask(
                f"{table.name}: {name!r} only ever fills the last ranks of a ballot. Does it mean "
                "that the voter ranked nobody else?",
                "unranked",
                {
                    "Yes, it means no choice": options.unranked_with(name),
                    "No, it is a candidate": options.unranked_with(""),
                },
            )
    return None


def ratings(reading: Reading, decoded: Decoded, table: Table) -> InputError | None:
    """Do the rows look like rankings, and not like ratings, points or ticks?"""
    block = decoded.entries.sample()
    last = block.last_of_all(np.ones(len(decoded.candidates), bool))
    shared, first = block.shared, block.ranks == 0
    marked, tied, valid = block.any(block.rows >= 0), block.any(shared), block.any(first & ~shared)
    rows, uneven = marked.sum(), block.any(_breaks_the_order(block) & ~last)
    is_ticks = reading.layout != "ovals" and bool(first.all())
    if reading.layout == "ovals":
        # Ovals can be marked in any way, so only a question that invites ties has mostly ties.
        is_rated = rows > 2 and block.any(shared & first).sum() > 0.5 * rows
    else:
        is_rated = rows > 2 and (
            (marked & ~valid).sum() > 0.5 * rows
            or min(tied.sum(), (uneven | (marked & ~valid)).sum()) >= max(3, 0.3 * rows)
            or (tied.sum() >= 0.8 * rows and (uneven | (marked & ~valid)).sum() >= 0.2 * rows)
            or (uneven & block.any(block.ranks >= len(decoded.candidates))).sum() > 0.5 * rows
            or (is_ticks and tied.sum() >= 0.25 * rows)
        )
    why = "many rows have ties, gaps or no single 1"
    cells = [value.casefold() for c in reading.columns[:20] for value in c.values[:20]]
    if labels.names_scores(reading.name) and not any(re.search("st|nd", cell) for cell in cells):
        is_rated |= labels.names_points(reading.name) or (tied | uneven).sum() >= 0.2 * rows
        why = "the question speaks of rating"
    if any(_REVERSED.search(text) for text in (reading.name.casefold(), *cells)):
        is_rated, why = True, "the highest number is said to be the best"
    if not is_rated:
        return None
    names = listed(column.name[:40] for column in reading.columns[:4])
    problem = f"{table.name}: {names} look like scores or ticks, not ranks: {why}."
    choices = {}
    if reading.layout == "candidates" and not is_ticks:
        choices["They are scores: the highest is best, and a tie ends a ballot"] = "scores"
    if valid.any() or block.any(block.opens_ballot & ~shared).any():
        choices["They are ranks: 1 is best, and a tie ends a ballot"] = reading.layout
    if not choices:
        return InputError(f"{problem} Number each voter's choices 1, 2, 3.")
    return ask(f"{problem} Which are they?", "layout", choices)


def worst_first(reading: Reading, table: Table) -> InputError | None:
    """Does the question ask for names in the opposite order?"""
    if table.options.layout or not _REVERSED.search(reading.name.casefold()):
        return None
    return ask(
        f"{table.name}: {reading.name[:80]!r} seems to put the worst first. If so, reverse each "
        "ballot in the file. Is the first name the voter's first choice?",
        "layout",
        {"Yes, the first name is the first choice": reading.layout},
    )


def _breaks_the_order(block: Block) -> np.ndarray:
    """The marks that neither follow the rank before (1, 2, 2, 3) nor count past it (1, 2, 2, 4)."""
    marks = np.arange(len(block.rows))
    places = marks - np.maximum.accumulate(np.where(block.opens_ballot, marks, 0))
    return np.asarray((block.skipped > 0) & (block.ranks != places))


def one_more_candidate(reading: Reading, others: list[Column], table: Table) -> InputError | None:
    """Does a column that was left out hold the very ranks that the candidates' columns lack?"""
    if reading.layout != "candidates" or reading.strength == Strength.GIVEN:
        return None
    columns, unranked = reading.columns, table.options.unranked
    if not all(column.label for column in columns):
        return None
    more = [column for column in others if _fills_the_gaps(column, reading, unranked)]
    if not more:
        return None
    items = dict(zip(columns, reading.items, strict=True)) if reading.name else {}
    without = [items.get(column, column.name) for column in columns]
    every = [items.get(c, c.name) for c in table.columns if c in more or c in columns]
    names = listed(column.name for column in more)
    choices = {f"Candidates too: {names}": every}
    for column in more[:4] if len(more) > 1 else ():
        others_named = [other.name for other in more if other is not column]
        choices[f"Only {column.name!r} is"] = [name for name in every if name not in others_named]
    return ask(
        f"{table.name}: the ranks that the candidates' columns lack are under {names}, which is "
        "not how a candidate is labelled.",
        "candidates",
        choices | {f"Not candidates: {names}": without},
    )


def _fills_the_gaps(column: Column, reading: Reading, unranked: list[str] | None) -> bool:
    columns, is_plain = reading.columns, not reading.name
    if not column.is_numeric or len(column.values) > len(columns) + 10:
        return False
    marks, clashes, needed = runs.fit_among(column, columns, unranked)
    if clashes > (0 if column.is_running else 0.25 * marks + (marks > 4)):
        return False
    if needed > (not is_plain) + 0.05 * marks * bool(clashes):
        return True
    is_odd_label = labels.names_an_id(column.label) or labels.names_a_weight(column.label)
    is_seldom_first = is_plain and is_odd_label and not (column.is_running or column.is_ticks)
    if labels.names_a_weight(column.label) and "" not in column.values and not needed:
        return False
    together = runs.share_of_runs(runs.marks_in([column, *columns], unranked))
    return is_seldom_first and marks > 1 and together >= 0.75


def continues(column: Column, ranks: list[Column]) -> bool:
    """Whether a column names the same candidates as these, but hardly ever twice in a row."""
    if not column.is_text or len(column.values) > 5000:
        return False

    def keys(each: Column) -> np.ndarray:
        found = ["" if labels.is_skip(v) or labels.is_overvote(v) else key(v) for v in each.values]
        return np.array(found, dtype=object)[each.inverse[:_SAMPLE_ROWS]]

    own, rest = keys(column), np.column_stack([keys(each) for each in ranks])
    own, rest = own[own != ""], rest[own != ""]
    known = set(rest.ravel()) | {key(value) for each in ranks for value in each.values}
    # Voters may rank a candidate again, so the column is held to the standard of the others.
    usual = (
        np.mean((rest[:, :-1] == rest[:, -1:]).any(axis=1) & (rest[:, -1] != "")) if len(own) else 0
    )
    clashes = (rest == own[:, None]).any(axis=1).sum()
    return len(own) > 0 and bool(
        sum(name in known for name in own) >= 0.3 * len(own)
        and clashes <= (0.15 + usual) * len(own)
    )


def one_more_rank(reading: Reading, others: list[Column], table: Table) -> InputError | None:
    """Does a column that was left out look like one more rank?"""
    if reading.layout != "ranks" or reading.strength == Strength.GIVEN:
        return None
    columns = reading.columns
    # Nothing comes before a first choice.
    start = min(c.place for c in columns) if reading.strength >= Strength.CLEAR else -1
    more = [
        column
        for column in others
        if column.place > start
        and not labels.names_an_id(column.label)
        and not _AGAINST.search(words(column.label))
        and continues(column, columns)
    ]
    if not more:
        return None
    names, own = listed(column.name for column in more), [column.name for column in columns]
    before = [column.name for column in more if column.place < columns[0].place]
    after = [column.name for column in more if column.name not in before]
    if columns == sorted(columns, key=lambda column: column.place):
        every = [column.name for column in table.columns if column in more or column in columns]
    else:
        every = [*before, *own, *after]
    roles = table.options.columns
    return ask(
        f"{table.name}: {names} has no rank in its label, but names candidates whom each voter "
        "has not yet ranked. Is it part of the ranking?",
        "columns",
        {
            f"Yes, the ranks are {listed(every)}": roles | {"ranks": every},
            "No, it is a separate question": roles | {"ranks": own},
        },
    )
