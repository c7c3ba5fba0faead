"""Debian's tally sheets: a key to the options, then lines such as ``V: 21-3``."""

import re

from stvlab.ballots.checks import check_candidate_count
from stvlab.ballots.formats.scanning import filled_lines
from stvlab.ballots.marks import Marks, Rows, one_mark
from stvlab.core.errors import InputError
from stvlab.tables.cells import tidy
from stvlab.tables.text import Text

_OPTION = re.compile(r"\bOption +(\w{1,4}) *-*>?:(.*)")
_BALLOT = re.compile(r"^ *V: +([-\dA-Za-z]+)(?!\S)", re.MULTILINE)


def is_debian(text: str) -> bool:
    return len(_BALLOT.findall(text, 0, 20_000)) > (0 if _OPTION.search(text, 0, 20_000) else 2)


def read_debian(source: Text) -> Marks:
    name, text, notes = source
    names: list[str] = []
    rows, width = Rows(name), 0
    for number, line in filled_lines(text):
        if ballot := _BALLOT.match(line):
            width = width or len(names) or len(ballot[1])
            check_candidate_count(width, name)
            if len(ballot[1]) != width:
                raise InputError(
                    f"{name}, line {number}: {ballot[1][:40]!r} should have a rank or a dash for "
                    f"each of the {width} options. Correct the line."
                )
            # Only the order matters to Debian, so 1, 5, 9 skips no rank. Letters follow 9.
            ranks = ballot[1].upper()
            used = sorted(set(ranks) - {"-"})
            groups = ([n for n, rank in enumerate(ranks) if rank == level] for level in used)
            rows.add([one_mark(group) for group in groups], 1, number)
        elif not width and (option := _OPTION.search(line)):
            names.append(tidy(option[2]) or f"Option {option[1]}")
    names = names or [f"Option {n}" for n in range(1, width + 1)]
    return Marks(name, "Debian tally sheet", names, *rows.arrays(), notes=notes)
