"""A whole ranking in one cell: ``A;B;C``, ``A > B > C``, ``['A', 'B']`` or ``a b c``."""

import json
import re
from collections import Counter
from contextlib import suppress
from functools import partial
from itertools import combinations, pairwise

from stvlab.ballots.detection import labels, sense
from stvlab.ballots.detection.columns import Column
from stvlab.ballots.detection.proposals import Decoded, Findings, Layout, Reading, Strength
from stvlab.ballots.detection.roll import Roll, numbered_from_zero
from stvlab.ballots.detection.table import Table
from stvlab.ballots.marks import Mark, Rows
from stvlab.tables.ambiguity import ask
from stvlab.tables.cells import Multiline, tidy

_SAMPLE = 500
_BRACKETED = "[]"
_IN_BRACKETS = re.compile(r"c?\(.*\)|\[.*\]|\{[^{}':]*\}")
_ITEM = re.compile(r"""\s*(?:'([^']*)'|"([^"]*)"|((?:frozenset\()?\{[^}]*\}\)?|[^,]+))""")
_PLACE = re.compile(r"(\d{1,3})[.):] ?(\D.*)")


def _split(text: str, mark: str) -> list[str]:
    if mark == "\n":
        names = text.lines if isinstance(text, Multiline) else [text]
    elif mark == _BRACKETED and _IN_BRACKETS.fullmatch(text):
        inner = text.removeprefix("c")[1:-1]
        names = [tidy("".join(groups)) for groups in _ITEM.findall(inner)]
        with suppress(ValueError, RecursionError):  # JSON has escapes, such as \u00e9
            escaped = json.loads(text) if "\\" in text else ()
            names = [tidy(str(n).encode(errors="replace").decode()) for n in escaped] or names
        names = names[0].split() if len(names) == 1 and re.fullmatch(r"[\d ]+", names[0]) else names
    elif mark == ">":
        names = [tidy(name) for name in re.split("-?>+", text.rstrip("> "))]
    else:
        names = [tidy(name) for name in text.rstrip(mark + " ").split(mark)]
    placed = [_PLACE.fullmatch(name) for name in names]
    if all(found and int(found[1]) == place for place, found in enumerate(placed, start=1)):
        return [found[2] for found in placed if found]
    return names


def _sample(column: Column, mark: str) -> list[list[str]]:
    return [_split(cell, mark) for cell in column.values[:_SAMPLE] if cell]


def _order_varies(lists: list[list[str]]) -> bool:
    """Whether some two names come in both orders. Ticked boxes keep the order of the form."""
    pairs = {pair for names in lists for pair in combinations(names[:12], 2)}
    return any((b, a) in pairs for a, b in pairs if a != b)


def _look_like_rankings(lists: list[list[str]]) -> bool:
    names = [name for each in lists for name in each]
    distinct = sum(len(set(each)) == len(each) for each in lists)
    return (
        2 * len(set(names)) <= len(names) and distinct >= 0.8 * len(lists) and _order_varies(lists)
    )


def _inseparable(lists: list[list[str]]) -> dict[tuple[str, str], int]:
    """Neighbours that never come apart, as the words of one name do, with how often they come."""
    times = Counter(name for names in lists for name in names)
    pairs = Counter(pair for names in lists for pair in pairwise(names))
    return {(a, b): n for (a, b), n in pairs.items() if n == times[a] == times[b]}


def separator(column: Column, asked: bool = False) -> str:
    """What joins the names in this column's cells, if they are lists."""
    cells = [cell for cell in column.values[:_SAMPLE] if cell]
    if not cells or not (column.is_text or asked or any(cell.count(",") > 1 for cell in cells)):
        return ""
    if all(map(_IN_BRACKETS.fullmatch, cells)) and any(re.search("[, ]", c) for c in cells):
        # Braces hold a database's array, or else a set, which has no order.
        is_set = cells[0].startswith("{") and not _order_varies(_sample(column, _BRACKETED))
        return "" if is_set and not asked else _BRACKETED
    is_labelled = asked or labels.names_a_ranking(column.label)
    # Names can hold a ">" too, but then they do not end in a semicolon.
    for mark in (*";>≻→|,\n", " / ", " "):
        if mark == "\n":
            joined = [cell for cell in cells if isinstance(cell, Multiline)]
        else:
            joined = [cell for cell in cells if mark in cell and (mark != ">" or "<" not in cell)]
        if 3 * len(joined) < len(cells):
            continue
        if mark in ";>≻→":
            return mark
        lists = _sample(column, mark)
        # "Moss, Ada" is one name.
        is_one_name = (
            len(cells) > 1 and {tuple(n) for n in lists if n[1:]} <= _inseparable(lists).keys()
        )
        if (is_labelled and mark != " " and not is_one_name) or _look_like_rankings(lists):
            return mark
        if asked and " " in mark and _order_varies(lists):
            return mark
    return ""


