"""VoteKit's CSV: a key to the candidates, a row of ``=``, and then a table of sets of names."""

import re
from dataclasses import replace

import numpy as np

from stvlab.core.errors import InputError
from stvlab.tables.cells import Cells

_MARK = re.compile(r"VoteKit \w*Profile", re.IGNORECASE)
_KEY = re.compile(r"\((.+?)(?::(?:str|int))?:([^:]*)\)")
_QUOTED = re.compile(r"'([^']*)'|\"([^\"]*)\"|(\d+)")


def is_votekit(cells: Cells) -> bool:
    return _first_row(cells) is not None


def _first_row(cells: Cells) -> int | None:
    texts = cells.texts[cells.codes[:10, 0]]
    return next((row for row, text in enumerate(texts) if _MARK.fullmatch(text)), None)


def votekit_table(cells: Cells) -> tuple[Cells, list[str]]:
    """The ballots as an ordinary table with a column for each rank, and the candidates."""
    cells = cells.take(slice(_first_row(cells), None))
    cells = cells.take(np.flatnonzero(cells.codes.any(axis=1)))
    top = [cells.row(row) for row in range(min(len(cells.codes), 30))]
    start = next((n for n, row in enumerate(top) if "Ranking_1" in row), 0)
    if start < 3:
        raise InputError(
            f"{cells.name} is a VoteKit profile that holds no rankings. Save a RankProfile."
        )
    names = {found[2]: found[1] for found in map(_KEY.fullmatch, top[2]) if found}
    names = names or {name: name for name in top[2] if name}
    texts = cells.texts.copy()
    for code, text in enumerate(texts):
        if text.startswith(("{", "frozenset(", "set(")):
            shorts = ("".join(groups) for groups in _QUOTED.findall(text))
            texts[code] = "=".join(names.get(short, short) for short in shorts if short != "~")
    kept = [n for n, label in enumerate(top[start]) if re.fullmatch(r"Ranking_\d+|Weight", label)]
    table = replace(cells, codes=cells.codes[:, np.array(kept)], texts=texts)
    return table.take(slice(start, None)), list(dict.fromkeys(names.values()))
