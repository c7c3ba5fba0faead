"""A file's first rows, with a list under each column's name from which to choose its role."""

from collections.abc import Callable
from typing import Any

import traitlets

from stvlab.plots import colours
from stvlab.plots.labels import shortened
from stvlab_widgets.parts.runner import Runner
from stvlab_widgets.parts.scripted import Scripted, script
from stvlab_widgets.workbench.files import Sheet

_VOTES, _WHO, _SIZE, _ABOUT = colours.BLUE, colours.PINK, colours.ORANGE, colours.GREEN
# Each role in words, and its colour. One that is not here is grey, under its own name.
_ROLES = {
    "candidate": ("A candidate", _VOTES),
    "rank": ("A rank", _VOTES),
    "ranking": ("Whole ranking", _VOTES),
    "oval": ("An oval", _VOTES),
    "group": ("A party's box", _VOTES),
    "votes": ("Votes", _VOTES),
    "party": ("Party's name", _VOTES),
    "chosen": ("The vote", _VOTES),
    "alternative": ("Party on offer", _VOTES),
    "voter": ("Voter's id", _WHO),
    "unit": ("Unit's name", _WHO),
    "election": ("Election", _WHO),
    "contest": ("Contest", _WHO),
    "ballot": ("Which ballot", _WHO),
    "count": ("Ballots in row", _SIZE),
    "sampling weight": ("Survey weight", _SIZE),
    "weight": ("Survey weight", _SIZE),
    "electorate": ("Electorate", _SIZE),
    "covariate": ("Background", _ABOUT),
    "describes the voter": ("About the voter", _ABOUT),
    "describes the alternative": ("About the party", _ABOUT),
    "ignored": ("Left out", colours.GREY),
    "unused": ("Left out", colours.GREY),
}
_MAX_COLUMNS, _MAX_LETTERS = 400, 80


class Grid(Scripted):
    _esm = script(__file__)
    sheet = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        runner: Runner,
        sheet: Sheet,
        offered: tuple[str, ...],
        on_role: Callable[[str, str], None],
    ) -> None:
        columns = sheet.columns[:_MAX_COLUMNS]
        used = dict.fromkeys([*offered, *(role for _, role, *_ in columns)])
        rows = [[shortened(cell, _MAX_LETTERS) for cell in r[:_MAX_COLUMNS]] for r in sheet.rows]
        roles = {role: _ROLES.get(role, (role.capitalize(), colours.GREY)) for role in used}
        shown = {"name": sheet.name, "columns": columns, "rows": rows}
        super().__init__(sheet=shown | {"roles": roles, "offered": offered})

        def choose(message: dict[str, Any]) -> None:
            on_role(columns[message["column"]][0], message["role"])

        guarded = runner.guard(choose)
        self.on_msg(lambda _, message, __: guarded(message))