def _decode(column: Column, mark: str, table: Table, found: Findings) -> Decoded:
    options = table.options
    lists = [_split(text, mark) for text in column.values]
    if mark == " " and options.candidates:
        whole = sorted(map(tidy, options.candidates), key=len, reverse=True)
        name = re.compile(rf"(?:{'|'.join(map(re.escape, whole))})(?!\S)|\S+", re.IGNORECASE)
        lists = [name.findall(text) for text in column.values]
    elif mark == " " and any(
        times > 1 and (b[:1].isupper() or b[:1].isdigit() != a[:1].isdigit() or times > 5)
        for (a, b), times in _inseparable(lists[:_SAMPLE]).items()
        if min(len(a), len(b)) > 1 or a[:1].isdigit() != b[:1].isdigit()
    ):
        raise sense.needs_a_separator(table.name, [text for text in column.values[:3] if text])
    everyone = {str(n + 1) for n in range(len(lists[0]))}
    may_be_boxes = mark in set(",;|") and len(everyone) > 2 and not options.layout
    if may_be_boxes and all(set(names) == everyone for names in lists):
        found.notes.append(
            "The numbers were read as candidates, best first. If they are the rank in each "
            "candidate's box, read with layout='boxes'."
        )
    cells: Counter[str] = Counter()
    for names, size in zip(lists, column.sizes.tolist(), strict=True):
        cells.update(dict.fromkeys(names, size))
    from_zero = "0" in cells and numbered_from_zero(lists[:2000], column, options, found)
    roll, rows = Roll(table.name, cells, options, found, from_zero=from_zero), Rows(table.name)
    marks: dict[str, Mark] = {}
    for value, names in enumerate(lists):
        marks |= {name: roll.mark(name, column, value) for name in names if name not in marks}
        rows.add([marks[name] for name in names], 0, 0)
    return Decoded(roll.names, rows.arrays()[0].take(column.inverse), typed=True)


def _reading(table: Table, column: Column, mark: str, strength: Strength) -> Reading:
    doubt, lists = None, _sample(column, mark)
    is_told = mark == ">" or table.options.layout or labels.names_a_ranking(column.label)
    is_suspect = len(lists) > 3 or sum(other.is_numeric for other in table.free) > 2
    if strength < Strength.CLEAR and not is_told and is_suspect and not _order_varies(lists):
        doubt = ask(
            f"{table.name}: the names under {column.name!r} always come in one order, as ticked "
            "boxes do. Are they rankings?",
            "layout",
            {"They are rankings, best first": "lists"},
        )
    decode = partial(_decode, column, mark, table)
    evidence = "Its cells list names."
    return Reading("lists", strength, evidence, {column: "ranking"}, decode, column.name, doubt)


def _is_announced(column: Column, mark: str) -> bool:
    """Microsoft Forms joins tick boxes as it does rankings, but only a ranking has every name."""
    lists = _sample(column, mark)
    if labels.names_a_ranking(column.label) and (mark == ">" or _look_like_rankings(lists)):
        return True
    sets = Counter(frozenset(name.casefold() for name in names if name) for names in lists)
    everyone, times = sets.most_common(1)[0]
    if len(sets) > 1 or mark != ";":
        return times >= 0.8 * len(lists) and _look_like_rankings(lists)
    return len(everyone) > 1 and (len(lists) > 1 or any(v.endswith(";") for v in column.values))


def _announced(table: Table) -> list[Reading]:
    if given := table.given("ranking"):
        return [_reading(table, given[0], separator(given[0], True) or ";", Strength.GIVEN)]
    marks = {column: separator(column) for column in table.free}
    return [
        _reading(table, column, mark, Strength.CLEAR)
        for column, mark in marks.items()
        if mark and _is_announced(column, mark)
    ]


def _guessed(table: Table) -> list[Reading]:
    if table.beside:
        return []
    asked = table.options.layout == "lists"
    marks = {c: separator(c) for c in table.free if not labels.names_a_covariate(c.label)}
    if asked and not any(marks.values()):
        marks = {c: separator(c, True) or ";" for c in table.free if c.is_text}
    # Ranks beside a list of ticked boxes are the ranking, so a list comes below "likely".
    return [_reading(table, c, mark, Strength.POSSIBLE) for c, mark in marks.items() if mark]


LAYOUT = Layout(
    "a ranking in one cell",
    "Write each ranking in one cell, as 'A > B > C' or 'A;B;C'.",
    _announced,
    _guessed,
)
