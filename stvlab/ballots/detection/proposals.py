"""What a layout gives the judge: readings of a table, each with its evidence."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from stvlab.ballots.detection.columns import Column
from stvlab.ballots.detection.table import Table
from stvlab.ballots.marks import Entries
from stvlab.core.arrays import Array
from stvlab.core.errors import InputError


class Strength(IntEnum):
    """How strong the evidence for a reading is. Of two that claim a column, the stronger wins."""

    FAINT = 0  # nothing rules it out
    WEAK = 1  # the cells are of the right kind
    POSSIBLE = 2  # the cells could be rankings
    LIKELY = 3  # most rows are rankings
    CLEAR = 4  # the labels say so, or the cells are too regular for chance
    SURE = 5  # labels and cells have a pattern that only this layout has
    GIVEN = 6  # the user named the columns


@dataclass
class Findings:
    """What decoding assumed, and what it must ask before its result can be trusted."""

    notes: list[str] = field(default_factory=list)
    doubts: list[InputError] = field(default_factory=list)


@dataclass(frozen=True)
class Decoded:
    """A reading's ballots. ``ballot_of`` gives each row's ballot, or -1, unless they are one."""

    candidates: Sequence[str]
    entries: Entries
    typed: bool = False
    ties_last: bool = True
    ballot_of: Array | None = None
    parties: Sequence[str] | None = None
    rules: str | None = None


@dataclass(frozen=True)
class Reading:
    """One way to take some columns as a ranking question.

    ``roles`` has those columns, ``evidence`` speaks for the reading, and ``doubt`` against it.
    ``items`` are the candidates' names, where each has a column.
    """

    layout: str
    strength: Strength
    evidence: str
    roles: dict[Column, str]
    decode: Callable[[Findings], Decoded]
    name: str = ""
    doubt: InputError | None = None
    items: Sequence[str] = ()

    @property
    def columns(self) -> list[Column]:
        return list(self.roles)


def _none(table: Table) -> list[Reading]:
    return []


@dataclass(frozen=True)
class Layout:
    """``announced`` finds readings that labels declare; ``guessed`` goes by the cells alone.

    ``needs`` tells a user who asked for this layout what was not found. ``numbered`` says that
    voters' numbers are in the cells, and so might be ratings.
    """

    description: str
    needs: str
    announced: Callable[[Table], list[Reading]] = _none
    guessed: Callable[[Table], list[Reading]] = _none
    numbered: bool = False
