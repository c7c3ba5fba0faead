"""VoteKit's CSV: a key to the candidates, a row of ``=``, and then a table of sets of names."""

import re
from dataclasses import replace

import numpy as np

from stvlab.core.errors import InputError
from stvlab.tables.cells import Cells

_KEY = re.compile(r"\((.+?)(?::(?:str|int))?:([^:]*)\)")
_QUOTED = re.compile(r"'([^']*)'|\"([^\"]*)\"|(\d+)")


def is_votekit(cells: Cells) -> bool:
    return bool(cells.codes.size and re.fullmatch(r"VoteKit \w*Profile", cells.row(0)[0]))


def votekit_table(cells: Cells) -> tuple[Cells, list[str]]:
    """The ballots as an ordinary table with a column for each rank, and the candidates."""
    cells = cells.take(cells.codes.any(axis=1))
    top = [cells.row(row) for row in range(min(len(cells.codes), 30))]
    start = next((n for n, row in enumerate(top) if "Ranking_1" in row), 0)
    if start < 3:
        raise InputError(
            f"{cells.name} is a VoteKit profile that holds no rankings. Save a RankProfile."
        )
    pairs = (found.groups() if (found := _KEY.fullmatch(c)) else (c, c) for c in top[2] if c)
    names = {short: name for name, short in pairs}
    texts = cells.texts.copy()
    for code, text in enumerate(texts):
        if text.startswith(("{", "frozenset(", "set(")):
            shorts = ("".join(groups) for groups in _QUOTED.findall(text))
            texts[code] = "=".join(names.get(short, short) for short in shorts if short != "~")
    kept = [n for n, label in enumerate(top[start]) if re.fullmatch(r"Ranking_\d+|Weight", label)]
    table = replace(cells, codes=cells.codes[:, np.array(kept)], texts=texts)
    return table.take(slice(start, None)), list(dict.fromkeys(names.values()))
