"""Typed or pasted ballots: lines such as ``3 x Pie > Soup``, or any table that the reader knows."""

import io
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from stvlab.ballots import AmbiguityError, read_ballots
from stvlab.ballots.detection import labels
from stvlab.core.errors import InputError
from stvlab.core.markup import plural
from stvlab.tables.columns import find, require
from stvlab_widgets.ballot_box.store import MAX_BALLOTS, checked_ranking
from stvlab_widgets.workbench.wording import plain

_JOINT = r"(?:-?>|[→,;\t])"
_COUNT = re.compile(r"(\d{1,9}) *[x×*:]\s*(.*)", re.IGNORECASE)
_MAX_PROBLEMS = 4
# The first is not so in a box, and the second would give away part of the result.
_UNTOLD = ("Kept as covariates", "Empty columns")


class Typed(NamedTuple):
    """A ranking for each paper, and what the reader assumed or left out."""

    rankings: list[list[str]]
    notes: Sequence[str] = ()


def read_typed(text: str, candidates: Sequence[str]) -> Typed:
    """Every ballot in the text, or an error that says which lines to correct."""
    lines = {n: line.strip() for n, line in enumerate(text.splitlines(), start=1) if line.strip()}
    if not lines:
        raise InputError("There is nothing to add. Type a ballot on each line, or paste a table.")
    if len(lines) > MAX_BALLOTS + 1:
        raise _too_many()
    counted, problems = [], {}
    for number, line in lines.items():
        try:
            counted.append(_line(line, candidates))
        except InputError as error:
            problems[number] = str(error)
            if len(problems) > 50:
                break
    if not problems:
        return Typed(_papers(counted))
    if _is_table(lines, problems, candidates):
        return _table(text, candidates)
    told = [f"Line {n}: {problem}" for n, problem in list(problems.items())[:_MAX_PROBLEMS]]
    # The list of candidates is worth giving once.
    told = [each.partition(" Choose from:")[0] for each in told[:-1]] + told[-1:]
    more = " Later lines need correcting too." * (len(problems) > len(told))
    raise InputError(f"Nothing was added. {' '.join(told)}{more}")


def _line(line: str, candidates: Sequence[str]) -> tuple[list[str], int]:
    # A name may itself hold a comma, or begin as a count does.
    names = "|".join(map(re.escape, sorted(candidates, key=len, reverse=True)))
    whole = re.compile(rf"\s*({names}) *(?:{_JOINT}|$)", re.IGNORECASE)
    count = 1
    if not whole.match(line) and (found := _COUNT.fullmatch(line)):
        count, line = int(found[1]), found[2]
    if count == 0:
        raise InputError("A count must be at least 1.")
    parts = re.findall(rf"{whole.pattern}|(.*?)(?:{_JOINT}|$)", line, re.IGNORECASE)
    ranking = [name for known, other in parts if (name := known or other.strip())]
    if any("=" in name and find(name, candidates) is None for name in ranking):
        raise InputError("Two candidates cannot share a place. Put one first, with > between.")
    return checked_ranking(ranking, candidates), count


def _is_table(lines: dict[int, str], problems: dict[int, str], candidates: Sequence[str]) -> bool:
    """A mistyped first ballot must not pass for a header, which the reader would leave out."""
    (top, first), *rest = lines.items()
    cells = [cell.strip(' "') for cell in re.split("[\t,;]", first)]
    if top in problems and ">" not in first and not _COUNT.fullmatch(first) and rest:
        tests = (labels.names_a_ranking, labels.rank_label, labels.grid_label, labels.names_an_id)
        unknown = [cell for cell in cells if cell and find(cell, candidates) is None]
        if any(test(cell) for cell in unknown for test in tests):
            return True
    has_numbers = [
        number in problems and re.search(r'(^|[\t,;])[ "]*\d', line) and not _COUNT.fullmatch(line)
        for number, line in rest[:40]
    ]
    return 2 * sum(map(bool, has_numbers)) > len(has_numbers)


def _table(text: str, candidates: Sequence[str]) -> Typed:
    def read(**options: Any) -> Typed:
        stream = io.BytesIO(text.encode(errors="replace"))
        stream.name = "The table"
        ballots = read_ballots(stream, **options)
        names = [require(name, candidates, "candidate") for name in ballots.candidates]
        rankings = [[names[n] for n in row if n >= 0] for row in ballots.rankings.tolist()]
        papers = _papers(list(zip(rankings, ballots.counts.tolist(), strict=True)))
        notes = [plain(s) for s in ballots.report.sentences if not s.startswith(_UNTOLD)]
        return Typed(
            papers, notes + ["Only the rankings were kept."] * (ballots.covariates is not None)
        )

    try:
        return read()
    except InputError as error:
        with suppress(InputError):
            return read(candidates=list(candidates))
        problem = plain(str(error))
        if isinstance(error, AmbiguityError):
            problem = (
                f"{error.question} Paste only the columns of the ranking, with their headings."
            )
        raise InputError(f"Nothing was added. {problem}") from None


def _papers(counted: list[tuple[list[str], int]]) -> list[list[str]]:
    if sum(count for _, count in counted) > MAX_BALLOTS:
        raise _too_many()
    return [ranking for ranking, count in counted for _ in range(count)]


def _too_many() -> InputError:
    return InputError(f"Nothing was added. A box holds {plural(MAX_BALLOTS, 'ballot')} at most.")
