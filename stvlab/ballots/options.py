"""The options of `read_ballots`, checked and in one form."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from stvlab.ballots.checks import checked_names
from stvlab.ballots.lists import name_list
from stvlab.ballots.report import GAP_RULES, OVERVOTE_RULES
from stvlab.core.arguments import one_of
from stvlab.core.errors import InputError
from stvlab.tables.cells import cell_text

COLUMN_ROLES = ("voter", "candidate", "rank", "ranks", "ranking", "ignore")
TABLE_OPTIONS = (
    "unranked", "question", "covariates", "candidates", "weight", "layout", "header", "columns",
    "sampling_weights",
)  # fmt: skip


@dataclass(frozen=True)
class Options:
    """As in `read_ballots`, with names as lists. None leaves the matter to be worked out."""

    format: str | None = None
    gaps: str = "close"
    unranked: list[str] | None = None
    question: str | None = None
    covariates: list[str] | None = None
    candidates: list[str] | None = None
    weight: str | bool | None = None
    layout: str | None = None
    header: bool | None = None
    sheet: str | None = None
    encoding: str | None = None
    split_parties: bool = False
    overvotes: str = "stop"
    aliases: dict[str, str] = field(default_factory=dict)
    columns: dict[str, list[str]] = field(default_factory=dict)
    sampling_weights: str | None = None
    without: list[str] | None = None

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> "Options":
        known = [each.name for each in fields(cls)]
        values = {one_of("option", n, known): v for n, v in given.items() if v is not None}
        one_of("rule for gaps", given.get("gaps", cls.gaps), GAP_RULES)
        one_of("rule for overvotes", given.get("overvotes", cls.overvotes), OVERVOTE_RULES)
        for name, value in values.items():
            if name in {"unranked", "covariates", "candidates", "without"}:
                values[name] = name_list(name, value)
            elif name in {"header", "split_parties"}:
                values[name] = bool(value)
            elif name in {"aliases", "columns"}:
                values[name] = _aliases(value) if name == "aliases" else _columns(value)
            elif name != "weight" or not isinstance(value, bool):
                values[name] = str(value)
        checked_names(values.get("candidates", ()))
        return cls(**values)

    @property
    def numbers_are_literal(self) -> bool:
        """Whether the user has said that no other number is a code for "not ranked"."""
        return self.unranked is not None and (not self.unranked or "" in self.unranked)

    def unranked_with(self, *cells: str) -> list[str]:
        """The value of ``unranked`` that adds these cells, and keeps all that it said before."""
        kept = [""] if self.unranked == [] else self.unranked or []
        together = list(dict.fromkeys([*kept, *cells]))
        return [] if together == [""] else together


def _aliases(given: object) -> dict[str, str]:
    """Each spelling and its name. A name may also be given with the list of its spellings."""
    if not isinstance(given, Mapping):
        raise InputError("aliases must map spellings to names, as in {'Ada Mos': 'Ada Moss'}.")
    aliases: dict[str, str] = {}
    for name, value in given.items():
        if isinstance(value, list | tuple | set):
            aliases |= dict.fromkeys(name_list("aliases", value), cell_text(name))
        else:
            aliases[cell_text(name)] = cell_text(value)
    if not all(name.strip() for name in aliases.values()):
        raise InputError("An alias needs a name. To leave a candidate out, use without=.")
    return aliases


def _columns(given: object) -> dict[str, list[str]]:
    if not isinstance(given, Mapping):
        raise InputError(
            "columns must map roles to columns, as in "
            "{'voter': ['Batch', 'Paper'], 'candidate': 'Name', 'rank': 'Pref'}."
        )
    roles = {one_of("role", r, COLUMN_ROLES): name_list("columns", v) for r, v in given.items()}
    for role in ("rank", "ranking"):
        if len(roles.get(role, ())) > 1:
            raise InputError(
                f"The role {role!r} takes one column. For a column for each rank, use 'ranks'."
            )
    return {role: names for role, names in roles.items() if names}
