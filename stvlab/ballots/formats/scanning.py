"""What the line-by-line readers share."""

import re
from collections.abc import Iterator

from stvlab.ballots.checks import MAX_BALLOTS, check_total, count_error
from stvlab.tables.delimited import lines_of

_WHOLE = re.compile(r"\+?(\d{1,400})(?:\.0*)?", re.ASCII)

Lines = Iterator[tuple[int, str]]


def filled_lines(text: str) -> Lines:
    """Each line that holds anything, stripped, with its number."""
    for number, line in enumerate(lines_of(text), start=1):
        if line := line.strip():
            yield number, line


def whole(token: str) -> int | None:
    """The number in ``7``, ``07`` or ``7.0``."""
    match = _WHOLE.fullmatch(token.strip())
    return int(match.group(1)) if match else None


def ballot_count(token: str, source: str, line: int) -> int:
    if len(token) < 8 and token.isascii() and token.isdigit():
        return int(token)
    where = f"{source}, line {line}"
    if (count := whole(token)) is None:
        raise count_error(token[:30], where)
    check_total(min(count, MAX_BALLOTS + 1), where)
    return count


def one_line(text: str) -> str:
    return " ".join(text.split())
